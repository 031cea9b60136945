"""Proves identities with sympy's polynomial arithmetic."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import sympy

from pcdm_spec.notation import terms as t
from pcdm_spec.notation.conditions import Comparison

from .obligation import Obligation

# A numerator and a denominator. Nothing is cancelled, which would cost more than it saves.
_Ratio: TypeAlias = tuple[Any, Any]

_MOST_PRODUCTS = 20_000  # sympy has no time limit, so its work is bounded instead


class _GiveUp(Exception):
    """The expression is too large, or is not a ratio of polynomials."""


def is_identity(obligation: Obligation) -> bool:
    """Whether the goal is an equation whose sides are the same ratio of polynomials."""
    goal = obligation.goal
    if not (isinstance(goal, Comparison) and goal.sign == "="):
        return False
    rules = {
        premise.left.name: premise.right
        for premise in obligation.premises
        if isinstance(premise, Comparison)
        and premise.sign == "="
        and isinstance(premise.left, t.Figure)
    } | dict(obligation.definitions)
    names = dict.fromkeys(name for node in (goal, *rules.values()) for name in t.names_in(node))
    ring, *generators = sympy.ring([f"x{number}" for number in range(len(names) + 1)], sympy.QQ)
    expander = _Expander(ring, dict(zip(names, generators, strict=False)), dict(rules))
    try:
        numerator, denominator = expander.ratio(goal.left - goal.right)
    except _GiveUp:
        return False
    return not numerator and bool(denominator)


class _Expander:
    def __init__(self, ring: Any, generators: Mapping[str, Any], rules: dict[str, t.Term]) -> None:
        self.ring = ring
        self.rules = rules
        self.known: dict[str, _Ratio] = {name: (x, ring.one) for name, x in generators.items()}

    def ratio(self, term: t.Term) -> _Ratio:
        match term:
            case t.Figure(name):
                if name in self.rules:  # taken out first, so that rules cannot loop
                    self.known[name] = self.ratio(self.rules.pop(name))
                return self.known[name]
            case t.Constant(value):
                return self.ring(sympy.QQ(value.numerator, value.denominator)), self.ring.one
            case t.Plus() | t.Total():
                total = self.ring.zero, self.ring.one
                for part in term.args:
                    total = _add(total, self.ratio(part))
                return total
            case t.Minus(left, right):
                top, bottom = self.ratio(right)
                return _add(self.ratio(left), (-top, bottom))
            case t.Times(left, right) | t.Over(left, right):
                (a, b), (c, d) = self.ratio(left), self.ratio(right)
                if isinstance(term, t.Over):
                    c, d = d, c
                return _times(a, c), _times(b, d)
        raise _GiveUp


def _add(first: _Ratio, second: _Ratio) -> _Ratio:
    (a, b), (c, d) = first, second
    return (a + c, b) if b == d else (_times(a, d) + _times(c, b), _times(b, d))


def _times(first: Any, second: Any) -> Any:
    if len(first) * len(second) > _MOST_PRODUCTS:
        raise _GiveUp
    return first * second
