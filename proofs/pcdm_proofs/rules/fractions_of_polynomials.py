"""Multiplies an expression out into a polynomial over a product of polynomials."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

from pcdm_spec.notation import terms as t

from ..meaning.clock import check_time
from ..meaning.fold import Fold
from .figure_forms import FigureForms

Polynomial: TypeAlias = Any  # of a sympy ring, which has no types

_MOST_PRODUCTS = 300_000  # of two terms, in one multiplication. That takes about a second.


class TooLarge(Exception):
    """The polynomials would take too long to work with."""


class Quotient(NamedTuple):
    """A polynomial over a product of factors, each with its power.

    No factor is zero where the expression has a value.
    """

    numerator: Polynomial
    denominator: Counter[Polynomial]


class Expansion(Fold[Quotient]):
    """Only the `opened` formulas are written out. Other figures, caps and floors are `variables`.

    `divisors` has, for each factor of a denominator, the divisor that it came from.
    """

    def __init__(
        self,
        forms: FigureForms,
        opened: Collection[str],
        ring: Any,
        variables: Mapping[t.Term, Polynomial],
    ) -> None:
        self.forms, self.opened, self.ring, self.variables = forms, opened, ring, variables
        self.divisors: dict[Polynomial, tuple[t.Term, Counter[Polynomial]]] = {}
        self._figures: dict[str, Quotient] = {}

    def of(self, term: t.Term) -> Quotient:
        form = self.forms.of(term)
        if not form.powers:
            return self.number(form.scale)
        if term in self.variables:
            return Quotient(self.variables[term], Counter())
        return super().of(term)

    def figure(self, name: str) -> Quotient:
        if name not in self._figures:
            expression = self.forms.problem.steps[name].expression
            assert name in self.opened and expression is not None
            self._figures[name] = self.of(expression)
        return self._figures[name]

    def number(self, value: Fraction) -> Quotient:
        return Quotient(self.ring(self.ring.domain(value.numerator, value.denominator)), Counter())

    def total(self, parts: Sequence[Quotient]) -> Quotient:
        denominator = reduce(
            Counter.__or__, (part.denominator for part in parts), Counter[Polynomial]()
        )
        return Quotient(
            sum((_over(part, denominator) for part in parts), self.ring.zero), denominator
        )

    def minus(self, left: Quotient, right: Quotient) -> Quotient:
        return self.total([left, Quotient(-right.numerator, right.denominator)])

    def times(self, left: Quotient, right: Quotient) -> Quotient:
        return Quotient(
            product(left.numerator, right.numerator), left.denominator + right.denominator
        )

    def over(self, dividend: Quotient, divisor: Quotient, written: t.Over) -> Quotient:
        if not divisor.numerator:
            raise TooLarge  # it never has a value, so there is nothing to say of it
        shared = dividend.denominator | divisor.denominator
        numerator, denominator = _over(dividend, shared), shared - divisor.denominator
        if divisor.numerator.is_ground:
            return Quotient(numerator.quo_ground(divisor.numerator.LC), denominator)
        self.divisors[divisor.numerator] = written.right, divisor.denominator
        return Quotient(numerator, denominator + Counter([divisor.numerator]))

    def lowest(self, left: Quotient, right: Quotient) -> Quotient:
        raise AssertionError("A cap or a floor is a variable.")

    highest = lowest


def product(first: Polynomial, second: Polynomial) -> Polynomial:
    check_time()
    if len(first) * len(second) > _MOST_PRODUCTS:
        raise TooLarge
    return first * second


def _over(quotient: Quotient, denominator: Counter[Polynomial]) -> Polynomial:
    """The quotient's numerator when it is written over this denominator, a multiple of its own."""
    return reduce(product, (denominator - quotient.denominator).elements(), quotient.numerator)
