"""Evaluates expanded formulas and conditions in exact fractions."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import TypeAlias

from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step
from pcdm_spec.notation.node import per_node

from ..claim import Point

_Evaluator: TypeAlias = Callable[[Point], Fraction]

_ARITHMETIC: Mapping[type, Callable[[Fraction, Fraction], Fraction]] = {
    t.Plus: operator.add,
    t.Minus: operator.sub,
    t.Times: operator.mul,
    t.Over: operator.truediv,
    t.Min: min,
    t.Max: max,
}
COMPARISONS: Mapping[str, Callable[[Fraction, Fraction], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}


class ZeroDivisorError(ArithmeticError):
    """Raised when a divisor behind a figure is zero."""


class Figures(dict[str, Fraction]):
    """One dataset's inputs. Any other figure is worked out when it is first asked for."""

    def __init__(self, steps: Mapping[str, Step], known: Point) -> None:
        super().__init__(known)
        self.steps = steps
        self._undefined: set[str] = set()

    def __missing__(self, name: str) -> Fraction:
        expression = self.steps[name].expression
        if expression is None or name in self._undefined:
            raise ZeroDivisorError(name)
        try:
            self[name] = found = value(expression, self)
        except ArithmeticError:
            self._undefined.add(name)
            raise ZeroDivisorError(name) from None
        return found

    def has_value(self, name: str) -> bool:
        """Return whether a figure can be calculated without dividing by zero."""
        try:
            self[name]
        except ZeroDivisorError:
            return False
        return True

    def moved_by(self, inputs: Point | set[str]) -> set[str]:
        """Return these inputs, and every figure that is calculated from them."""
        moved = set(inputs)
        for name, step in self.steps.items():
            if not moved.isdisjoint(step.uses):
                moved.add(name)
        return moved

    def changed(self, changes: Point) -> Figures:
        """Return a copy with some figures changed, to recalculate those that use them."""
        stale = self.moved_by(changes)
        kept = {name: number for name, number in self.items() if name not in stale}
        return Figures(self.steps, {**kept, **changes})


def value(term: t.Term, figures: Point) -> Fraction:
    """Evaluate a term in exact fractions."""
    return _evaluator(term)(figures)


def is_met(condition: c.Condition, figures: Figures, *, excusing: bool = False) -> bool:
    """Whether a condition in normal form is true.

    A comparison of a figure that has no value is not true, unless we are `excusing` those.
    """
    if not isinstance(condition, c.Comparison):
        combine = all if isinstance(condition, c.All) else any
        return combine(is_met(part, figures, excusing=excusing) for part in condition.args)
    if not all(map(figures.has_value, t.names_in(condition))):
        return excusing
    try:
        left, right = value(condition.left, figures), value(condition.right, figures)
    except ZeroDivisionError:
        return False
    return COMPARISONS[condition.sign](left, right)


@per_node
def _evaluator(term: t.Term) -> _Evaluator:
    match term:
        case t.Figure(name):
            return operator.itemgetter(name)
        case t.Constant(number):
            return lambda figures: number
        case t.Binary():
            operation, (left, right) = _ARITHMETIC[term.operation], map(_evaluator, term.args)
            return lambda figures: operation(left(figures), right(figures))
    parts = [_evaluator(part) for part in term.args]
    return lambda figures: sum(filter(None, (part(figures) for part in parts)), Fraction())
