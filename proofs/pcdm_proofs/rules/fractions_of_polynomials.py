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
    """`below` has each factor's power. None of them is zero where the expression has a value."""

    above: Polynomial
    below: Counter[Polynomial]


class Expansion(Fold[Quotient]):
    """Only the `opened` formulas are written out. Other figures, caps and floors are `variables`.

    `divisors` has, for each factor that can stand below, the divisor that it came from.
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
        below = reduce(Counter.__or__, (part.below for part in parts), Counter[Polynomial]())
        return Quotient(sum((_over(part, below) for part in parts), self.ring.zero), below)

    def minus(self, left: Quotient, right: Quotient) -> Quotient:
        return self.total([left, Quotient(-right.above, right.below)])

    def times(self, left: Quotient, right: Quotient) -> Quotient:
        return Quotient(product(left.above, right.above), left.below + right.below)

    def over(self, top: Quotient, bottom: Quotient, written: t.Over) -> Quotient:
        if not bottom.above:
            raise TooLarge  # it never has a value, so there is nothing to say of it
        shared = top.below | bottom.below
        above, below = _over(top, shared), shared - bottom.below
        if bottom.above.is_ground:
            return Quotient(above.quo_ground(bottom.above.LC), below)
        self.divisors[bottom.above] = written.right, bottom.below
        return Quotient(above, below + Counter([bottom.above]))

    def lowest(self, left: Quotient, right: Quotient) -> Quotient:
        raise AssertionError("A cap or a floor is a variable.")

    highest = lowest


def product(first: Polynomial, second: Polynomial) -> Polynomial:
    check_time()
    if len(first) * len(second) > _MOST_PRODUCTS:
        raise TooLarge
    return first * second


def _over(quotient: Quotient, below: Counter[Polynomial]) -> Polynomial:
    """What stands above when it is written over these factors, which include its own."""
    return reduce(product, (below - quotient.below).elements(), quotient.above)
