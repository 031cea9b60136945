"""Holds each calculation once, so that two are proved equal by being the same `Multiple`.

Every node has a *print*: its value at two random points, modulo a prime. When a new node's print is
a multiple of an old one's, the two are multiplied out as far down as need be, and are merged only
if they cancel. So prints choose what to try, and prove nothing. Since all that a node is made from
has been merged already, each such proof is small.

Merged nodes are the same ratio of polynomials in the atoms, and so are equal wherever both have a
value.
"""

import heapq
import random
from collections.abc import Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from math import isqrt

from ..meaning.interval import ANY, Interval
from ..rules import interval_arithmetic as intervals
from .expansion import is_zero
from .nodes import ONE, Atom, Multiple, Node, Product, Sum, operands

FLOOR = "floor at zero"
NOTHING = Multiple(Fraction(0), ONE)
_PRIME = 2**255 - 19
_LARGEST_PART = isqrt(_PRIME) >> 20  # of a scale that prints suggest. Any residue has a larger one.
_UNIT = Fraction(1)


class Graph:
    def __init__(self) -> None:
        self.nodes: list[Node] = [Atom(1)]
        self._prints: list[tuple[int, int]] = [(1, 1)]
        self._ranges: list[Interval] = [Interval.exactly(_UNIT)]
        self._divides, self._has_functions = [False], [False]
        self._made: dict[tuple[type, Node], Multiple] = {}
        # That of a node's two prints is the same for all its multiples, and multiplies as it does.
        self._ratios, self._by_ratio = [1], {1: ONE}
        self._random = random.Random(0)

    def input(self, name: Hashable, allowed: Interval = ANY) -> Multiple:
        return self._atom(Atom(name), allowed)

    def function(self, meaning: Hashable, argument: Multiple) -> Multiple:
        """Nothing is known of it, but that equal arguments give equal values."""
        return self._atom(Atom(meaning, argument), ANY)

    def total(self, parts: Iterable[Multiple]) -> Multiple:
        scales: dict[int, Fraction] = {}
        for scale, node in parts:
            scales[node] = scales[node] + scale if node in scales else scale
        terms = [Multiple(scales[node], node) for node in sorted(scales) if scales[node]]
        if len(terms) <= 1:
            return terms[0] if terms else NOTHING
        return self._merged(Sum(tuple(terms)))

    def minus(self, left: Multiple, right: Multiple) -> Multiple:
        return self.total([left, scaled(right, -_UNIT)])

    def times(self, left: Multiple, right: Multiple) -> Multiple:
        first, second = sorted((left.node, right.node))
        found = Multiple(_UNIT, second) if first == ONE else self._merged(Product(first, second))
        return scaled(found, left.scale * right.scale)

    def over(self, top: Multiple, bottom: Multiple) -> Multiple:
        """Raises ZeroDivisionError if the divisor is always zero."""
        scale = top.scale / bottom.scale
        if bottom.node == ONE or not scale:
            return scaled(Multiple(_UNIT, top.node), scale)
        return scaled(self._merged(Product(top.node, bottom.node, is_quotient=True)), scale)

    def floored(self, value: Multiple) -> Multiple:
        """max(value, 0). That of -x is that of x, less x, so one atom serves for both."""
        span = self.range_of(value)
        if span.least >= 0:
            return value
        if span.most <= 0:
            return NOTHING
        own = Multiple(_UNIT, value.node)
        floor = self._atom(Atom(FLOOR, own), Interval.where(">=", Fraction(0)))
        return scaled(floor if value.scale > 0 else self.minus(floor, own), abs(value.scale))

    def range_of(self, value: Multiple) -> Interval:
        """It holds for anything that is merged with the value, wherever that has one.

        The node itself may lack a value there. If it has no function in it, that is so only on a
        thin set, and its ends hold by continuity. Otherwise nothing is claimed.
        """
        node = value.node
        if self._divides[node] and self._has_functions[node]:
            return ANY
        return intervals.scaled(Interval.between(*self._ranges[node][:2]), value.scale)

    def always_has_value(self, node: int) -> bool:
        return not self._divides[node]

    def as_product(
        self, node: int, known: Iterable[tuple[int, int]]
    ) -> Iterator[tuple[int, int, Multiple]]:
        """For pairs of nodes (a, b), any old multiple c for which the node is proved to be ac/b."""
        for a, b in known:
            wanted = self._ratios[node] * self._ratios[b] * _inverted(self._ratios[a]) % _PRIME
            if (old := self._by_ratio.get(wanted)) is not None:
                made = self._multiplied([(a, False), (old, False), (b, True)])
                if made.node == node:
                    yield a, b, Multiple(1 / made.scale, old)

    def has_floor(self, node: int) -> bool:
        return (Atom, Atom(FLOOR, Multiple(_UNIT, node))) in self._made

    def product_of(self, node: int, factors: Iterable[int], most: int = 3) -> bool:
        """Whether the node is proved to be a product of a few of these, or of their inverses."""
        ratios = {self._ratios[f]: (f, False) for f in factors}
        ratios |= {_inverted(ratio): (f, True) for ratio, (f, _) in ratios.items()}
        paths: dict[int, list[tuple[int, bool]]] = {self._ratios[node]: []}
        for _ in range(most):
            for left, path in paths.items():
                if left in ratios and self._multiplied([*path, ratios[left]]).node == node:
                    return True
            inverses = {_inverted(ratio): step for ratio, step in ratios.items()}
            paths = {
                left * inverse % _PRIME: [*path, step]
                for left, path in paths.items()
                for inverse, step in inverses.items()
                if len(path) < most - 1
            }
        return False

    def _multiplied(self, steps: Iterable[tuple[int, bool]]) -> Multiple:
        found = Multiple(_UNIT, ONE)
        for factor, is_divisor in steps:
            found = (self.over if is_divisor else self.times)(found, Multiple(_UNIT, factor))
        return found

    def _atom(self, atom: Atom, allowed: Interval) -> Multiple:
        if (Atom, atom) not in self._made:
            self.nodes.append(atom)
            self._made[Atom, atom] = self._kept((self._any(), self._any()), allowed)
        return self._made[Atom, atom]

    def _any(self) -> int:
        return self._random.randrange(1, _PRIME)

    def _merged(self, node: Node) -> Multiple:
        if (type(node), node) not in self._made:
            self._made[type(node), node] = self._old_or_new(node)
        return self._made[type(node), node]

    def _old_or_new(self, node: Node) -> Multiple:
        first, second = (
            _worked(node, {n: self._prints[n][point] for n in operands(node)}) for point in (0, 1)
        )
        self.nodes.append(node)
        if (old := self._alike(first, second)) and self._is_proved(old, first):
            self.nodes.pop()
            return old
        if not (first and second):  # a zero that was too hard to prove, and cannot be a divisor
            first, second = self._any(), self._any()
        return self._kept((first, second), self._range(node))

    def _alike(self, first: int, second: int) -> Multiple | None:
        if not (first and second):
            return NOTHING
        old = self._by_ratio.get(first * _inverted(second) % _PRIME)
        if old is None:
            return None
        scale = _fraction(first * _inverted(self._prints[old][0]) % _PRIME)
        return Multiple(scale, old) if scale else None

    def _kept(self, prints: tuple[int, int], span: Interval) -> Multiple:
        """Makes the last node a lasting one."""
        number, node = len(self.nodes) - 1, self.nodes[-1]
        parts = operands(node)
        if isinstance(node, Atom) and node.argument:
            parts = [node.argument.node]
        is_function = isinstance(node, Atom) and bool(parts)
        is_quotient = isinstance(node, Product) and node.is_quotient
        self._divides.append(is_quotient or any(self._divides[part] for part in parts))
        self._has_functions.append(is_function or any(self._has_functions[p] for p in parts))
        self._prints.append(prints)
        self._ranges.append(span)
        self._ratios.append(prints[0] * _inverted(prints[1]) % _PRIME)
        self._by_ratio.setdefault(self._ratios[-1], number)
        return Multiple(_UNIT, number)

    def _range(self, node: Node) -> Interval:
        if isinstance(node, Sum):
            return reduce(
                intervals.plus, (intervals.scaled(self._ranges[n], k) for k, n in node.terms)
            )
        assert isinstance(node, Product)
        right = self._ranges[node.right]
        return intervals.times(
            self._ranges[node.left], intervals.inverse(right) if node.is_quotient else right
        )

    def _is_proved(self, old: Multiple, own_print: int) -> bool:
        """Whether the last node is this multiple of an old one."""
        new = len(self.nodes) - 1
        self.nodes.append(Sum((Multiple(_UNIT, new), scaled(old, -_UNIT))))
        try:
            return is_zero(self.nodes, self._to_open(own_print))
        finally:
            self.nodes.pop()

    def _to_open(self, own_print: int) -> list[int]:
        """The nodes that must be written out for the last one to cancel.

        From the latest down, each is given a random value. If the last is still zero, that node can
        stay a variable, and nothing below it need be looked at.
        """
        top = len(self.nodes) - 1
        values = {top: 0}
        opened, waiting = list[int](), [-top]
        while waiting:
            number = -heapq.heappop(waiting)
            if isinstance(self.nodes[number], Atom):
                continue
            if opened and not (trial := self._changed(number, opened, values)).get(top):
                values |= trial
                continue
            opened.append(number)
            for part in set(operands(self.nodes[number])):
                if part not in values:
                    values[part] = own_print if part == top - 1 else self._prints[part][0]
                    heapq.heappush(waiting, -part)
        return opened

    def _changed(self, number: int, opened: list[int], values: Mapping[int, int]) -> dict[int, int]:
        """The values that change if this node has a random one."""
        changes = {number: self._any()}
        for above in reversed(opened):
            parts = operands(self.nodes[above])
            if not changes.keys().isdisjoint(parts):
                known = {part: changes.get(part, values[part]) for part in parts}
                changes[above] = _worked(self.nodes[above], known)
        return changes


def scaled(value: Multiple, factor: Fraction) -> Multiple:
    scale = value.scale * factor
    return Multiple(scale, value.node) if scale else NOTHING


def _worked(node: Node, values: Mapping[int, int]) -> int:
    if isinstance(node, Sum):
        return (
            sum(k.numerator * _inverted(k.denominator) * values[n] for k, n in node.terms) % _PRIME
        )
    assert isinstance(node, Product)
    right = values[node.right]
    if node.is_quotient and right:
        right = _inverted(right)
    return values[node.left] * right % _PRIME


@lru_cache(maxsize=16_384)
def _inverted(residue: int) -> int:
    return pow(residue % _PRIME or 1, -1, _PRIME)


def _fraction(residue: int) -> Fraction | None:
    """The simple fraction with this residue, by Euclid's algorithm, if there is one."""
    (a, x), (b, y) = (_PRIME, 0), (residue, 1)
    while b > _LARGEST_PART:
        (a, x), (b, y) = (b, y), (a % b, x - a // b * y)
    return Fraction(b, y) if abs(y) <= _LARGEST_PART else None
