"""Arithmetic on exact intervals. It follows which ends are included, so "positive" survives it."""

import math
from fractions import Fraction
from functools import reduce

from ..meaning.interval import ANY, End, Interval

_ZERO = Fraction()
_NOT_NEGATIVE = Interval.where(">=", _ZERO)


def plus(x: Interval, y: Interval) -> Interval:
    """Return the interval of x + y."""
    low, high = _sum(x.low, y.low), _sum(x.high, y.high)
    return Interval(low, high, x.has_low and y.has_low, x.has_high and y.has_high)


def minus(x: Interval, y: Interval) -> Interval:
    """Return the interval of x - y."""
    return plus(x, negated(y))


def negated(x: Interval) -> Interval:
    """Return the interval of -x."""
    low = None if x.high is None else -x.high
    high = None if x.low is None else -x.low
    return Interval(low, high, x.has_high, x.has_low)


def scaled(x: Interval, factor: Fraction) -> Interval:
    """Return the interval of x times a constant."""
    if factor == 1:
        return x
    if not factor:
        return Interval.exactly(_ZERO)
    low, high = (end * factor if end else end for end in (x.low, x.high))
    if factor > 0:
        return Interval(low, high, x.has_low, x.has_high)
    return Interval(high, low, x.has_high, x.has_low)


def times(x: Interval, y: Interval) -> Interval:
    """Return the interval of x * y."""
    if x.low is not None and x.is_fixed and not x.is_empty:
        return scaled(y, x.low)
    if y == ANY and not x.is_fixed:
        return ANY
    if x.low == 0 == y.low and x.high is None and y.high is None:  # the commonest case by far
        return Interval(_ZERO, None, x.has_low or y.has_low, False)
    corners = [
        _corner(a, has_a, b, has_b)
        for a, has_a in ((x.least, x.has_low), (x.most, x.has_high))
        for b, has_b in ((y.least, y.has_low), (y.most, y.has_high))
    ]
    low, high = min(end for end, _ in corners), max(end for end, _ in corners)
    return Interval(_finite(low), _finite(high), (low, True) in corners, (high, True) in corners)


def inverse(x: Interval) -> Interval:
    """The reciprocals of the interval's numbers other than zero."""
    if x.least < 0 < x.most or x.least >= 0 >= x.most:
        return ANY
    if x.least < 0:
        return negated(inverse(negated(x)))
    low = _ZERO if x.high is None else 1 / x.high
    if not x.low:
        return Interval(low, None, x.has_high, False)
    return Interval(low, 1 / x.low, x.has_high, x.has_low)


def power(x: Interval, exponent: int) -> Interval:
    """Return the interval of x to a whole power, which may be negative."""
    if exponent == 1:
        return x
    base = x if exponent > 0 else inverse(x)
    found = reduce(times, [base] * abs(exponent))
    return found if exponent % 2 else found.within(_NOT_NEGATIVE)


def lowest(x: Interval, y: Interval) -> Interval:
    """The range of min(a, b), for any a in x and b in y."""
    low = min(x.least, y.least)
    has_low = any(each.has_low and each.least == low for each in (x, y))
    in_both = x.within(y)
    return Interval(_finite(low), in_both.high, has_low, in_both.has_high)


def highest(x: Interval, y: Interval) -> Interval:
    """Return the interval of max(x, y)."""
    return negated(lowest(negated(x), negated(y)))


def without_zero(x: Interval) -> Interval:
    """Open any end of an interval that is at zero."""
    return x._replace(has_low=x.has_low and x.low != 0, has_high=x.has_high and x.high != 0)


def _sum(a: Fraction | None, b: Fraction | None) -> Fraction | None:
    if a is None or b is None:
        return None
    return a + b if b else a  # most ends are zero, and adding fractions is slow


def _corner(a: End, has_a: bool, b: End, has_b: bool) -> tuple[End, bool]:
    """The product of two ends, and whether it is reached. Zero reaches it whatever the other is."""
    if not (a and b):
        return _ZERO, (has_a and not a) or (has_b and not b)
    if isinstance(a, float) or isinstance(b, float):
        return (math.inf if (a > 0) == (b > 0) else -math.inf), False
    return a * b, has_a and has_b


def _finite(end: End) -> Fraction | None:
    return None if isinstance(end, float) else end
