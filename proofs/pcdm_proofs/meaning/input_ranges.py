"""The values that an input may take, as exact numbers."""

from fractions import Fraction
from typing import NamedTuple

from pcdm_spec.notation import Input, Quantity


class Span(NamedTuple):
    """Both ends are included. None means no limit."""

    low: Fraction | None
    high: Fraction | None

    def nearest(self, value: Fraction) -> Fraction:
        value = value if self.low is None else max(value, self.low)
        return value if self.high is None else min(value, self.high)

    def within(self, other: "Span") -> "Span":
        lows, highs = (
            [end for end in pair if end is not None] for pair in zip(self, other, strict=True)
        )
        return Span(max(lows, default=None), min(highs, default=None))

    @property
    def is_fixed(self) -> bool:
        return self.low is not None and self.low == self.high

    def admits(self, value: Fraction) -> bool:
        return self.nearest(value) == value


def span_of(quantity: Quantity) -> Span:
    if not isinstance(quantity, Input):  # a figure that is given in place of its formula
        return Span(None, None)
    return Span(_exact(quantity.range.low), _exact(quantity.range.high))


def plain_value(quantity: Quantity) -> Fraction:
    """A value in range for an input that the starting dataset lacks."""
    if not isinstance(quantity, Input):
        return Fraction(1)
    span = low, high = span_of(quantity)
    if (default := _exact(quantity.default)) is not None:
        return span.nearest(default)
    if low is not None and high is not None:
        return (low + high) / 2
    inside = high - 1 if high is not None else (low or Fraction()) + 1
    return span.nearest(_exact(quantity.typical.low) or inside)


def _exact(value: float | None) -> Fraction | None:
    return None if value is None or abs(value) == float("inf") else Fraction(str(value))
