"""The values that an input may take, as exact numbers."""

from fractions import Fraction

from pcdm_spec.notation import Input, Quantity

from .interval import ANY, Interval


def range_of(quantity: Quantity) -> Interval:
    """Return an input's declared range. Any other quantity may have any value."""
    if not isinstance(quantity, Input):  # a figure that is given in place of its formula
        return ANY
    return Interval.between(quantity.range.low, quantity.range.high)


def plain_value(quantity: Quantity) -> Fraction:
    """A value in range for an input that the starting dataset lacks."""
    if not isinstance(quantity, Input) or quantity.presumed_from:
        return Fraction(1)
    allowed = range_of(quantity)
    if quantity.default is not None:
        return allowed.nearest(Fraction(str(quantity.default)))
    if allowed.low is not None and allowed.high is not None:
        return (allowed.low + allowed.high) / 2
    if typical := Interval.between(quantity.typical.low, None).low:
        return allowed.nearest(typical)
    if allowed.high is not None:
        return allowed.high - 1
    return (allowed.low or Fraction()) + 1
