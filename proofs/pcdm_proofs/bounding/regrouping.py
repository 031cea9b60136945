"""Regroups expressions so that their enclosures are tighter.

Each product or quotient brings an error of its own, so a / t + b / t is enclosed better as
(a + b) / t, and a small change in a quotient as a quotient of small changes. A cap or floor that
cannot act is taken out, since it would keep such terms apart.

Regrouping can drop a divisor, so it is used only where no divisor can be zero.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from .enclosure import over_whole_box
from .graph import BoundingGraph, BoundingNode, Value

_NEAR = 0.25  # the part by which twins may differ. It bears on tightness alone.

_Terms: TypeAlias = Iterable[tuple[Value, Fraction | int]]


class _Shared(NamedTuple):
    """A node that several terms have in the same role."""

    role: Literal["divisor", "factor", "dividend"]
    place: int


def regrouped(graph: BoundingGraph, values: Sequence[Value]) -> list[Value]:
    """Rewrite each value as one that is equal throughout the box, adding nodes to the graph."""
    written = list(graph.nodes)
    floors = {place: node.parts[0] for place, node in enumerate(written) if node.kind == "floor"}
    first = _Regrouping(graph, written, {})
    signs = _signs(graph, [first.values[part] for part in floors.values()])
    second = _Regrouping(graph, written, dict(zip(floors, signs, strict=True)))

    divisors = {place: node.parts[1] for place, node in enumerate(written) if node.kind == "over"}
    signs = _signs(graph, [second.values[part] for part in divisors.values()])
    in_doubt = {place for place, sign in zip(divisors, signs, strict=True) if not sign}
    for place, node in enumerate(written):
        if not in_doubt.isdisjoint(node.parts):
            in_doubt.add(place)
    return [v if isinstance(v, Fraction) or v in in_doubt else second.values[v] for v in values]


def _signs(graph: BoundingGraph, values: Sequence[Value]) -> list[int]:
    """Return 1 or -1 for each value that has that sign throughout the box, and otherwise 0."""
    return [1 if low > 0 else -1 if high < 0 else 0 for low, high in over_whole_box(graph, values)]


class _Regrouping:
    """Rewrites a graph one node at a time.

    `values` has the new form of each written node. `signs` are of what each floor is given.
    """

    def __init__(
        self, graph: BoundingGraph, written: Sequence[BoundingNode], signs: Mapping[int, int]
    ) -> None:
        self.graph = graph
        self.values: list[Value] = []
        self._changes: dict[tuple[int, int], Value] = {}
        for place, node in enumerate(written):
            self.values.append(self._value(place, node, signs.get(place, 0)))

    def _value(self, place: int, node: BoundingNode, sign: int) -> Value:
        parts = [self.values[part] for part in node.parts]
        match node.kind:
            case "sum":
                return self._sum([(node.number, 1), *zip(parts, node.weights, strict=True)])
            case "times":
                return self._times(*parts)
            case "over":
                return self._over(*parts)
            case "floor" if sign:
                return parts[0] if sign > 0 else Fraction()
            case "floor":
                return self.graph.node(node._replace(parts=(self.graph.place(parts[0]),)))
        return place

    def _sum(self, terms: _Terms) -> Value:
        number, weights = self._collected(terms)
        while group := self._largest_group(weights):
            shared, places = group
            joined = self._joined(shared, {place: weights.pop(place) for place in places})
            number, weights = self._collected([(number, 1), *weights.items(), (joined, 1)])
        changes = []
        for one in [place for place, weight in weights.items() if weight > 0]:
            opposites = (place for place, weight in weights.items() if weight == -weights[one])
            other = next((place for place in opposites if self._are_twins(one, place)), None)
            if other is not None:
                del weights[other]
                changes.append((self._change(one, other), weights.pop(one)))
        return self._as_they_are([(number, 1), *weights.items(), *changes])

    def _largest_group(self, places: Iterable[int]) -> tuple[_Shared, list[int]] | None:
        groups: dict[_Shared, list[int]] = defaultdict(list)
        for place in places:
            for shared in dict.fromkeys(self._could_share(place)):
                groups[shared].append(place)
        joinable = (
            (shared, members)
            for shared, members in groups.items()
            if len(members) == 2 or (len(members) > 2 and shared.role != "dividend")
        )
        return max(joinable, key=lambda group: len(group[1]), default=None)

    def _are_twins(self, one: int, other: int) -> bool:
        """Return whether two nodes look like one product or quotient before and after a change."""
        first, second = self.graph.nodes[one], self.graph.nodes[other]
        if first.kind != second.kind or first.kind not in ("times", "over"):
            return False
        pairs = zip(first.parts, second.parts, strict=True)
        return all(math.isclose(*map(self.graph.middle, pair), rel_tol=_NEAR) for pair in pairs)

    def _change(self, one: int, other: int) -> Value:
        """One twin less the other, in terms of the changes in their parts."""
        if (one, other) not in self._changes:
            (a, b), (c, d) = self.graph.nodes[one].parts, self.graph.nodes[other].parts
            left, right = self._sum([(a, 1), (c, -1)]), self._sum([(b, 1), (d, -1)])
            if self.graph.nodes[one].kind == "times":  # a b - c d = (a - c) b + c (b - d)
                found = self._as_they_are([(self._times(left, b), 1), (self._times(c, right), 1)])
            else:  # a / b - c / d = ((a - c) - (c / d) (b - d)) / b
                numerator = self._as_they_are([(left, 1), (self._times(other, right), -1)])
                found = self._over(numerator, b)
            self._changes[one, other] = found
        return self._changes[one, other]

    def _collected(self, terms: _Terms) -> tuple[Fraction, dict[int, Fraction]]:
        number, weights = Fraction(), defaultdict[int, Fraction](Fraction)
        for value, weight in terms:
            if isinstance(value, Fraction):
                number += value * weight
            elif (node := self.graph.nodes[value]).kind == "sum":
                number += node.number * weight
                for part, inner in zip(node.parts, node.weights, strict=True):
                    weights[part] += inner * weight
            else:
                weights[value] += weight
        return number, {place: weights[place] for place in sorted(weights) if weights[place]}

    def _as_they_are(self, terms: _Terms) -> Value:
        number, weights = self._collected(terms)
        if not weights:
            return number
        if list(weights.values()) == [1] and not number:
            return next(iter(weights))
        return self.graph.node(BoundingNode("sum", tuple(weights), tuple(weights.values()), number))

    def _could_share(self, place: int) -> Iterator[_Shared]:
        node = self.graph.nodes[place]
        if node.kind == "over":
            yield _Shared("divisor", node.parts[1])
            yield _Shared("dividend", node.parts[0])
        elif node.kind == "times":
            for part in node.parts:
                yield _Shared("factor", part)
            for inner in (self.graph.nodes[part] for part in node.parts):
                if inner.kind == "over":
                    yield _Shared("divisor", inner.parts[1])

    def _joined(self, shared: _Shared, weights: Mapping[int, Fraction]) -> Value:
        rests = [(self._without(shared, place), weight) for place, weight in weights.items()]
        if shared.role == "divisor":
            return self._over(self._sum(rests), shared.place)
        if shared.role == "factor":
            return self._times(shared.place, self._sum(rests))
        # m a / b + n a / d is (a / b) × (m d + n b) / d.
        (b, m), (d, n) = rests
        return self._times(self._over(shared.place, b), self._over(self._sum([(d, m), (b, n)]), d))

    def _without(self, shared: _Shared, place: int) -> Value:
        """Return what is left of a term when a shared part is taken out."""
        node = self.graph.nodes[place]
        first, second = node.parts
        if node.kind == "over":
            return first if shared.role == "divisor" else second
        if shared.role == "factor":
            return second if first == shared.place else first
        if not self._is_over(first, shared.place):
            first, second = second, first
        return self._times(self.graph.nodes[first].parts[0], second)

    def _is_over(self, place: int, divisor: int) -> bool:
        node = self.graph.nodes[place]
        return node.kind == "over" and node.parts[1] == divisor

    def _times(self, left: Value, right: Value) -> Value:
        (m, a), (n, b) = self._multiple(left), self._multiple(right)
        if a is None or b is None:
            return self._scaled(m * n, b if a is None else a)
        return self._scaled(m * n, self.graph.node(BoundingNode("times", (min(a, b), max(a, b)))))

    def _over(self, numerator: Value, denominator: Value) -> Value:
        (m, a), (n, b) = self._multiple(numerator), self._multiple(denominator)
        if not n:  # it is kept, so that the zero is seen
            return self.graph.node(
                BoundingNode("over", (self.graph.place(numerator), self.graph.place(denominator)))
            )
        if b is None:
            return self._scaled(m / n, a)
        if a == b:
            return m / n
        a = self.graph.place(Fraction(1)) if a is None else a
        above, below = self.graph.nodes[a], self.graph.nodes[b]
        if below.kind == "over" and self._is_over(a, below.parts[1]):
            return self._times(m / n, self._over(above.parts[0], below.parts[0]))
        return self._scaled(m / n, self.graph.node(BoundingNode("over", (a, b))))

    def _multiple(self, value: Value) -> tuple[Fraction, int | None]:
        """A number, and the node that it multiplies, if any."""
        number, weights = self._collected([(value, 1)])
        if not weights:
            return number, None
        if len(weights) == 1 and not number:
            ((place, weight),) = weights.items()
            return weight, place
        return Fraction(1), self.graph.place(value)

    def _scaled(self, weight: Fraction, place: int | None) -> Value:
        return weight if place is None else self._as_they_are([(place, weight)])
