"""Shows that a node is zero by multiplying it out, in exact numbers. "Equal" rests on this.

sympy's polynomials need a ring for each set of variables, which costs more than most of the
thousands of small identities in a workbook.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple, TypeAlias

from .nodes import ONE, Node, Product, Sum

# A monomial is one integer, with a field of bits for each variable's power. So adding multiplies.
Polynomial: TypeAlias = dict[int, Fraction]

_FIELD = 16
_MOST_PRODUCTS = 400_000  # of two terms, in one identity. That takes about a second.
_UNIT: Polynomial = {0: Fraction(1)}


class _TooLarge(Exception):
    pass


class _Quotient(NamedTuple):
    """`below` counts the divisors, by their nodes. It stands for what each of those has above.

    No power in `above` is more than `degree`.
    """

    above: Polynomial
    below: Counter[int]
    degree: int


def is_zero(nodes: Sequence[Node], opened: Iterable[int]) -> bool:
    """Whether the last `opened` node is zero for any values of the nodes that are not opened."""
    expansion = _Expansion(nodes)
    try:
        return not [expansion.opened(number) for number in sorted(opened)][-1].above
    except _TooLarge:
        return False


class _Expansion:
    def __init__(self, nodes: Sequence[Node]) -> None:
        self._nodes, self._products, self._variables = nodes, 0, 0
        self._known = {ONE: _Quotient(_UNIT, Counter(), 0)}

    def opened(self, number: int) -> _Quotient:
        node = self._nodes[number]
        if isinstance(node, Sum):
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

    def _sum(self, node: Sum) -> _Quotient:
        parts = [(scale, self._of(number)) for scale, number in node.terms]
        below = reduce(Counter.__or__, (part.below for _, part in parts), Counter[int]())
        above: Polynomial = {}
        degree = 0
        for scale, part in parts:
            widened = self._times_divisors(part, below - part.below)
            degree = max(degree, widened.degree)
            self._count(len(widened.above))
            for monomial, factor in widened.above.items():
                above[monomial] = above.get(monomial, 0) + scale * factor
        return _Quotient({m: factor for m, factor in above.items() if factor}, below, degree)

    def _product(self, node: Product) -> _Quotient:
        left, right = self._of(node.left), self._of(node.right)
        if not node.is_quotient:
            return self._times(left, right)._replace(below=left.below + right.below)
        if not right.above:
            raise _TooLarge  # it never has a value, so there is nothing to say of it
        top = self._times_divisors(left, right.below - left.below)
        return top._replace(below=left.below - right.below + Counter([node.right]))

    def _times_divisors(self, part: _Quotient, divisors: Counter[int]) -> _Quotient:
        return reduce(self._times, (self._known[number] for number in divisors.elements()), part)

    def _times(self, left: _Quotient, right: _Quotient) -> _Quotient:
        """What each has above, multiplied."""
        self._count(len(left.above) * len(right.above))
        if (degree := left.degree + right.degree) >> _FIELD:
            raise _TooLarge
        above: Polynomial = {}
        for first, a in left.above.items():
            for second, b in right.above.items():
                above[first + second] = above.get(first + second, 0) + a * b
        return _Quotient({m: factor for m, factor in above.items() if factor}, left.below, degree)

    def _count(self, products: int) -> None:
        self._products += products
        if self._products > _MOST_PRODUCTS:
            raise _TooLarge
