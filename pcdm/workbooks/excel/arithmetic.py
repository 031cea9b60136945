"""Excel's operators on single values: exactly, or through an algebra if they depend on inputs."""

import math
import re
import sys
from collections.abc import Sequence
from fractions import Fraction

from . import rounding
from .values import (
    BAD_NUMBER,
    DIVISION,
    NEGATIVE,
    POSITIVE,
    WRONG_KIND,
    ZERO,
    Algebra,
    Error,
    Failure,
    Masked,
    Number,
    Predicate,
    Scalar,
    Unsupported,
    Varying,
    is_numeric,
    number_in,
    text_of,
)

SIGNS = {
    "=": frozenset({ZERO}),
    "<>": frozenset({NEGATIVE, POSITIVE}),
    "<": frozenset({NEGATIVE}),
    "<=": frozenset({NEGATIVE, ZERO}),
    ">": frozenset({POSITIVE}),
    ">=": frozenset({POSITIVE, ZERO}),
}
NIL, ONE, MINUS_ONE = Fraction(0), Fraction(1), Fraction(-1)
_LARGEST = int(sys.float_info.max)
_MOST_BITS = 100_000  # in an exact number. The method's own have a few thousand.
_HIGHEST_POWER = 64
_LONGEST_TEXT = 32_767  # Excel's limit


class ExcelArithmetic:
    """Excel's operators and conversions on single values.

    With `allows_roots`, a fractional power is rounded as a float, and is not unsupported.

    If it `minds_rounding`, a choice that Excel's rounding could turn is unsupported.
    """

    def __init__(
        self, algebra: Algebra | None, *, allows_roots: bool = False, minds_rounding: bool = False
    ) -> None:
        self._algebra, self._allows_roots = algebra, allows_roots
        self._minds_rounding = minds_rounding

    @property
    def algebra(self) -> Algebra:
        """The `Algebra` that handles numbers which depend on the inputs."""
        assert self._algebra is not None, "Only an algebra makes a number that varies."
        return self._algebra

    def number(self, value: Scalar) -> Number:
        """Convert a value to a number as Excel does, or raise `Failure`."""
        match value:
            case Fraction() | Varying():
                return value
            case Error():
                raise Failure(value)
            case Predicate():
                return self.algebra.chosen(value, ONE, NIL)
            case Masked(test, factor):
                return self.algebra.chosen(test, factor, NIL)
            case str():
                if (found := number_in(value)) is None:
                    raise Failure(WRONG_KIND)
                return found
        return Fraction(value or 0)

    def fixed(self, value: Scalar) -> Fraction:
        """Convert a value to a number that must not depend on the inputs."""
        number = self.number(value)
        return number if isinstance(number, Fraction) else self.algebra.fixed(number)

    def integer(self, value: Scalar) -> int:
        """Convert a position, count or mode. From 1 up, the fraction is dropped."""
        number = self.fixed(value)
        rounding.require_clear_of_zero(number - round(number), rounding.error_of(number))
        if number < 1 and number.denominator != 1:
            raise Unsupported(
                "it has a fraction where a whole number belongs, and programs differ on what "
                "that means"
            )
        return int(number)

    def truth(self, value: Scalar) -> bool | Predicate:
        """Convert a value to true or false, or to a test that depends on the inputs."""
        if isinstance(value, bool | Predicate):
            return value
        if isinstance(value, str):
            if value.upper() not in ("TRUE", "FALSE"):
                raise Failure(WRONG_KIND)
            return value.upper() == "TRUE"
        return self._signed(self.number(value), SIGNS["<>"])

    def settled(self, truth: bool | Predicate) -> bool:
        """Reduce a test to true or false, where a formula cannot keep both branches."""
        return truth if isinstance(truth, bool) else self.algebra.settled(truth)

    def chosen(self, truth: bool | Predicate, if_true: Number, if_false: Number) -> Number:
        """Return `if_true` where a test holds, and `if_false` where it does not."""
        if isinstance(truth, bool):
            return if_true if truth else if_false
        return self.algebra.chosen(truth, if_true, if_false)

    def applied(self, operator: str, left: Scalar, right: Scalar) -> Scalar:
        """Apply one of Excel's binary operators."""
        if operator in SIGNS:
            return self.compared(operator, left, right)
        if operator == "&":
            if len(text := text_of(left) + text_of(right)) > _LONGEST_TEXT:
                raise Failure(WRONG_KIND)
            return text
        if operator == "*":
            return self.product(left, right)
        first, second = self.number(left), self.number(right)
        match operator:
            case "+":
                return self.total([first, second])
            case "-":
                return self.minus(first, second)
            case "/":
                return self.over(first, second)
        return self.power(first, second)

    def product(self, left: Scalar, right: Scalar) -> Number | Masked:
        """Multiply two values, either of which may be a test that counts as 1 or 0."""
        for one, other in ((left, right), (right, left)):
            if isinstance(one, Predicate):
                return Masked(one, self.number(other))
            if isinstance(one, Masked):
                return Masked(one.test, self.times(one.factor, self.number(other)))
        return self.times(self.number(left), self.number(right))

    def total(self, parts: Sequence[Number]) -> Number:
        """Add some numbers."""
        exact = [part for part in parts if isinstance(part, Fraction)]
        if len(exact) < len(parts):
            return self._from_inputs(self.algebra.total(parts))
        found = _checked(sum(filter(None, exact), NIL))
        return rounding.of_sum(found, exact) if self._minds_rounding else found

    def minus(self, left: Number, right: Number) -> Number:
        """Subtract `right` from `left`."""
        return self.total([left, self.times(MINUS_ONE, right)])

    def times(self, left: Number, right: Number) -> Number:
        """Multiply two numbers."""
        if isinstance(left, Fraction) and isinstance(right, Fraction):
            found = _checked(left * right)
            return rounding.of_product(found, left, right) if self._minds_rounding else found
        product = self.algebra.times(left, right)
        is_nil = any(each == NIL and not rounding.error_of(each) for each in (left, right))
        return product if is_nil else self._from_inputs(product)

    def over(self, numerator: Number, denominator: Number) -> Number:
        """Divide, and raise `Failure` with Excel's error if the denominator is zero."""
        if isinstance(denominator, Fraction):
            rounding.require_clear_of_zero(denominator, rounding.error_of(denominator))
        if denominator == NIL:
            raise Failure(DIVISION)
        if isinstance(numerator, Fraction) and isinstance(denominator, Fraction):
            found = _checked(numerator / denominator)
            if self._minds_rounding:
                return rounding.of_quotient(found, numerator, denominator)
            return found
        quotient = self.algebra.over(numerator, denominator)
        return quotient if numerator == NIL else self._from_inputs(quotient)

    def power(self, base: Number, exponent: Number) -> Number:
        """Raise a number to a power that does not depend on the inputs."""
        times = self.fixed(exponent)
        if base == NIL and times <= 0:
            raise Failure(DIVISION if times else BAD_NUMBER)
        if times.denominator == 1 and abs(times) <= _HIGHEST_POWER:
            found: Number = ONE if times else self.over(base, base)  # 0^0 is an error
            for _ in range(abs(times.numerator)):
                found = self.times(found, base)
            return found if times >= 0 else self.over(ONE, found)
        if not (self._allows_roots and isinstance(base, Fraction)):
            raise Unsupported("it has a root or a high power, which cannot be worked out exactly")
        try:
            return Fraction(math.pow(base, times))
        except (ValueError, OverflowError):
            raise Failure(BAD_NUMBER) from None

    def whole(self, number: Number) -> Number:
        """Round a number down to a whole number."""
        if isinstance(number, Fraction):
            rounding.require_clear_of_zero(number - round(number), rounding.error_of(number))
            return Fraction(math.floor(number))
        return self.algebra.whole(number)

    def compared(self, operator: str, left: Scalar, right: Scalar) -> bool | Predicate:
        """Compare two values as Excel does.

        Any number is less than any text, which is less than FALSE. Case is ignored.
        """
        for side in (left, right):
            if isinstance(side, Error):
                raise Failure(side)
        left, right = (self.settled(v) if isinstance(v, Predicate) else v for v in (left, right))
        left, right = _for_blank(left, right), _for_blank(right, left)
        if is_numeric(left) and is_numeric(right):
            return self._signed(self.minus(self.number(left), self.number(right)), SIGNS[operator])
        first, second = _rank(left), _rank(right)
        if first[0] == second[0] and operator not in ("=", "<>"):
            _require_plain_order(first[1] + second[1])
        return (first > second) - (first < second) in SIGNS[operator]

    def is_below(self, left: Number, right: Number) -> bool | Predicate:
        """Compare two values for a choice in which a tie makes no difference."""
        margin = self.minus(left, right)
        if isinstance(margin, Fraction):
            return margin < 0
        return self.algebra.compared(Predicate(margin, SIGNS["<"]))

    def _from_inputs(self, found: Number) -> Number:
        return rounding.of_inputs(found) if self._minds_rounding else found

    def _signed(self, margin: Number, signs: frozenset[int]) -> bool | Predicate:
        if isinstance(margin, Fraction):
            rounding.require_clear_of_zero(margin, rounding.error_of(margin))
            return (margin > 0) - (margin < 0) in signs
        return self.algebra.compared(Predicate(margin, signs))


def _checked(number: Fraction) -> Fraction:
    if number.denominator.bit_length() > _MOST_BITS:
        raise Unsupported("its exact value has too many digits")
    if abs(number.numerator) > _LARGEST and abs(number) > _LARGEST:
        raise Failure(BAD_NUMBER)
    return number


def _for_blank(value: Scalar, other: Scalar) -> Scalar:
    """Convert an empty cell in a comparison to "", FALSE or 0, to suit the other side."""
    if value is not None:
        return value
    if isinstance(other, str):
        return ""
    return False if isinstance(other, bool) else NIL


def _rank(value: Scalar) -> tuple[int, str]:
    if isinstance(value, str):
        return 1, value.lower()
    return (2, str(int(value))) if isinstance(value, bool) else (0, "")


def _require_plain_order(text: str) -> None:
    if not re.fullmatch(r"[a-z0-9 ]*", text):
        raise Unsupported("it puts text in order, which depends on Excel's settings")
