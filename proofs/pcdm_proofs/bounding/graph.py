"""Expressions as a graph of the inputs that vary, with all that is fixed worked out exactly."""

import math
import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step

from ..meaning.fold import Fold
from ..meaning.interval import Interval

# A number, or else the place of a node.
Value: TypeAlias = Fraction | int


class BoundingNode(NamedTuple):
    """One operation in a `BoundingGraph`.

    A "sum" adds `number` and each of its parts times its weight. A "floor" is at zero.

    `name` is an input's, or a divisor as it is written.
    """

    kind: Literal["input", "sum", "times", "over", "floor"]
    parts: tuple[int, ...] = ()
    weights: tuple[Fraction, ...] = ()
    number: Fraction = Fraction()
    name: str = ""


class BoundingGraph:
    """A graph of calculations to bound, in which each node comes after its parts.

    `inputs` has the ends of each input that varies.
    """

    def __init__(self, steps: Mapping[str, Step], spans: Mapping[str, Interval]) -> None:
        self.nodes: list[BoundingNode] = []
        self.inputs: dict[str, tuple[Fraction, Fraction]] = {}
        self._steps, self._spans = steps, spans
        self._figures: dict[str, Value] = {}
        self._places: dict[BoundingNode, int] = {}
        self._middles: list[float] = []

    def add(self, term: t.Term) -> Value:
        """Add a term to the graph. Every input behind it must be bounded."""
        return _Builder(self, is_formula=False).of(term)

    def figure(self, name: str) -> Value:
        """Return a figure's node or constant value, building it on first use."""
        if name not in self._figures:
            expression = self._steps[name].expression
            if expression is None:
                self._figures[name] = self._input(name)
            else:
                self._figures[name] = _Builder(self, is_formula=True).of(expression)
        return self._figures[name]

    def node(self, node: BoundingNode) -> int:
        """Return a node's position, adding the node if it is new."""
        if node not in self._places:
            self._places[node] = len(self.nodes)
            self.nodes.append(node)
        return self._places[node]

    def place(self, value: Value) -> int:
        """Return the position of a value, making a node for it if it is a constant."""
        return (
            self.node(BoundingNode("sum", number=value)) if isinstance(value, Fraction) else value
        )

    def middle(self, place: int) -> float:
        """About what a node comes to in the middle of the box, or NaN."""
        for node in self.nodes[len(self._middles) : place + 1]:
            try:
                self._middles.append(self._at_middle(node))
            except ArithmeticError:
                self._middles.append(math.nan)
        return self._middles[place]

    def _at_middle(self, node: BoundingNode) -> float:
        parts = [self._middles[part] for part in node.parts]
        match node.kind:
            case "input":
                return float(sum(self.inputs[node.name]) / 2)
            case "times":
                return parts[0] * parts[1]
            case "over":
                return parts[0] / parts[1]
            case "floor":
                return max(parts[0], 0)
        return float(node.number) + sum(map(operator.mul, parts, map(float, node.weights)))

    def _input(self, name: str) -> Value:
        low, high = self._spans[name].ends
        if low == high:
            return low
        self.inputs[name] = low, high
        return self.node(BoundingNode("input", name=name))


@dataclass(frozen=True)
class _Builder(Fold[Value]):
    """Adds expressions to a `BoundingGraph`.

    A bound on a formula need hold only where it has a value, so there zero times x is zero.

    Outside a formula nothing is dropped, since a zero divisor there must be seen.
    """

    graph: BoundingGraph
    is_formula: bool

    def figure(self, name: str) -> Value:
        return self.graph.figure(name)

    def number(self, value: Fraction) -> Value:
        return value

    def total(self, parts: Sequence[Value]) -> Value:
        return self._sum([(part, 1) for part in parts])

    def minus(self, left: Value, right: Value) -> Value:
        return self._sum([(left, 1), (right, -1)])

    def times(self, left: Value, right: Value) -> Value:
        if isinstance(left, Fraction):
            return self._sum([(right, left)])
        if isinstance(right, Fraction):
            return self._sum([(left, right)])
        return self.graph.node(BoundingNode("times", (left, right)))

    def over(self, numerator: Value, denominator: Value, written: t.Over) -> Value:
        if isinstance(denominator, Fraction) and denominator:
            return self._sum([(numerator, 1 / denominator)])
        if self.is_formula and isinstance(numerator, Fraction) and not numerator:
            return numerator
        parts = self.graph.place(numerator), self.graph.place(denominator)
        return self.graph.node(BoundingNode("over", parts, name=str(written.right)))

    def lowest(self, left: Value, right: Value) -> Value:
        return self._limit(left, right, -1)

    def highest(self, left: Value, right: Value) -> Value:
        return self._limit(left, right, 1)

    def _limit(self, left: Value, right: Value, sign: int) -> Value:
        """Build a cap or floor: max(x, b) is b + max(x - b, 0), min(x, b) is b - max(b - x, 0)."""
        free, bound = (right, left) if isinstance(left, Fraction) else (left, right)
        excess = self._sum([(free, sign), (bound, -sign)])
        if isinstance(excess, Fraction):
            return self._sum([(bound, 1), (max(excess, Fraction()), sign)])
        return self._sum([(bound, 1), (self.graph.node(BoundingNode("floor", (excess,))), sign)])

    def _sum(self, terms: Sequence[tuple[Value, Fraction | int]]) -> Value:
        number, parts, weights = Fraction(), list[int](), list[Fraction]()
        for part, weight in terms:
            if isinstance(part, Fraction):
                number += part * weight
            elif weight or not self.is_formula:
                parts.append(part)
                weights.append(Fraction(weight))
        if not parts:
            return number
        if weights == [1] and not number:
            return parts[0]
        return self.graph.node(BoundingNode("sum", tuple(parts), tuple(weights), number))
