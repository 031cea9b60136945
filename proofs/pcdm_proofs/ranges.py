"""The values that an input may take, as exact numbers."""

from fractions import Fraction
from typing import NamedTuple

from pcdm_spec.notation import Input


class Span(NamedTuple):
    """Both ends are included. None means no limit."""

    low: Fraction | None
    high: Fraction | None

    def nearest(self, value: Fraction) -> Fraction:
        value = value if self.low is None else max(value, self.low)
        return value if self.high is None else min(value, self.high)

    def admits(self, value: Fraction) -> bool:
        return self.nearest(value) == value


def span_of(quantity: Input) -> Span:
    return Span(_exact(quantity.range.low), _exact(quantity.range.high))


def plain_value(quantity: Input) -> Fraction:
    """A value in range for an input that the starting dataset lacks."""
    span = low, high = span_of(quantity)
    if (default := _exact(quantity.default)) is not None:
        return span.nearest(default)
    if low is not None and high is not None:
        return (low + high) / 2
    inside = high - 1 if high is not None else (low or Fraction()) + 1
    return span.nearest(_exact(quantity.typical.low) or inside)


def _exact(value: float | None) -> Fraction | None:
    return None if value is None or abs(value) == float("inf") else Fraction(str(value))
