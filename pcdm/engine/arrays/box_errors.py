"""Bounds the rounding error of every scenario in a box of inputs at once.

Magnitudes (see `evaluation/rounding.py`) only grow with the sizes of the inputs and quotients, and
as divisors shrink. Interval arithmetic gives the worst of each over the box, so one run on those
bounds the error everywhere in it.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ..evaluation.rounding import (
    TOLERANCE,
    Division,
    magnitude_of,
    on_magnitudes,
    product_of_magnitudes,
    recording,
)
from ..evaluation.scalar import FLOATS, Number, Operations, function_of, nearest_float
from .caps import Gap, of_caps
from .numpy_backend import Array
from .task import Task

Ends: TypeAlias = tuple[float, float]

_ANYTHING: Ends = (-math.inf, math.inf)
_ROOM = 0.01  # of a box's width is added at each end, so that it holds the next batch of draws too
_HUGE = 1e200  # a tape takes factors out of a product, so one that is larger could overflow there


class _Box(NamedTuple):
    lows: Array
    highs: Array
    errors: list[float]


class BoxErrors:
    """Bounds rounding errors over boxes of inputs, and reuses the last box where it can."""

    def __init__(self, task: Task) -> None:
        self._task = task
        infos = [task.program.inputs[name] for name in task.varying]
        self._least = np.array([-np.inf if info.low is None else info.low for info in infos])
        self._most = np.array([np.inf if info.high is None else info.high for info in infos])
        self._last: _Box | None = None

    def around(self, inputs: Sequence[Array]) -> list[float] | None:
        """A bound on each output's error, or None unless every scenario is shown to be valid."""
        lows, highs = np.array([(row.min(), row.max()) for row in inputs]).reshape(-1, 2).T
        if (last := self._last) and np.all((last.lows <= lows) & (highs <= last.highs)):
            return last.errors
        with np.errstate(all="ignore"):
            room = (highs - lows) * _ROOM
            if not np.all(np.isfinite(room) & (self._least <= lows) & (highs <= self._most)):
                return None
            lows, highs = np.maximum(lows - room, self._least), np.minimum(highs + room, self._most)
        errors = _errors(self._task, list(map(_outwards, lows.tolist(), highs.tolist())))
        if not all(errors[at] <= TOLERANCE for at in self._task.results):
            return None
        if not all(math.isfinite(errors[at]) for at in self._task.outputs):
            return None
        self._last = _Box(lows, highs, errors)
        return errors


def _errors(task: Task, box: Sequence[Ends]) -> list[float]:
    program, divisions, gaps = task.program, list[Division](), list[Gap]()

    def cap(left: Ends, right: Ends) -> Ends:
        gaps.append(_INTERVALS["minus"](left, right))
        return min(left[0], right[0]), min(left[1], right[1])

    first_run = {**recording(_INTERVALS, divisions), "lowest": cap}
    function_of(program, first_run)(*task.arguments(box, _enclosing))
    worst = ((_largest(quotient), _smallest(divisor)) for quotient, divisor in divisions)
    second_run = on_magnitudes(program, FLOATS, _times, worst)
    function = function_of(program, {**second_run, "lowest": of_caps(program, FLOATS, gaps)})
    sizes = (magnitude_of(_largest(ends)) for ends in box)
    magnitudes = function(*task.arguments(sizes, magnitude_of))
    return [
        0.0 if position in task.constants else factor * magnitudes[position]
        for position, factor in enumerate(program.error_factors)
    ]


def _times(left: float, right: float) -> float:
    product = product_of_magnitudes(left, right)
    return math.inf if product > _HUGE else product


def _largest(ends: Ends) -> float:
    return max(map(abs, ends))


def _smallest(ends: Ends) -> float:
    return max(ends[0], -ends[1], 0.0)


def _outwards(low: float, high: float) -> Ends:
    if not low <= high:  # one of them is NaN
        return _ANYTHING
    return math.nextafter(low, -math.inf), math.nextafter(high, math.inf)


def _enclosing(exact: Number) -> Ends:
    return _outwards(nearest_float(exact), nearest_float(exact))


def _total(terms: Sequence[Ends]) -> Ends:
    total = 0.0, 0.0
    for low, high in terms:
        total = _outwards(total[0] + low, total[1] + high)
    return total


def _at_corners(work: Callable[[float, float], float], left: Ends, right: Ends) -> Ends:
    corners = [work(a, b) for a in left for b in right]
    return _ANYTHING if any(map(math.isnan, corners)) else _outwards(min(corners), max(corners))


def _divide(numerator: Ends, denominator: Ends) -> Ends:
    if not _smallest(denominator):
        return _ANYTHING
    return _at_corners(FLOATS["divide"], numerator, denominator)


_INTERVALS: Operations = {
    "number": lambda numerator, denominator: _enclosing(numerator / denominator),
    "total": _total,
    "plus": lambda a, b: _outwards(a[0] + b[0], a[1] + b[1]),
    "minus": lambda a, b: _outwards(a[0] - b[1], a[1] - b[0]),
    "times": lambda a, b: _at_corners(FLOATS["times"], a, b),
    "divide": _divide,
    "highest": lambda a, b: (max(a[0], b[0]), max(a[1], b[1])),
}
