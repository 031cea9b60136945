"""A range of exact numbers. It needs no sympy, so every command can use this one type."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeAlias

End: TypeAlias = Fraction | float  # a float only for infinity


class Interval(NamedTuple):
    """A range of exact numbers.

    `low` or `high` is None if the interval has no end on that side. `has_low` and `has_high` say
    whether each end is itself in the interval.
    """

    low: Fraction | None = None
    high: Fraction | None = None
    has_low: bool = False
    has_high: bool = False

    @classmethod
    def between(cls, low: End | Decimal | None, high: End | Decimal | None) -> Interval:
        """Return the closed interval between two ends. The float 0.1 is read as a tenth."""
        least, most = _exact(low), _exact(high)
        return cls(least, most, least is not None, most is not None)

    @classmethod
    def exactly(cls, value: Fraction) -> Interval:
        """Return the interval that holds only this value."""
        return cls(value, value, True, True)

    @classmethod
    def where(cls, sign: str, value: Fraction) -> Interval:
        """The numbers that stand in this relation to the value. For "!=" that is taken as all."""
        if sign == "=":
            return cls.exactly(value)
        if sign in (">", ">="):
            return cls(low=value, has_low=sign == ">=")
        if sign in ("<", "<="):
            return cls(high=value, has_high=sign == "<=")
        return ANY

    @property
    def least(self) -> End:
        """The lower end, or minus infinity if there is none."""
        return -math.inf if self.low is None else self.low

    @property
    def most(self) -> End:
        """The upper end, or infinity if there is none."""
        return math.inf if self.high is None else self.high

    @property
    def ends(self) -> tuple[Fraction, ...]:
        """The finite ends, of which there may be none, one or two."""
        return tuple(end for end in (self.low, self.high) if end is not None)

    @property
    def is_bounded(self) -> bool:
        """Whether both ends are finite."""
        return self.low is not None and self.high is not None

    @property
    def is_fixed(self) -> bool:
        """Whether the two ends are the same number."""
        return self.low is not None and self.low == self.high

    @property
    def is_empty(self) -> bool:
        """Whether no number lies in the interval."""
        if self.is_fixed:
            return not (self.has_low and self.has_high)
        return self.least > self.most

    def admits(self, value: Fraction) -> bool:
        """Return whether the value is in the interval."""
        above = self.low is None or value > self.low or (self.has_low and value == self.low)
        below = self.high is None or value < self.high or (self.has_high and value == self.high)
        return above and below

    def nearest(self, value: Fraction) -> Fraction:
        """The value, or else the end that it lies beyond."""
        if self.low is not None:
            value = max(value, self.low)
        if self.high is not None:
            value = min(value, self.high)
        return value

    def within(self, other: Interval) -> Interval:
        """Return the intersection of two intervals."""
        low, has_low = self.low, self.has_low
        if other.low is not None:
            if low is None or other.low > low:
                low, has_low = other.low, other.has_low
            elif other.low == low:
                has_low = has_low and other.has_low
        high, has_high = self.high, self.has_high
        if other.high is not None:
            if high is None or other.high < high:
                high, has_high = other.high, other.has_high
            elif other.high == high:
                has_high = has_high and other.has_high
        return Interval(low, high, has_low, has_high)

    def implies(self, sign: str, value: Fraction) -> bool:
        """Whether every number in it stands in this relation to the value."""
        if sign == "!=":
            return self.implies("<", value) or self.implies(">", value)
        return self.within(Interval.where(sign, value)) == self


ANY = Interval()


def _exact(end: End | Decimal | None) -> Fraction | None:
    if isinstance(end, float):
        return None if math.isinf(end) else Fraction(str(end))
    return None if end is None else Fraction(end)
