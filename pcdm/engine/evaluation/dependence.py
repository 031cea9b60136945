"""Finds which absent inputs each figure truly depends on, whatever the other inputs are.

An input can be read and yet cancel out: no 25.17 discount depends on how LV capex is split between
services and mains. So the program is run on polynomials in the absent inputs, whose coefficients
are the figures that do not involve them. Where that cannot be followed, dependence is assumed.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from ...catalogue.artefacts import Program
from .scalar import Operations, run

# A product of unknowns. A negative number is an absent input, and any other a settled figure.
_Product: TypeAlias = tuple[int, ...]

_MOST_TERMS = 200


@dataclass(frozen=True, eq=False)
class _Form:
    """A figure as a polynomial in the `absent` inputs. `terms` is None if it is not a small one."""

    terms: Mapping[_Product, Fraction] | None
    absent: frozenset[int] = frozenset()


class _Algebra:
    def __init__(self) -> None:
        self._unknowns: dict[object, int] = {}

    def unknown(self, meaning: object) -> _Form:
        return _Form({(self._unknowns.setdefault(meaning, len(self._unknowns)),): Fraction(1)})

    def number(self, numerator: int, denominator: int) -> _Form:
        return self.polynomial([((), Fraction(numerator, denominator))])

    def polynomial(self, terms: Sequence[tuple[_Product, Fraction]]) -> _Form:
        added: dict[_Product, Fraction] = {}
        for product, coefficient in terms:
            added[product] = added.get(product, 0) + coefficient
        kept = {product: coefficient for product, coefficient in added.items() if coefficient}
        absent = frozenset(n for product in kept for n in product if n < 0)
        if absent or set(kept) <= {()}:
            return _Form(kept, absent)
        return self.unknown(frozenset(kept.items()))

    def opaque(self, operation: str, *parts: _Form) -> _Form:
        if absent := frozenset[int]().union(*(part.absent for part in parts)):
            return _Form(None, absent)
        return self.unknown((operation, *(frozenset((p.terms or {}).items()) for p in parts)))

    def total(self, parts: Sequence[_Form]) -> _Form:
        if any(part.terms is None for part in parts):
            return self.opaque("total", *parts)
        return self.polynomial([term for part in parts for term in (part.terms or {}).items()])

    def minus(self, left: _Form, right: _Form) -> _Form:
        return self.total([left, self.times(right, self.number(-1, 1))])

    def times(self, left: _Form, right: _Form) -> _Form:
        if left.terms == {} or right.terms == {}:
            return self.number(0, 1)
        if (
            left.terms is None
            or right.terms is None
            or len(left.terms) * len(right.terms) > _MOST_TERMS
        ):
            return self.opaque("times", left, right)
        pairs = itertools.product(left.terms.items(), right.terms.items())
        return self.polynomial([(tuple(sorted(p + q)), a * b) for (p, a), (q, b) in pairs])

    def divide(self, numerator: _Form, denominator: _Form) -> _Form:
        if denominator.absent:
            return self.opaque("over", numerator, denominator)
        return self.times(numerator, self.opaque("1/", denominator))


def dependence(program: Program, absent: Collection[str]) -> dict[str, frozenset[str]]:
    """Map each figure to the absent inputs that it depends on, if there are any."""
    algebra, names = _Algebra(), list(program.inputs)
    inputs = (
        _Form({(~place,): Fraction(1)}, frozenset([~place]))
        if name in absent
        else algebra.unknown(name)
        for place, name in enumerate(names)
    )
    operations: Operations = {
        "number": algebra.number,
        "total": algebra.total,
        "plus": lambda left, right: algebra.total([left, right]),
        "minus": algebra.minus,
        "times": algebra.times,
        "divide": algebra.divide,
        "lowest": lambda left, right: algebra.opaque("lowest", left, right),
        "highest": lambda left, right: algebra.opaque("highest", left, right),
    }
    forms = zip(program.figures, run(program, list(inputs), operations), strict=False)
    return {name: frozenset(names[~n] for n in form.absent) for name, form in forms if form.absent}
