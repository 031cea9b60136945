"""Runs a program on one dataset, in floats or in exact fractions."""

import marshal
import math
import operator
import sys
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any, TypeAlias

from ...catalogue.artefacts import Presumption, Program, as_bytecode

Number: TypeAlias = float | Fraction
Operations: TypeAlias = Mapping[str, Callable[..., Any]]

# CPython allocates its stack in chunks of this many slots. The program's frame can just fill one,
# and then every call from it allocates and frees another, which is thirty times slower. A frame
# that is too large for a chunk gets a new one, with room to spare.
_STACK_CHUNK = 2048


def function_of(program: Program | Presumption, operations: Operations) -> Callable[..., list[Any]]:
    """Return a program as a Python function, given a meaning for each of its operations."""
    return FunctionType(_code(program.source, program.bytecode.get(sys.version)), dict(operations))


def arguments(program: Program, inputs: Sequence[Any]) -> list[Any]:
    """A value for each of the program's inputs, and None for each figure to be calculated."""
    if not program.given:  # the inputs are then the first figures
        return [*inputs, *[None] * (len(program.figures) - len(inputs))]
    known = dict(zip(program.inputs, inputs, strict=True))
    return list(map(known.get, program.figures))


def run(program: Program, inputs: Sequence[Any], operations: Operations) -> list[Any]:
    """Run a program, and return every figure, probe and limit, with NaN if it has no value."""
    return function_of(program, operations)(*arguments(program, inputs))


def is_finite(value: Number) -> bool:
    """Return whether a float or a fraction is neither infinite nor NaN."""
    return not isinstance(value, float) or math.isfinite(value)


def nearest_float(value: Number) -> float:
    """Convert a number to the nearest float, or to infinity if it is too large."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


@lru_cache(maxsize=64)
def _code(source: str, bytecode: bytes | None) -> CodeType:
    """The code of the one function in the source, which was generated from the specification."""
    module: CodeType = marshal.loads(bytecode or as_bytecode(source))
    (code,) = (each for each in module.co_consts if isinstance(each, CodeType))
    return code.replace(co_stacksize=max(code.co_stacksize, _STACK_CHUNK))


def _divide(numerator: Number, denominator: Number) -> Number:
    return numerator / denominator if denominator else math.nan


def _keeping_faults(work: Callable[..., Number]) -> Callable[[Number, Number], Number]:
    # The built-in min and max would turn an undefined figure into the cap or the floor.
    return lambda a, b: work(a, b) if is_finite(a) and is_finite(b) else math.nan


def _float_total(terms: Sequence[float]) -> float:
    try:
        return math.fsum(terms)
    except (OverflowError, ValueError):
        return math.inf


def _exact_total(terms: Sequence[Number]) -> Number:
    return sum(filter(None, terms), Fraction()) if all(map(is_finite, terms)) else math.nan


FLOATS: Operations = {
    "number": operator.truediv,
    "total": _float_total,
    "plus": operator.add,
    "minus": operator.sub,
    "times": operator.mul,
    "divide": _divide,
    "lowest": _keeping_faults(min),
    "highest": _keeping_faults(max),
}
# A fraction that meets NaN is first made a float, which could overflow. So each operation checks.
EXACT: Operations = {
    **FLOATS,
    "number": lru_cache(maxsize=256)(Fraction),
    "total": _exact_total,
    **{name: _keeping_faults(FLOATS[name]) for name in ("plus", "minus", "times", "divide")},
}
