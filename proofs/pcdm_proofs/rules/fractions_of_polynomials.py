"""Multiplies an expression out into a polynomial over a product of polynomials."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any

from pcdm_spec.notation import terms as t

from ..meaning.clock import check_time
from ..meaning.fold import Fold
from ..meaning.quotients import Polynomial, Quotient, QuotientArithmetic, TooLarge
from .figure_forms import FigureForms

_MOST_PRODUCTS = 300_000  # of two terms, in one multiplication. That takes about a second.


class Expansion(Fold[Quotient]):
    """Multiplies expressions out into quotients of polynomials.

    Only the `opened` formulas are written out. Other figures, caps and floors are `variables`.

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
        self._arithmetic = QuotientArithmetic(lambda parts: sum(parts, ring.zero), product)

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
        return self._arithmetic.total(parts)

    def minus(self, left: Quotient, right: Quotient) -> Quotient:
        return self.total([left, Quotient(-right.numerator, right.denominator)])

    def times(self, left: Quotient, right: Quotient) -> Quotient:
        return self._arithmetic.times(left, right)

    def over(self, dividend: Quotient, divisor: Quotient, written: t.Over) -> Quotient:
        result, factor = self._arithmetic.over(dividend, divisor), divisor.numerator
        if factor.is_ground:  # a number has a known sign, so it need not be kept as a factor
            others = result.denominator - Counter([factor])
            return Quotient(result.numerator.quo_ground(factor.LC), others)
        self.divisors[factor] = written.right, divisor.denominator
        return result

    def lowest(self, left: Quotient, right: Quotient) -> Quotient:
        raise AssertionError("A cap or a floor is a variable.")

    highest = lowest


def product(first: Polynomial, second: Polynomial) -> Polynomial:
    """Multiply two polynomials, unless that would take too long."""
    check_time()
    if len(first) * len(second) > _MOST_PRODUCTS:
        raise TooLarge
    return first * second
