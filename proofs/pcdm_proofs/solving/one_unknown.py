"""Finds every value of one unknown at which a condition holds, exactly.

With the rest fixed, each figure is a ratio of polynomials between the points where a cap or floor
starts to act or a divisor is zero. Those points, and those where a comparison turns, cut the line
into cells. The condition is the same throughout a cell, so one point of it settles the matter.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple, TypeAlias

from pcdm_spec.notation import conditions as c

from ..claim import Outcome
from ..meaning.exact import Figures, is_met
from ..meaning.interval import Interval
from ..meaning.problem import Problem
from .polynomial_ratios import InputLine, Ratios
from .roots import Root, between, roots_of

# Says whether a condition is true, as `is_met` does. The second argument is `excusing`.
Judge: TypeAlias = Callable[[c.Condition, bool], bool]


class SolvedInterval(NamedTuple):
    """An interval of solutions, with any irrational end given to 30 digits.

    `sample` is a point in it, unless its only point is irrational.
    """

    interval: Interval
    sample: Fraction | None


class _Cell(NamedTuple):
    """One point, or all that lies strictly between two. An irrational point has no `sample`."""

    start: Root | None
    end: Root | None
    sample: Fraction | None
    is_true: bool

    @property
    def is_point(self) -> bool:
        return self.start is not None and self.start == self.end


def prove_by_solving(problem: Problem, goals: Sequence[c.Condition], figures: Figures) -> Outcome:
    """Decide goals exactly, if they have at most one input that can move."""
    moving = problem.moving([*goals, *problem.assumptions])
    if len(moving) > 1:
        return Outcome()
    if not moving:
        return Outcome([goal for goal in goals if is_met(goal, figures, excusing=True)])

    (unknown,) = moving

    def breaking(some: Sequence[c.Condition]) -> list[SolvedInterval]:
        def is_broken(judge: Judge) -> bool:
            is_assumed = judge(c.All(*problem.assumptions), False)
            return not judge(c.All(*some), True) and is_assumed

        return solutions(figures, unknown, problem.spans[unknown], is_broken)

    broken = breaking(goals)
    if not broken:
        return Outcome(goals)
    if samples := [{unknown: sample} for _, sample in broken if sample is not None]:
        return Outcome(suspects=samples)
    # Only irrational values break it. The nearest to the dataset's own is the one to show.
    goal, points = next((goal, found) for goal in goals if (found := breaking([goal])))
    values = (point.interval.ends[0] for point in points)
    nearest = min(values, key=lambda value: abs(value - figures[unknown]))
    return Outcome(irrational=(goal, {unknown: nearest}))


def solutions(
    figures: Figures, unknown: str, span: Interval, holds: Callable[[Judge], bool]
) -> list[SolvedInterval]:
    """Return the intervals of the span in which `holds` is true, in order."""
    cutter = _Cutter(InputLine(figures, unknown), holds)
    low, high = (None if end is None else Root.at(end) for end in (span.low, span.high))
    cells = [cutter.point(low)] if low and span.has_low else []
    if not span.is_fixed:
        cells += cutter.cells(low, high)
        if high and span.has_high:
            cells.append(cutter.point(high))
    runs = groupby(cells, lambda cell: cell.is_true)
    return [_joined(list(run)) for is_true, run in runs if is_true]


def _joined(cells: Sequence[_Cell]) -> SolvedInterval:
    first, last = cells[0], cells[-1]
    low, high = (end.approximately() if end else None for end in (first.start, last.end))
    # A value well inside survives being rounded, which an end may not.
    inside = [cell for cell in cells if not cell.is_point] or cells
    return SolvedInterval(Interval(low, high, first.is_point, last.is_point), inside[-1].sample)


class _Cutter:
    def __init__(self, line: InputLine, holds: Callable[[Judge], bool]) -> None:
        self.line, self.holds = line, holds

    def cells(self, low: Root | None, high: Root | None) -> Iterator[_Cell]:
        """The cells strictly between the two ends, in order."""
        sample = between(low, high)
        here, ratios = Root.at(sample), Ratios(self.line, sample)
        is_true = self.holds(ratios.judge)
        cuts = {
            root
            for polynomial in ratios.turning
            for root in roots_of(polynomial)
            if (not low or low < root) and (not high or root < high)
        }
        if here in cuts:
            yield from (*self.cells(low, here), self.point(here), *self.cells(here, high))
            return
        left = max((root for root in cuts if root < here), default=None)
        right = min((root for root in cuts if here < root), default=None)
        if left:
            yield from (*self.cells(low, left), self.point(left, ratios))
        yield _Cell(left or low, right or high, sample, is_true)
        if right:
            yield from (self.point(right, ratios), *self.cells(right, high))

    def point(self, root: Root, beside: Ratios | None = None) -> _Cell:
        if root.low == root.high:
            there = self.line.figures.changed({self.line.unknown: root.low})
            is_true = self.holds(lambda part, excusing: is_met(part, there, excusing=excusing))
            return _Cell(root, root, root.low, is_true)
        # Caps and floors are continuous, so the formulas of the cell beside it hold here too.
        assert beside
        is_true = self.holds(lambda part, excusing: beside.judge(part, excusing, root))
        return _Cell(root, root, None, is_true)
