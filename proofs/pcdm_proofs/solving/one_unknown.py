"""Finds every value of one unknown at which a condition holds, exactly.

With the rest fixed, each figure is a ratio of polynomials between the points where a cap or floor
starts to act or a divisor is zero. Those points, and those where a comparison turns, cut the line
into cells. The condition is the same throughout a cell, so one point of it settles the matter.
"""

import operator
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t

from ..meaning.exact import COMPARISONS, Figures, NoValue, is_met
from ..meaning.input_ranges import Span
from .roots import FIELD, UNKNOWN, Root, between, roots_of, sign_at

_OPERATIONS: Mapping[type, Callable[[Any, Any], Any]] = {
    t.Plus: operator.add,
    t.Total: operator.add,
    t.Minus: operator.sub,
    t.Times: operator.mul,
    t.Over: operator.truediv,
}


class Stretch(NamedTuple):
    """From `low` to `high`, where None is no end. `sample` is in it, unless it is irrational."""

    low: Root | None
    high: Root | None
    has_low: bool
    has_high: bool
    sample: Fraction | None


class _Ratio(NamedTuple):
    """A figure in one cell, and the polynomials at whose roots it has no value."""

    function: Any
    poles: frozenset[Any] = frozenset()


def solutions(
    figures: Figures,
    unknown: str,
    span: Span,
    holds: Callable[[Callable[[c.Condition, bool], bool]], bool],
) -> list[Stretch]:
    """Where `holds` is true. It is given a way to judge conditions, as `is_met` does."""
    line = _Line(figures, unknown, holds)
    low, high = (None if end is None else Root.at(end) for end in span)
    inner = [] if low and low == high else list(line.cells(low, high))
    cells = [
        *([line.point(low)] if low else []),
        *inner,
        *([line.point(high)] if high and inner else []),
    ]
    found: list[Stretch] = []
    joins = False
    for cell, is_true in cells:
        if is_true and joins:
            sample = (
                cell.sample if found[-1].sample is None or not cell.has_low else found[-1].sample
            )
            found[-1] = found[-1]._replace(high=cell.high, has_high=cell.has_high, sample=sample)
        elif is_true:
            found.append(cell)
        joins = is_true
    return found


class _Line:
    def __init__(self, figures: Figures, unknown: str, holds: Callable[..., bool]) -> None:
        self.figures, self.unknown, self.holds = figures, unknown, holds
        self.moving = figures.moved_by({unknown})
        # Most of the arithmetic is the same in each cell.
        self.worked_out: dict[tuple[object, Any, Any], Any] = {}

    def cells(self, low: Root | None, high: Root | None) -> Iterator[tuple[Stretch, bool]]:
        """Those strictly between the ends, in order, each with whether the condition holds."""
        sample = Root.at(between(low, high))
        cell = _Cell(self, sample.low)
        is_true = self.holds(cell.judge)
        cuts = {
            r
            for p in cell.turning
            for r in roots_of(p)
            if (not low or low < r) and (not high or r < high)
        }
        if sample in cuts:
            yield from (*self.cells(low, sample), self.point(sample), *self.cells(sample, high))
            return
        left = max((root for root in cuts if root < sample), default=None)
        right = min((root for root in cuts if sample < root), default=None)
        if left:
            yield from (*self.cells(low, left), self.point(left, cell))
        yield Stretch(left or low, right or high, False, False, sample.low), is_true
        if right:
            yield from (self.point(right, cell), *self.cells(right, high))

    def point(self, root: Root, beside: "_Cell | None" = None) -> tuple[Stretch, bool]:
        if root.low == root.high:
            there = self.figures.changed({self.unknown: root.low})
            is_true = self.holds(lambda part, excusing: is_met(part, there, excusing=excusing))
            return Stretch(root, root, True, True, root.low), is_true
        # Caps and floors are continuous, so the formulas of the cell beside it hold here too.
        assert beside
        is_true = self.holds(lambda part, excusing: beside.judge(part, excusing, root))
        return Stretch(root, root, True, True, None), is_true


class _Cell:
    """The figures as ratios of polynomials, with each cap and floor as it is at one point."""

    def __init__(self, line: _Line, sample: Fraction) -> None:
        self.line, self.sample = line, sample
        self.turning: set[Any] = set()
        self._figures: dict[str, _Ratio | None] = {line.unknown: _Ratio(UNKNOWN)}

    def judge(self, condition: c.Condition, excusing: bool, edge: Root | None = None) -> bool:
        """Inside the cell, or at its `edge`. Every comparison is looked at, since any may turn."""
        if not isinstance(condition, c.Comparison):
            parts = [self.judge(part, excusing, edge) for part in condition.args]
            return (all if isinstance(condition, c.All) else any)(parts)

        def has_value(ratio: _Ratio | None) -> bool:
            return ratio is not None and not (
                edge and any(edge in roots_of(p) for p in ratio.poles)
            )

        if not all([has_value(self._figure(name)) for name in t.names_in(condition)]):  # noqa: C419
            return excusing
        difference = self._ratio(t.Minus(condition.left, condition.right))
        if difference is None or not has_value(difference):
            return False
        sign = self._sign(difference.function)
        if edge and edge in roots_of(difference.function.numer):
            sign = 0
        return COMPARISONS[condition.sign](Fraction(sign), Fraction())

    def _figure(self, name: str) -> _Ratio | None:
        if name not in self._figures:
            expression = self.line.figures.steps[name].expression
            try:
                is_fixed = expression is None or name not in self.line.moving
                self._figures[name] = self._ratio(
                    t.as_term(self.line.figures[name]) if is_fixed else expression
                )
            except NoValue:
                self._figures[name] = None
        return self._figures[name]

    def _ratio(self, term: t.Term | None) -> _Ratio | None:
        match term:
            case t.Figure(name):
                return self._figure(name)
            case t.Constant(value):
                return _Ratio(FIELD(value.numerator) / value.denominator)
        assert term is not None
        parts = [part for part in map(self._ratio, term.args) if part is not None]
        if len(parts) < len(term.args):
            return None
        functions = [part.function for part in parts]
        poles = frozenset[Any]().union(*(part.poles for part in parts))
        if isinstance(term, t.Min | t.Max):
            first_is_less = self._sign(self._apply(t.Minus, *functions)) < 0
            return _Ratio(functions[first_is_less != isinstance(term, t.Min)], poles)
        if isinstance(term, t.Over):
            if not self._sign(functions[1]):
                return None
            poles |= {functions[1].numer}
        return _Ratio(
            reduce(lambda a, b: self._apply(type(term), a, b), functions or [FIELD.zero]), poles
        )

    def _apply(self, kind: type, left: Any, right: Any) -> Any:
        key = kind, left, right
        if key not in self.line.worked_out:
            self.line.worked_out[key] = _OPERATIONS[kind](left, right)
        return self.line.worked_out[key]

    def _sign(self, function: Any) -> int:
        self.turning.add(function.numer)
        return sign_at(function.numer, self.sample) * sign_at(function.denom, self.sample)
