"""Arithmetic on a polynomial over a product of polynomials, which is never reduced.

The prover's rules and the workbook identities both multiply expressions out in this way. Each
supplies its own kind of polynomial, with its own limit on how much work is allowed.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

Polynomial: TypeAlias = Any  # it must be hashable, and false only if it is zero


class TooLarge(Exception):
    """Raised when polynomials would take too long to work with."""


class Quotient(NamedTuple):
    """A polynomial over a product of factors, each with its power.

    No factor is zero where the expression has a value.
    """

    numerator: Polynomial
    denominator: Counter[Polynomial]


class QuotientArithmetic(NamedTuple):
    """Adds, multiplies and divides quotients, given how to add and multiply polynomials."""

    add: Callable[[Iterable[Polynomial]], Polynomial]
    multiply: Callable[[Polynomial, Polynomial], Polynomial]

    def total(self, parts: Sequence[Quotient]) -> Quotient:
        """Add the parts over their least common denominator."""
        common = reduce(Counter.__or__, (part.denominator for part in parts), Counter[Polynomial]())
        return Quotient(self.add(self._numerator_over(part, common) for part in parts), common)

    def times(self, left: Quotient, right: Quotient) -> Quotient:
        """Multiply two quotients."""
        numerator = self.multiply(left.numerator, right.numerator)
        return Quotient(numerator, left.denominator + right.denominator)

    def over(self, dividend: Quotient, divisor: Quotient) -> Quotient:
        """Divide two quotients. The divisor's numerator becomes a factor of the denominator."""
        if not divisor.numerator:
            raise TooLarge  # the result never has a value, so nothing can be proved about it
        common = dividend.denominator | divisor.denominator
        denominator = common - divisor.denominator + Counter([divisor.numerator])
        return Quotient(self._numerator_over(dividend, common), denominator)

    def _numerator_over(self, quotient: Quotient, denominator: Counter[Polynomial]) -> Polynomial:
        """Return the numerator that the quotient has over a multiple of its own denominator."""
        lacking = denominator - quotient.denominator
        return reduce(self.multiply, lacking.elements(), quotient.numerator)
