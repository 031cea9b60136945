"""Bounds how far Excel's value of a constant may be from the exact one.

Excel works in binary floats, and compares to about 15 digits. So where two constants are that
close, exact arithmetic cannot say which branch a formula takes.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from .values import Number, Unsupported

RELATIVE_ERROR = 1e-14  # allowed for each operation
DECIDED_BY_ROUNDING = "only rounding decides what it gives"


class Inexact(Fraction):
    """An exact result, from which Excel's may be as far as `error`."""

    error: float

    @classmethod
    def within(cls, value: Fraction, error: float) -> Inexact:
        """Return a value with a bound on Excel's rounding error."""
        found = cls(value)
        found.error = error
        return found


def error_of(number: Number) -> float:
    """Return a bound on how far Excel's float could be from this exact number."""
    return number.error if isinstance(number, Inexact) else 0.0


def require_clear_of_zero(number: Fraction, error: float) -> None:
    """Refuse a number whose sign could be changed by Excel's rounding."""
    if error and abs(number) <= error:
        raise Unsupported(DECIDED_BY_ROUNDING)


def of_sum(exact: Fraction, parts: Sequence[Fraction]) -> Fraction:
    """Return an exact sum, with a bound on Excel's error in it."""
    floats = [float(part) for part in parts]
    own = RELATIVE_ERROR * sum(map(abs, floats))
    is_faithful = sum(floats) == float(exact) and not 0 < abs(float(exact)) <= own
    return _bounded(exact, sum(map(error_of, parts)), own, is_faithful=is_faithful)


def of_product(exact: Fraction, left: Fraction, right: Fraction) -> Fraction:
    """Return an exact product, with a bound on Excel's error in it."""
    a, b, result = float(left), float(right), float(exact)
    carried = abs(a) * error_of(right) + abs(b) * error_of(left)
    return _bounded(exact, carried, RELATIVE_ERROR * abs(result), is_faithful=a * b == result)


def of_quotient(exact: Fraction, numerator: Fraction, denominator: Fraction) -> Fraction:
    """Return an exact quotient, with a bound on Excel's error in it."""
    a, b, result = float(numerator), float(denominator), float(exact)
    if not b:  # too small for a float
        raise Unsupported(DECIDED_BY_ROUNDING)
    carried = (error_of(numerator) + abs(result) * error_of(denominator)) / abs(b)
    return _bounded(exact, carried, RELATIVE_ERROR * abs(result), is_faithful=a / b == result)


def of_inputs(found: Number) -> Number:
    """Give a rounding error to a constant that came from the inputs, such as a sum of shares."""
    if not isinstance(found, Fraction):
        return found
    return Inexact.within(found, RELATIVE_ERROR * max(1, abs(float(found))))


def _bounded(exact: Fraction, carried: float, own: float, *, is_faithful: bool) -> Fraction:
    """Attach a bound on rounding error to a result, unless it has none.

    A result `is_faithful` if floats give just what typing the exact number would.
    """
    return exact if is_faithful and not carried else Inexact.within(exact, carried + own)
