"""Real roots of polynomials, held exactly: as a fraction, or an interval that can be narrowed."""

from __future__ import annotations

from decimal import ROUND_CEILING, Context
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import Any

import sympy

FIELD, UNKNOWN = sympy.field("x", sympy.QQ)

_DIGITS = 30


class Root:
    """A real root of a polynomial, between `low` and `high`. They are equal if it is rational."""

    def __init__(
        self, low: Fraction, high: Fraction, polynomial: Any = None, place: int = 0
    ) -> None:
        self.low, self.high, self._polynomial = low, high, polynomial
        self._identity = low if polynomial is None else (polynomial, place)

    @classmethod
    def at(cls, value: Fraction) -> Root:
        """Return the root that is exactly this rational number."""
        return cls(value, value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Root) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __lt__(self, other: Root) -> bool:
        while self != other and self.low <= other.high and other.low <= self.high:
            self._narrow()
            other._narrow()
        return self != other and self.high < other.low

    def approximately(self) -> Fraction:
        """Return the root if it is rational, and otherwise a fraction that is very near it."""
        while self.high - self.low > abs(self.low) / 10**_DIGITS:
            self._narrow()
        return self.low

    def _narrow(self) -> None:
        if self._polynomial is not None:  # it is irreducible, so no fraction is a root of it
            middle = (self.low + self.high) / 2
            same = sign_at(self._polynomial, middle) == sign_at(self._polynomial, self.low)
            self.low, self.high = (middle, self.high) if same else (self.low, middle)


@lru_cache(maxsize=4096)
def roots_of(polynomial: Any) -> frozenset[Root]:
    """Return the real roots of a polynomial in one unknown."""
    if polynomial.degree() <= 0:
        return frozenset()
    found = []
    for factor, _ in polynomial.factor_list()[1]:
        factor = factor.monic()
        if factor.degree() == 1:
            found.append(Root.at(-as_fraction(factor.coeff(1))))
            continue
        for place, ends in enumerate(FIELD.ring.dup_isolate_real_roots_sqf(factor)):
            found.append(Root(as_fraction(min(ends)), as_fraction(max(ends)), factor, place))
    return frozenset(found)


def sign_at(polynomial: Any, point: Fraction) -> int:
    """Return the sign of a polynomial at a point: 1, 0 or -1."""
    value = polynomial(sympy.QQ(point.numerator, point.denominator))
    return int(value > 0) - int(value < 0)


def between(low: Root | None, high: Root | None) -> Fraction:
    """A short decimal that is strictly between the two. None stands for no end."""
    if low and high and not low < high:
        raise ValueError("There is nothing between them.")
    if low and high:
        start, end = low.high, high.low
    elif low:
        start = abs(low.high) + 1
        end = 2 * start
    else:
        end = -abs(high.low if high else Fraction()) - 1
        start = 2 * end
    middle = (start + end) / 2
    rounded = (
        Fraction(Context(n, ROUND_CEILING).divide(middle.numerator, middle.denominator))
        for n in count(1)
    )
    return next(value for value in rounded if start < value < end)


def as_fraction(number: Any) -> Fraction:
    """Convert one of sympy's rational numbers to a `Fraction`."""
    return Fraction(int(number.numerator), int(number.denominator))
