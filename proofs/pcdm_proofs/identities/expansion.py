"""Shows that a node is zero by multiplying it out in exact numbers. "Equal" rests on this.

Each node becomes a polynomial over a product of divisors, and is zero if that polynomial is.
sympy's polynomials are not used, since they need a ring for each set of variables, which costs more
than most of the thousands of small identities in a workbook.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, TypeAlias

from .nodes import ONE, Node, Product, WeightedSum

# A monomial is packed into one integer, with a bit field for each variable's exponent. Adding two
# such integers multiplies the monomials.
Polynomial: TypeAlias = dict[int, Fraction]

_FIELD = 16
_MOST_PRODUCTS = 400_000  # of two terms, in one identity. That takes about a second.
_UNIT: Polynomial = {0: Fraction(1)}


class _TooLarge(Exception):
    pass


class _Quotient(NamedTuple):
    """A polynomial over a product of other nodes' numerators.

    `denominator` gives the power of each of those, by node. No exponent in the numerator exceeds
    `degree`.
    """

    numerator: Polynomial
    denominator: Counter[int]
    degree: int


def is_zero(nodes: Sequence[Node], expanded: Iterable[int]) -> bool:
    """Whether the last `expanded` node is zero, taking the nodes not expanded as free variables."""
    expansion = _Expansion(nodes)
    try:
        return not [expansion.expanded(number) for number in sorted(expanded)][-1].numerator
    except _TooLarge:
        return False


class _Expansion:
    def __init__(self, nodes: Sequence[Node]) -> None:
        self._nodes, self._products, self._variables = nodes, 0, 0
        self._known = {ONE: _Quotient(_UNIT, Counter(), 0)}

    def expanded(self, number: int) -> _Quotient:
        node = self._nodes[number]
        if isinstance(node, WeightedSum):
            found = self._sum(node)
        else:
            assert isinstance(node, Product)
            found = self._product(node)
        self._known[number] = found
        return found

    def _of(self, number: int) -> _Quotient:
        if number not in self._known:
            self._known[number] = _Quotient(
                {1 << _FIELD * self._variables: Fraction(1)}, Counter(), 1
            )
            self._variables += 1
        return self._known[number]

    def _sum(self, node: WeightedSum) -> _Quotient:
        parts = [(scale, self._of(number)) for scale, number in node.terms]
        denominator = reduce(
            Counter.__or__, (part.denominator for _, part in parts), Counter[int]()
        )
        numerator: Polynomial = {}
        degree = 0
        for scale, part in parts:
            widened = self._times_divisors(part, denominator - part.denominator)
            degree = max(degree, widened.degree)
            self._count(len(widened.numerator))
            for monomial, factor in widened.numerator.items():
                numerator[monomial] = numerator.get(monomial, 0) + scale * factor
        return _Quotient(
            {m: factor for m, factor in numerator.items() if factor}, denominator, degree
        )

    def _product(self, node: Product) -> _Quotient:
        left, right = self._of(node.left), self._of(node.right)
        if not node.is_quotient:
            return self._times(left, right)._replace(
                denominator=left.denominator + right.denominator
            )
        if not right.numerator:
            raise _TooLarge  # it never has a value, so there is nothing to say of it
        scaled_up = self._times_divisors(left, right.denominator - left.denominator)
        return scaled_up._replace(
            denominator=left.denominator - right.denominator + Counter([node.right])
        )

    def _times_divisors(self, part: _Quotient, divisors: Counter[int]) -> _Quotient:
        return reduce(self._times, (self._known[number] for number in divisors.elements()), part)

    def _times(self, left: _Quotient, right: _Quotient) -> _Quotient:
        """The product of the two numerators, over the left one's denominator."""
        self._count(len(left.numerator) * len(right.numerator))
        if (degree := left.degree + right.degree) >> _FIELD:
            raise _TooLarge
        numerator: Polynomial = {}
        for first, a in left.numerator.items():
            for second, b in right.numerator.items():
                numerator[first + second] = numerator.get(first + second, 0) + a * b
        return _Quotient(
            {m: factor for m, factor in numerator.items() if factor}, left.denominator, degree
        )

    def _count(self, products: int) -> None:
        self._products += products
        if self._products > _MOST_PRODUCTS:
            raise _TooLarge
