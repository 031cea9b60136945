"""Holds each calculation once, so that two are proved equal by being the same `Multiple`.

This is hash-consing, up to algebra. A node's *hash* is its value at two random points, modulo a
large prime. If a new node's hash is a multiple of an old node's, their difference is multiplied out
in exact numbers, and they are merged only if it is zero. So hashes choose what to try, and prove
nothing. A node's operands have been merged already, which keeps each such proof small.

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
from .nodes import ONE, Atom, Multiple, Node, Product, WeightedSum, operands

FLOOR = "floor at zero"
NOTHING = Multiple(Fraction(0), ONE)
_PRIME = 2**255 - 19
# Any residue is a fraction with parts near the prime's root, so only a far simpler one is believed.
_LARGEST_PART = isqrt(_PRIME) >> 20
_UNIT = Fraction(1)


class IdentityGraph:
    """A graph of calculations, in which equal ones share a node."""

    def __init__(self) -> None:
        self.nodes: list[Node] = [Atom(1)]
        self._hashes: list[tuple[int, int]] = [(1, 1)]
        self._ranges: list[Interval] = [Interval.exactly(_UNIT)]
        self._divides, self._has_functions = [False], [False]
        self._made: dict[tuple[type, Node], Multiple] = {}
        # Dividing a node's first hash by its second cancels any constant factor, so that ratio
        # finds the node from any multiple of it. A product's ratio is the product of the ratios.
        self._hash_ratios, self._by_hash_ratio = [1], {1: ONE}
        self._random = random.Random(0)

    def input(self, name: Hashable, allowed: Interval = ANY) -> Multiple:
        """Return the node for an input that takes values in the range `allowed`."""
        return self._atom(Atom(name), allowed)

    def function(self, meaning: Hashable, argument: Multiple) -> Multiple:
        """An uninterpreted function: it is known only that equal arguments give equal values."""
        return self._atom(Atom(meaning, argument), ANY)

    def total(self, parts: Iterable[Multiple]) -> Multiple:
        """Return the sum of the parts, with like terms collected."""
        scales: dict[int, Fraction] = {}
        for scale, node in parts:
            scales[node] = scales[node] + scale if node in scales else scale
        terms = [Multiple(scales[node], node) for node in sorted(scales) if scales[node]]
        if len(terms) <= 1:
            return terms[0] if terms else NOTHING
        return self._merged(WeightedSum(tuple(terms)))

    def minus(self, left: Multiple, right: Multiple) -> Multiple:
        """Return the difference `left - right`."""
        return self.total([left, scaled(right, -_UNIT)])

    def times(self, left: Multiple, right: Multiple) -> Multiple:
        """Return the product of two values."""
        first, second = sorted((left.node, right.node))
        found = Multiple(_UNIT, second) if first == ONE else self._merged(Product(first, second))
        return scaled(found, left.scale * right.scale)

    def over(self, numerator: Multiple, denominator: Multiple) -> Multiple:
        """Return a quotient, or raise ZeroDivisionError if the divisor is always zero."""
        scale = numerator.scale / denominator.scale
        if denominator.node == ONE or not scale:
            return scaled(Multiple(_UNIT, numerator.node), scale)
        return scaled(
            self._merged(Product(numerator.node, denominator.node, is_quotient=True)), scale
        )

    def floored(self, value: Multiple) -> Multiple:
        """max(value, 0). Since max(-x, 0) is max(x, 0) - x, one atom serves for x and for -x."""
        span = self.range_of(value)
        if span.least >= 0:
            return value
        if span.most <= 0:
            return NOTHING
        own = Multiple(_UNIT, value.node)
        floor = self._atom(Atom(FLOOR, own), Interval.where(">=", Fraction(0)))
        return scaled(floor if value.scale > 0 else self.minus(floor, own), abs(value.scale))

    def range_of(self, value: Multiple) -> Interval:
        """An interval that holds the value, and any expression that has been merged with it.

        A merged expression may have a value where this node divides by zero. If the node is a ratio
        of polynomials, the interval's ends still hold there by continuity. If it also contains a
        function, that argument fails, and nothing is claimed.
        """
        node = value.node
        if self._divides[node] and self._has_functions[node]:
            return ANY
        return intervals.scaled(Interval.between(*self._ranges[node][:2]), value.scale)

    def always_has_value(self, node: int) -> bool:
        """Return whether no divisor behind a node can leave it undefined."""
        return not self._divides[node]

    def as_product(
        self, node: int, known: Iterable[tuple[int, int]]
    ) -> Iterator[tuple[int, int, Multiple]]:
        """Find, for each pair (a, b), any existing c for which the node is ac/b."""
        for a, b in known:
            wanted = (
                self._hash_ratios[node]
                * self._hash_ratios[b]
                * _modular_inverse(self._hash_ratios[a])
                % _PRIME
            )
            if (old := self._by_hash_ratio.get(wanted)) is not None:
                made = self._multiplied([(a, False), (old, False), (b, True)])
                if made.node == node:
                    yield a, b, Multiple(1 / made.scale, old)

    def has_floor(self, node: int) -> bool:
        """Return whether the graph already holds `max(node, 0)`."""
        return (Atom, Atom(FLOOR, Multiple(_UNIT, node))) in self._made

    def product_of(self, node: int, factors: Iterable[int], most: int = 3) -> bool:
        """Whether the node is proved to be a product of a few of these, or of their inverses."""
        ratios = {self._hash_ratios[f]: (f, False) for f in factors}
        ratios |= {_modular_inverse(ratio): (f, True) for ratio, (f, _) in ratios.items()}
        paths: dict[int, list[tuple[int, bool]]] = {self._hash_ratios[node]: []}
        for _ in range(most):
            for left, path in paths.items():
                if left in ratios and self._multiplied([*path, ratios[left]]).node == node:
                    return True
            inverses = {_modular_inverse(ratio): step for ratio, step in ratios.items()}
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
            self._made[Atom, atom] = self._committed(
                (self._random_residue(), self._random_residue()), allowed
            )
        return self._made[Atom, atom]

    def _random_residue(self) -> int:
        return self._random.randrange(1, _PRIME)

    def _merged(self, node: Node) -> Multiple:
        if (type(node), node) not in self._made:
            self._made[type(node), node] = self._old_or_new(node)
        return self._made[type(node), node]

    def _old_or_new(self, node: Node) -> Multiple:
        """An existing multiple that is proved equal to the node, or else the node, newly added."""
        first, second = (
            _hash_of(node, {n: self._hashes[n][point] for n in operands(node)}) for point in (0, 1)
        )
        self.nodes.append(node)
        if (old := self._candidate(first, second)) and self._is_proved(old, first):
            self.nodes.pop()
            return old
        if not (first and second):  # a zero that was too hard to prove, and cannot be a divisor
            first, second = self._random_residue(), self._random_residue()
        return self._committed((first, second), self._range(node))

    def _candidate(self, first: int, second: int) -> Multiple | None:
        """The multiple of an existing node that these hashes suggest, if there is one."""
        if not (first and second):
            return NOTHING
        old = self._by_hash_ratio.get(first * _modular_inverse(second) % _PRIME)
        if old is None:
            return None
        scale = _rational_reconstruction(first * _modular_inverse(self._hashes[old][0]) % _PRIME)
        return Multiple(scale, old) if scale else None

    def _committed(self, hashes: tuple[int, int], span: Interval) -> Multiple:
        """Keeps the last node, and records its hashes and range."""
        number, node = len(self.nodes) - 1, self.nodes[-1]
        parts = operands(node)
        if isinstance(node, Atom) and node.argument:
            parts = [node.argument.node]
        is_function = isinstance(node, Atom) and bool(parts)
        is_quotient = isinstance(node, Product) and node.is_quotient
        self._divides.append(is_quotient or any(self._divides[part] for part in parts))
        self._has_functions.append(is_function or any(self._has_functions[p] for p in parts))
        self._hashes.append(hashes)
        self._ranges.append(span)
        self._hash_ratios.append(hashes[0] * _modular_inverse(hashes[1]) % _PRIME)
        self._by_hash_ratio.setdefault(self._hash_ratios[-1], number)
        return Multiple(_UNIT, number)

    def _range(self, node: Node) -> Interval:
        if isinstance(node, WeightedSum):
            return reduce(
                intervals.plus, (intervals.scaled(self._ranges[n], k) for k, n in node.terms)
            )
        assert isinstance(node, Product)
        right = self._ranges[node.right]
        return intervals.times(
            self._ranges[node.left], intervals.inverse(right) if node.is_quotient else right
        )

    def _is_proved(self, old: Multiple, own_hash: int) -> bool:
        """Whether the last node is this multiple of an old one."""
        new = len(self.nodes) - 1
        self.nodes.append(WeightedSum((Multiple(_UNIT, new), scaled(old, -_UNIT))))
        try:
            return is_zero(self.nodes, self._nodes_to_expand(own_hash))
        finally:
            self.nodes.pop()

    def _nodes_to_expand(self, own_hash: int) -> list[int]:
        """The nodes that must be multiplied out for the last node to cancel to zero.

        Working down from the last, each operand is given a random value. If the last node's hash is
        still zero, that operand can stay a variable, and nothing below it need be expanded.
        """
        last = len(self.nodes) - 1
        values = {last: 0}
        expanded, waiting = list[int](), [-last]
        while waiting:
            number = -heapq.heappop(waiting)
            if isinstance(self.nodes[number], Atom):
                continue
            if expanded and not (trial := self._changed(number, expanded, values)).get(last):
                values |= trial
                continue
            expanded.append(number)
            for part in set(operands(self.nodes[number])):
                if part not in values:
                    values[part] = own_hash if part == last - 1 else self._hashes[part][0]
                    heapq.heappush(waiting, -part)
        return expanded

    def _changed(
        self, number: int, expanded: list[int], values: Mapping[int, int]
    ) -> dict[int, int]:
        """The hashes that change if this node is given a random one."""
        changes = {number: self._random_residue()}
        for above in reversed(expanded):
            parts = operands(self.nodes[above])
            if not changes.keys().isdisjoint(parts):
                known = {part: changes.get(part, values[part]) for part in parts}
                changes[above] = _hash_of(self.nodes[above], known)
        return changes


def scaled(value: Multiple, factor: Fraction) -> Multiple:
    """Multiply a multiple of a node by a constant."""
    scale = value.scale * factor
    return Multiple(scale, value.node) if scale else NOTHING


def _hash_of(node: Node, values: Mapping[int, int]) -> int:
    if isinstance(node, WeightedSum):
        return (
            sum(k.numerator * _modular_inverse(k.denominator) * values[n] for k, n in node.terms)
            % _PRIME
        )
    assert isinstance(node, Product)
    right = values[node.right]
    if node.is_quotient and right:
        right = _modular_inverse(right)
    return values[node.left] * right % _PRIME


@lru_cache(maxsize=16_384)
def _modular_inverse(residue: int) -> int:
    return pow(residue % _PRIME or 1, -1, _PRIME)


def _rational_reconstruction(residue: int) -> Fraction | None:
    """The simple fraction with this residue, if there is one, by Euclid's algorithm."""
    (a, x), (b, y) = (_PRIME, 0), (residue, 1)
    while b > _LARGEST_PART:
        (a, x), (b, y) = (b, y), (a % b, x - a // b * y)
    return Fraction(b, y) if abs(y) <= _LARGEST_PART else None
