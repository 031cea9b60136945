"""Exact intervals whose ends may be open, so that "positive" is one of them."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple, TypeAlias

End: TypeAlias = Fraction | int | float  # a float only for infinity


class Interval(NamedTuple):
    low: End = -math.inf
    high: End = math.inf
    open_low: bool = True
    open_high: bool = True

    @classmethod
    def exactly(cls, value: End) -> Interval:
        return cls(value, value, False, False)

    @classmethod
    def where(cls, sign: str, value: End) -> Interval:
        """The numbers that stand in this relation to the value. For "!=" that is taken as all."""
        if sign in ("=", "!="):
            return cls.exactly(value) if sign == "=" else ANY
        strict = len(sign) == 1
        return cls(value, open_low=strict) if sign[0] == ">" else cls(high=value, open_high=strict)

    def implies(self, sign: str, value: End) -> bool:
        """Whether every number in it stands in this relation to the value."""
        if sign == "!=":
            return self.implies("<", value) or self.implies(">", value)
        return self.within(Interval.where(sign, value)) == self

    def within(self, other: Interval) -> Interval:
        low, open_low = max((self.low, self.open_low), (other.low, other.open_low))
        high, closed = min((self.high, not self.open_high), (other.high, not other.open_high))
        return Interval(low, high, open_low, not closed)

    def without_zero(self) -> Interval:
        low, high, open_low, open_high = self
        return Interval(low, high, open_low or low == 0, open_high or high == 0)

    def plus(self, other: Interval) -> Interval:
        return Interval(
            _sum(self.low, other.low),
            _sum(self.high, other.high),
            self.open_low or other.open_low,
            self.open_high or other.open_high,
        )

    def negated(self) -> Interval:
        return Interval(-self.high, -self.low, self.open_high, self.open_low)

    def times(self, other: Interval) -> Interval:
        if other is ANY and (self.low or self.high):
            return other
        if self.low == self.high and self.low and not (self.open_low or self.open_high):
            ends = _product(self.low, other.low), _product(self.low, other.high)
            if self.low > 0:
                return Interval(*ends, other.open_low, other.open_high)
            return Interval(ends[1], ends[0], other.open_high, other.open_low)
        corners = [
            (_product(a, b), (a_open or b_open) and (a != 0 or a_open) and (b != 0 or b_open))
            for a, a_open in ((self.low, self.open_low), (self.high, self.open_high))
            for b, b_open in ((other.low, other.open_low), (other.high, other.open_high))
        ]
        low, open_low = min(corners)
        high, closed = max((value, not is_open) for value, is_open in corners)
        return Interval(low, high, open_low, not closed)

    def inverse(self) -> Interval:
        """Of the numbers in it other than zero."""
        if self.low < 0:
            return ANY if self.high > 0 else self.negated().inverse().negated()
        if self.high <= 0:
            return ANY
        low = 0 if self.high == math.inf else 1 / Fraction(self.high)
        high = 1 / Fraction(self.low) if self.low else math.inf
        return Interval(low, high, self.open_high, self.open_low or not self.low)

    def power(self, exponent: int) -> Interval:
        if exponent == 1:
            return self
        base = self if exponent > 0 else self.inverse()
        found = base
        for _ in range(abs(exponent) - 1):
            found = found.times(base)
        return found if exponent % 2 else found.within(Interval.where(">=", 0))

    def lowest(self, other: Interval) -> Interval:
        low, open_low = min((self.low, self.open_low), (other.low, other.open_low))
        high, closed = min((self.high, not self.open_high), (other.high, not other.open_high))
        return Interval(low, high, open_low, not closed)

    def highest(self, other: Interval) -> Interval:
        return self.negated().lowest(other.negated()).negated()


ANY = Interval()


def _sum(a: End, b: End) -> End:
    return a if isinstance(a, float) else b if isinstance(b, float) else a + b


def _product(a: End, b: End) -> End:
    if not (a and b):
        return 0
    if isinstance(a, float) or isinstance(b, float):
        return math.inf if (a > 0) == (b > 0) else -math.inf
    return a * b
