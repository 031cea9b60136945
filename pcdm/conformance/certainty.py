"""Decides whether every sound program must give one answer to a case, however it rounds."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from pcdm_spec.notation import Specification

from ..catalogue.artefacts import Program
from ..engine.evaluation.rounding import Division, on_magnitudes, recording, run_with_magnitudes
from ..engine.evaluation.scalar import Operations, run
from .columns import ON_ARRAYS, Array, Columns

TOLERANCE = 1e-9  # of a figure's size, or of 1 if that is less
_MARGIN = 4  # another program may round this many times more than our bound allows for
# Multiples of the first that are below the second have 45 bits, so 256 of them add up exactly.
_FINEST, _LARGEST = 2**-15, 2**30


def in_floats(program: Program, inputs: Mapping[str, Decimal]) -> tuple[list[float], list[float]]:
    """Return every figure in floats, with a bound on a sound program's rounding error."""
    values, magnitudes = run_with_magnitudes(program, [inputs[name] for name in program.inputs])
    errors = [_MARGIN * a * b for a, b in zip(program.error_factors, magnitudes, strict=True)]
    return values[: len(program.figures)], errors[: len(program.figures)]


def has_sure_results(program: Program, values: Sequence[float], errors: Sequence[float]) -> bool:
    """Return whether rounding leaves every result within the tolerance.

    If any result has no value, the case tests that, and the others need not be so accurate.
    """
    places = [program.positions[name] for name in program.results]
    return any(math.isnan(values[n]) for n in places) or all(
        errors[n] <= TOLERANCE * max(1, abs(values[n])) for n in places
    )


def in_arrays(program: Program, inputs: Sequence[Array]) -> tuple[Array, Array]:
    """Evaluate many datasets, and return a row for each figure and a mask of sure results."""
    divisions: list[Division] = []
    with np.errstate(all="ignore"):
        values = run(program, inputs, recording(ON_ARRAYS, divisions))
        operations = on_magnitudes(program, ON_ARRAYS, np.multiply, divisions)
        magnitudes = run(program, list(np.abs(inputs)), {**operations, "lowest": np.add})
    is_sure = np.ones(len(inputs[0]), bool)
    for n in (program.positions[name] for name in program.results):
        error = _MARGIN * program.error_factors[n] * magnitudes[n]
        is_sure &= error <= TOLERANCE * np.maximum(1, np.abs(values[n]))
    return np.array(np.broadcast_arrays(*values[: len(program.figures)])), is_sure


def unrounded(spec: Specification, program: Program, inputs: Sequence[Any]) -> Columns:
    """Return the figures that floats give exactly in any order of addition, or else NaN."""
    values = run(program, list(map(_if_short, inputs)), _UNROUNDED)
    return Columns(spec.steps, dict(zip(program.figures, values, strict=False)), _UNROUNDED)


def _if_short(value: Any) -> Any:
    if isinstance(value, float):  # NumPy is slow on single numbers
        return value if abs(value) < _LARGEST and value % _FINEST == 0 else math.nan
    steps = value / _FINEST
    return np.where((steps == np.rint(steps)) & (np.abs(value) < _LARGEST), value, np.nan)


def _product(left: Any, right: Any) -> Any:
    if isinstance(left, float) and (left == 0 or isinstance(right, float)):
        return 0.0 if left == 0 or right == 0 else _if_short(left * right)
    return np.where((left == 0) | (right == 0), 0.0, _if_short(left * right))


def _quotient(top: Any, bottom: Any) -> Any:
    return np.where(top == 0, 0.0, _if_short(top / np.where(bottom == 0, np.inf, bottom)))


_UNROUNDED: Operations = {**ON_ARRAYS, "times": _product, "divide": _quotient}
