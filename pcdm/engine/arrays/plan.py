"""Evaluates a program on arrays, with every result answering to exact arithmetic.

Whatever does not vary is worked out once, exactly. Each span of scenarios then gets the cheapest
of three treatments that can vouch for it:

1. One bound on rounding covers the whole box that its inputs lie in, so only values are needed.
2. Each scenario gets a bound of its own, from a tape that is over twice as long.
3. A scenario whose bound is too wide is evaluated by itself, in fractions.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..evaluation.rounding import TOLERANCE
from ..evaluation.scalar import EXACT, Number, function_of, is_finite, nearest_float
from . import numpy_backend
from .box_errors import BoxErrors
from .numpy_backend import Array
from .tape import Tape
from .task import Task
from .task_tapes import checked_tape, unchecked_tape

Executor: TypeAlias = Callable[[Tape, Sequence[Array], Array, int, int], None]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]

_SPAN = 2**17  # scenarios. One awkward scenario slows down no more than this many.
_FEWEST_FOR_A_BOX = 4096  # scenarios. For fewer, bounding the box costs more than it saves.


class Plan:
    """Runs one task on any number of arrays. It may be used from several threads at once."""

    def __init__(self, task: Task) -> None:
        self._task, self._box_errors = task, BoxErrors(task)
        self._presuming = list(map(Plan, task.presuming.values()))

    def run(
        self,
        inputs: Sequence[Array],
        size: int,
        execute: Executor = numpy_backend.execute,
        threads: int = 1,
    ) -> tuple[Array, Mask]:
        """Evaluate the scenarios, and return a row for each output and a mask of the valid ones.

        There is one contiguous array for each varying input. An invalid scenario's column is NaN.
        """
        inputs = [*inputs, *self._presumed(inputs, size)]
        outputs = numpy_backend.aligned(len(self._task.outputs) + 2, size)
        values, excess, in_range = outputs[:-2], outputs[-2], outputs[-1]

        def run_span(start: int) -> None:
            stop = min(start + _SPAN, size)
            if stop - start >= _FEWEST_FOR_A_BOX:
                errors = self._box_errors.around([row[start:stop] for row in inputs])
                if errors is not None:
                    execute(self._unchecked_tape, inputs, outputs, start, stop)
                    if self._are_within(errors, values[:, start:stop]):
                        return
            execute(self._checked_tape, inputs, outputs, start, stop)

        starts = range(0, size, _SPAN)
        if self._task.is_never_valid:
            in_range[:] = np.nan
        elif threads > 1 and len(starts) > 1:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(run_span, starts))
        else:
            list(map(run_span, starts))
        valid = in_range >= 0
        if len(doubtful := np.flatnonzero(valid & ~(excess < 0))):
            self._run_exactly(doubtful, inputs, values, valid)
        if not valid.all():
            values[:, ~valid] = np.nan
        return values, valid

    def _presumed(self, inputs: Sequence[Array], size: int) -> Iterator[Array]:
        """Yield an array for each yes or no that is presumed from a scenario's other inputs."""
        by_name = dict(zip(self._task.varying, inputs, strict=False))
        for plan in self._presuming:
            (figure,), _ = plan.run([by_name[name] for name in plan._task.varying], size)
            yield (figure > 0).astype(np.float64)

    @cached_property
    def _unchecked_tape(self) -> Tape:
        return unchecked_tape(self._task)

    @cached_property
    def _checked_tape(self) -> Tape:
        return checked_tape(self._task)

    def _are_within(self, errors: Sequence[float], values: Array) -> bool:
        for position, row in zip(self._task.outputs, values, strict=True):
            error = errors[position]
            if position in self._task.constants:
                continue
            if self._task.is_probe(position):
                if abs(row).min() <= error:
                    return False
            elif error > TOLERANCE and error > TOLERANCE * abs(row).min():
                return False
        return True

    def _run_exactly(
        self, doubtful: Indices, inputs: Sequence[Array], values: Array, valid: Mask
    ) -> None:
        """Corrects these scenarios' values, and their validity, in place."""
        task, function = self._task, function_of(self._task.program, EXACT)
        for row in inputs:
            valid[doubtful[~np.isfinite(row[doubtful])]] = False
        for scenario in doubtful:
            if not valid[scenario]:
                continue
            exact = function(*task.arguments(Fraction(repr(float(x[scenario]))) for x in inputs))
            values[:, scenario] = [task.as_output(at, exact[at]) for at in task.outputs]
            if not all(math.isfinite(nearest_float(exact[at])) for at in task.results):
                valid[scenario] = False
                valid[self._with_same_zero_divisor(exact, scenario, doubtful, inputs)] = False

    def _with_same_zero_divisor(
        self, exact: Sequence[Number], scenario: int, others: Indices, inputs: Sequence[Array]
    ) -> Indices:
        """Find the other scenarios that have the same inputs behind a zero divisor."""
        program = self._task.program
        undefined = (n for n, v in zip(program.figures, exact, strict=False) if not is_finite(v))
        first = next(filter(program.needed.__contains__, undefined), None)
        if first is None:  # no divisor is zero, but a result is too large for a float
            return others[:0]
        behind = program.upstream(program.figures[first].in_divisors)
        for name, row in zip(self._task.varying, inputs, strict=True):
            if name in behind:
                others = others[row[others] == row[scenario]]
        return others
