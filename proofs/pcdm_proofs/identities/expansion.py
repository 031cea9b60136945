"""Shows that a node is zero by multiplying it out in exact numbers. "Equal" rests on this.

Each node becomes a polynomial over a product of divisors, and is zero if that polynomial is.
sympy's polynomials are not used, since they need a ring for each set of variables, which costs more
than most of the thousands of small identities in a workbook.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..meaning.quotients import Quotient, QuotientArithmetic, TooLarge
from .nodes import ONE, Node, Product, WeightedSum

_FIELD = 16  # bits for each variable's exponent
_MOST_PRODUCTS = 400_000  # of two terms, in one identity. That takes about a second.


@dataclass(frozen=True, eq=False)
class _Polynomial:
    """A polynomial, as the coefficient of each monomial. No exponent exceeds `degree`.

    A monomial is packed into one integer, with a bit field for each variable's exponent, so adding
    two such integers multiplies the monomials.
    """

    terms: dict[int, Fraction]
    degree: int

    def __bool__(self) -> bool:
        return bool(self.terms)


def is_zero(nodes: Sequence[Node], expanded: Iterable[int]) -> bool:
    """Return whether the last `expanded` node is shown to be zero, with the rest as variables."""
    expansion = _Expansion(nodes)
    try:
        return not [expansion.expanded(number) for number in sorted(expanded)][-1].numerator
    except TooLarge:
        return False


class _Expansion:
    def __init__(self, nodes: Sequence[Node]) -> None:
        self._nodes, self._products, self._variables = nodes, 0, 0
        self._known = {ONE: Quotient(_Polynomial({0: Fraction(1)}, 0), Counter())}
        self._arithmetic = QuotientArithmetic(self._add, self._multiply)

    def expanded(self, number: int) -> Quotient:
        node = self._nodes[number]
        if isinstance(node, WeightedSum):
            found = self._arithmetic.total([self._scaled(*term) for term in node.terms])
        else:
            assert isinstance(node, Product)
            operation = self._arithmetic.over if node.is_quotient else self._arithmetic.times
            found = operation(self._of(node.left), self._of(node.right))
        self._known[number] = found
        return found

    def _of(self, number: int) -> Quotient:
        if number not in self._known:
            variable = _Polynomial({1 << _FIELD * self._variables: Fraction(1)}, 1)
            self._known[number] = Quotient(variable, Counter())
            self._variables += 1
        return self._known[number]

    def _scaled(self, scale: Fraction, number: int) -> Quotient:
        polynomial, denominator = self._of(number)
        terms = {monomial: scale * factor for monomial, factor in polynomial.terms.items()}
        return Quotient(_Polynomial(terms, polynomial.degree), denominator)

    def _add(self, parts: Iterable[_Polynomial]) -> _Polynomial:
        terms, degree = dict[int, Fraction](), 0
        for part in parts:
            self._count(len(part.terms))
            degree = max(degree, part.degree)
            for monomial, factor in part.terms.items():
                terms[monomial] = terms.get(monomial, 0) + factor
        return _without_zeros(terms, degree)

    def _multiply(self, left: _Polynomial, right: _Polynomial) -> _Polynomial:
        self._count(len(left.terms) * len(right.terms))
        if (degree := left.degree + right.degree) >> _FIELD:
            raise TooLarge
        terms: dict[int, Fraction] = {}
        for first, a in left.terms.items():
            for second, b in right.terms.items():
                terms[first + second] = terms.get(first + second, 0) + a * b
        return _without_zeros(terms, degree)

    def _count(self, products: int) -> None:
        self._products += products
        if self._products > _MOST_PRODUCTS:
            raise TooLarge


def _without_zeros(terms: dict[int, Fraction], degree: int) -> _Polynomial:
    return _Polynomial({monomial: factor for monomial, factor in terms.items() if factor}, degree)
