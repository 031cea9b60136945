"""Records a workbook's arithmetic as a tape of NumPy operations, for fast what-if replays.

A what-if case overrides some cells. A replay holds each step as an array with one element for each
case, and recalculates only the steps that an override reaches.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..excel.arithmetic import ExcelArithmetic
from ..excel.calculator import Calculator
from ..excel.values import DIVISION, Address, Failure, Number, Predicate, Scalar, Varying
from ..trials import Point
from ..wiring import Wiring

Floats: TypeAlias = Any  # one float, or an array of them


@dataclass(frozen=True)
class Traced(Varying):
    """A varying number, identified by the step of the recording that produces it."""

    step: int


class _Step(NamedTuple):
    work: Callable[..., Floats]
    uses: tuple[int, ...]


def _same(value: Floats) -> Floats:
    return value


class Recording:
    """An `Algebra` that records each operation, with its value at each of the points.

    `steps_of` gives the step of each numeric cell. A choice between texts or ranges is fixed as it
    falls at the first point. With `with_blanks`, an empty cell is recorded as a zero, so that it
    can be overridden.
    """

    def __init__(self, wiring: Wiring, points: Sequence[Point], *, with_blanks: bool) -> None:
        self.steps_of: dict[Address, int] = {}
        self.values: list[Floats] = []
        self.positions: set[int] = set()  # the steps that say which cell to look up
        self._steps: list[_Step] = []
        self._count, self._with_blanks = len(points), with_blanks
        free = {n: self._constant([float(p[n]) for p in points]) for n in wiring.free}
        with np.errstate(all="ignore"):
            given = wiring.cells_at(free, ExcelArithmetic(self))
            self.inputs = {
                cell: self._traced(v).step
                for cell, v in given.items()
                if isinstance(v, Fraction | Traced)
            }
            self.calculator = Calculator(wiring.book, given, self, adjusted=self._entered)
            for result in wiring.results:
                self.calculator.result(result.cell)

    def total(self, parts: Sequence[Number]) -> Number:
        return self._record(lambda *terms: sum(terms), *parts)

    def times(self, left: Number, right: Number) -> Number:
        return self._record(np.multiply, left, right)

    def over(self, numerator: Number, denominator: Number) -> Number:
        if not self._first(denominator):
            raise Failure(DIVISION)
        return self._record(np.divide, numerator, denominator)

    def whole(self, number: Varying) -> Number:
        return self._record(np.floor, number)

    def compared(self, test: Predicate) -> Predicate | bool:
        return test

    def chosen(self, test: Predicate, if_true: Number, if_false: Number) -> Number:
        holds = np.array([sign in test.signs for sign in (0, 1, -1)])

        def picked(margin: Floats, first: Floats, second: Floats) -> Floats:
            return np.where(holds[np.subtract(margin > 0, margin < 0, dtype=int)], first, second)

        return self._record(picked, test.margin, if_true, if_false)

    def settled(self, test: Predicate) -> bool:
        return np.sign(self._first(test.margin)) in test.signs

    def fixed(self, number: Varying) -> Fraction:
        self.positions.add(self._traced(number).step)
        return Fraction(np.nan_to_num(self._first(number)))

    def of(self, cell: Address) -> Floats:
        """The cell's value at each point."""
        return self.values[self._step_of(cell)]

    def replayed(
        self, point: int, what_ifs: Sequence[Mapping[Address, float]], wanted: Sequence[Address]
    ) -> Floats:
        """The values at one point, with a row for each wanted cell and a column for each case."""
        altered: dict[int, dict[int, float]] = {}
        for what_if, cells in enumerate(what_ifs):
            for cell, value in cells.items():
                altered.setdefault(self.steps_of[cell], {})[what_if] = value
        kept = [self._step_of(cell) for cell in wanted]
        last_use = {used: n for n, step in enumerate(self._steps) for used in step.uses}
        last_use |= dict.fromkeys(kept, len(self._steps))
        changed: dict[int, Floats] = {}
        with np.errstate(all="ignore"):
            for number in range(min(altered, default=0), len(self._steps)):
                work, uses = self._steps[number]
                if not changed.keys().isdisjoint(uses):
                    changed[number] = work(*(changed.get(u, self.values[u][point]) for u in uses))
                    for used in uses:
                        if last_use[used] == number:
                            changed.pop(used, None)
                if own := altered.get(number):
                    usual = changed.get(number, self.values[number][point])
                    changed[number] = np.full(len(what_ifs), usual)
                    changed[number][list(own)] = list(own.values())
        found = (changed.get(number, self.values[number][point]) for number in kept)
        return np.array([np.broadcast_to(each, len(what_ifs)) for each in found])

    def pin(self, changes: Mapping[Address, Floats]) -> None:
        """Overrides these cells at every point from now on, and recalculates the rest."""
        for cell, values in changes.items():
            self._steps[self.steps_of[cell]] = _Step(_same, ())
            self.values[self.steps_of[cell]] = values
        with np.errstate(all="ignore"):
            for number, (work, uses) in enumerate(self._steps):
                if uses:
                    self.values[number] = work(*(self.values[used] for used in uses))

    def _entered(self, cell: Address, value: Scalar) -> Scalar:
        if value is None and self._with_blanks:
            value = Fraction(0)
        if not isinstance(value, Fraction | Traced):
            return value
        found = self._record(_same, value)
        self.steps_of[cell] = found.step
        return found

    def _step_of(self, cell: Address) -> int:
        return self.steps_of[cell] if cell in self.steps_of else self.inputs[cell]

    def _first(self, number: Number) -> float:
        return float(self.values[self._traced(number).step][0])

    def _traced(self, number: Number) -> Traced:
        if isinstance(number, Fraction):
            return self._constant([float(number)] * self._count)
        assert isinstance(number, Traced)
        return number

    def _constant(self, values: Sequence[float]) -> Traced:
        self._steps.append(_Step(_same, ()))
        self.values.append(np.array(values))
        return Traced(len(self._steps) - 1)

    def _record(self, work: Callable[..., Floats], *numbers: Number) -> Traced:
        uses = tuple(self._traced(number).step for number in numbers)
        self._steps.append(_Step(work, uses))
        self.values.append(work(*(self.values[used] for used in uses)))
        return Traced(len(self._steps) - 1)
