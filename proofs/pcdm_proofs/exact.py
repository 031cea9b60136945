"""Evaluates expanded formulas and conditions in exact fractions."""

import operator
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction

from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step

from .claim import Point

_ARITHMETIC: Mapping[type, Callable[[Fraction, Fraction], Fraction]] = {
    t.Plus: operator.add,
    t.Minus: operator.sub,
    t.Times: operator.mul,
    t.Over: operator.truediv,
    t.Min: min,
    t.Max: max,
}
_COMPARISONS: Mapping[str, Callable[[Fraction, Fraction], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}


def updated(steps: Iterable[Step], figures: Point, changes: Point) -> dict[str, Fraction]:
    """The figures after some inputs change. Raises ZeroDivisionError if one is undefined."""
    found, stale = {**figures, **changes}, set(changes)
    for step in steps:
        if step.expression is not None and (
            step.name not in found or not stale.isdisjoint(step.uses)
        ):
            found[step.name] = value(step.expression, found)
            stale.add(step.name)
    return found


def value(term: t.Term, figures: Point) -> Fraction:
    match term:
        case t.Figure(name):
            return figures[name]
        case t.Constant(number):
            return number
        case t.Binary(left, right):
            return _ARITHMETIC[type(term)](value(left, figures), value(right, figures))
    return sum((value(part, figures) for part in term.args), Fraction())


def is_true(condition: c.Condition, figures: Point) -> bool:
    """A condition that divides by zero is not true."""
    try:
        return _is_true(condition, figures)
    except ZeroDivisionError:
        return False


def _is_true(condition: c.Condition, figures: Point) -> bool:
    if isinstance(condition, c.Comparison):
        left, right = value(condition.left, figures), value(condition.right, figures)
        return _COMPARISONS[condition.sign](left, right)
    parts = [_is_true(part, figures) for part in condition.args]
    match condition:
        case c.All():
            return all(parts)
        case c.AnyOf():
            return any(parts)
        case c.Not():
            return not parts[0]
    return parts[0] == parts[1]
