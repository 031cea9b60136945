"""Encloses expressions and their derivatives over boxes of inputs."""

import itertools
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step

from ..meaning.input_ranges import Span
from . import affine as a
from .affine import Affine, Array

# A number, or else the place of a node.
Value: TypeAlias = Fraction | int

_CURVED = ("times", "over", "floor")


class Node(NamedTuple):
    """A "sum" is of its parts, each times its weight, and of `number`. A "floor" is at zero."""

    kind: str
    parts: tuple[int, ...] = ()
    weights: tuple[Fraction, ...] = ()
    number: Fraction = Fraction()
    name: str = ""


class Graph:
    """The formulas with all that is fixed worked out exactly. Other inputs must be bounded."""

    def __init__(self, steps: Mapping[str, Step], spans: Mapping[str, Span]) -> None:
        self.nodes: list[Node] = []
        self.inputs: dict[str, tuple[Fraction, Fraction]] = {}
        self._steps, self._spans = steps, spans
        self._figures: dict[str, Value] = {}
        self._places: dict[Node, int] = {}

    def add(self, term: t.Term, owner: str = "") -> Value:
        """Zero times a figure is zero where that has a value, so only with an `owner`."""
        match term:
            case t.Constant(number):
                return number
            case t.Figure(name):
                if name not in self._figures:
                    expression = self._steps[name].expression
                    self._figures[name] = (
                        self._input(name) if expression is None else self.add(expression, name)
                    )
                return self._figures[name]
        parts = [self.add(part, owner) for part in term.args]
        match term, *parts:
            case t.Minus(), left, right:
                return self._sum([(left, 1), (right, -1)], owner)
            case (t.Times(), Fraction() as factor, other) | (
                t.Times(),
                other,
                Fraction() as factor,
            ):
                return self._sum([(other, factor)], owner)
            case t.Times(), left, right:
                return self._node(Node("times", (self._place(left), self._place(right))))
            case t.Over(), top, Fraction() as bottom if bottom:
                return self._sum([(top, 1 / bottom)], owner)
            case t.Over(), Fraction() as top, _ if owner and not top:
                return top
            case t.Over(_, divisor), top, bottom:
                return self._node(
                    Node("over", (self._place(top), self._place(bottom)), name=str(divisor))
                )
            case t.Min() | t.Max(), left, right:
                free, bound = (right, left) if isinstance(left, Fraction) else (left, right)
                sign = 1 if isinstance(term, t.Max) else -1
                excess = self._sum([(free, sign), (bound, -sign)], owner)
                floored = (
                    max(excess, Fraction())
                    if isinstance(excess, Fraction)
                    else self._node(Node("floor", (excess,)))
                )
                return self._sum([(bound, 1), (floored, sign)], owner)
        return self._sum([(part, 1) for part in parts], owner)

    def _input(self, name: str) -> Value:
        low, high = self._spans[name]
        assert low is not None and high is not None
        if low == high:
            return low
        self.inputs[name] = low, high
        return self._node(Node("input", name=name))

    def _sum(self, terms: Sequence[tuple[Value, Fraction | int]], owner: str) -> Value:
        number = sum(
            (part * weight for part, weight in terms if isinstance(part, Fraction)), Fraction()
        )
        moving = [
            (p, Fraction(w)) for p, w in terms if not isinstance(p, Fraction) and (w or not owner)
        ]
        if not moving:
            return number
        if len(moving) == 1 and moving[0][1] == 1 and not number:
            return moving[0][0]
        parts, weights = zip(*moving, strict=True)
        return self._node(Node("sum", parts, weights, number))

    def _place(self, value: Value) -> int:
        return self._node(Node("sum", number=value)) if isinstance(value, Fraction) else value

    def _node(self, node: Node) -> int:
        if node not in self._places:
            self._places[node] = len(self.nodes)
            self.nodes.append(node)
        return self._places[node]


class Enclosure:
    """One pass over a graph. A box gives each input's ends as parts of the way along its range."""

    def __init__(self, graph: Graph, lows: Array, highs: Array, targets: Sequence[int]) -> None:
        self.graph, self.targets = graph, targets
        self._active = self._rows_that_need_each_node()
        self._column = {name: column for column, name in enumerate(graph.inputs)}
        # Each node that is not linear names the error in its value and in its derivative.
        curved = sum(graph.nodes[place].kind in _CURVED for place in self._active)
        self._columns = itertools.count(len(graph.inputs))
        width = 0 if (lows == highs).all() else len(graph.inputs) + 2 * curved  # points need none
        self._shape = len(lows), width
        self._lows, self._highs = lows, highs
        self._values: dict[int, Affine] = {}
        self._floors: dict[int, Affine] = {}
        # For each box, the first divisor that may be zero, and how much each input moves it.
        self.doubts: dict[int, tuple[str, Array]] = {}
        with np.errstate(all="ignore"):
            for place in sorted(self._active):
                self._values[place] = self._named(place, self._value(place, graph.nodes[place]))

    def ends(self) -> tuple[Array, Array]:
        """The least and the most of each box's own target."""
        found = [
            (self._values[at].low[row], self._values[at].high[row])
            for row, at in enumerate(self.targets)
        ]
        lows, highs = np.array(found).T
        return np.nan_to_num(lows, nan=-np.inf, posinf=-np.inf, neginf=-np.inf), np.nan_to_num(
            highs, nan=np.inf, posinf=np.inf, neginf=np.inf
        )

    def gradient(self) -> tuple[Array, Array]:
        """The least and the most of each target's derivative, by box and input."""
        lows, highs = (np.zeros((len(self.targets), len(self.graph.inputs))) for _ in range(2))
        one = a.constant(Fraction(1), self._shape)
        waiting = {at: [a.scaled(one, 1.0 * np.equal(self.targets, at))] for at in self.targets}
        with np.errstate(all="ignore"):
            for place in sorted(self._active, reverse=True):
                node, slope = (
                    self.graph.nodes[place],
                    self._named(place, a.total(waiting.pop(place))),
                )
                if node.kind == "input":
                    column, active = self._column[node.name], self._active[place]
                    lows[:, column], highs[:, column] = (
                        np.where(active, end, 0) for end in (slope.low, slope.high)
                    )
                for part, passed in zip(node.parts, self._passed(place, node, slope), strict=True):
                    if not self._active[place].all() and np.isnan(passed.radius).any():
                        # Another target's NaN is not these rows' concern.
                        idle = ~self._active[place]
                        passed = Affine(*(np.where(idle, 0, each.T).T for each in passed))
                    waiting.setdefault(part, []).append(passed)
        return lows, highs

    def _named(self, place: int, value: Affine) -> Affine:
        is_curved = self.graph.nodes[place].kind in _CURVED
        return a.named(value, next(self._columns)) if is_curved else value

    def _rows_that_need_each_node(self) -> dict[int, np.ndarray[tuple[int], np.dtype[np.bool_]]]:
        active = {at: np.equal(self.targets, at) for at in self.targets}
        for place in range(max(active), -1, -1):
            for part in self.graph.nodes[place].parts if place in active else ():
                active[part] = active[place] | active[part] if part in active else active[place]
        return active

    def _value(self, place: int, node: Node) -> Affine:
        parts = [self._values[part] for part in node.parts]
        match node.kind:
            case "input":
                return self._input(node.name)
            case "times":
                return a.product(*parts)
            case "over":
                for row in np.flatnonzero(
                    self._active[place] & (np.abs(parts[1].centre) <= parts[1].radius)
                ):
                    self.doubts.setdefault(
                        int(row), (node.name, np.abs(parts[1].slopes[row, : len(self._column)]))
                    )
                return a.quotient(*parts)
            case "floor":
                value, self._floors[place] = a.floor(*parts)
                return value
        terms = list(map(_weighted, parts, node.weights))
        return a.total(
            terms + [a.constant(node.number, self._shape)] * (bool(node.number) or not terms)
        )

    def _input(self, name: str) -> Affine:
        low, high = map(a.as_float, self.graph.inputs[name])
        start, end = self._lows[:, self._column[name]], self._highs[:, self._column[name]]
        slopes = np.zeros(self._shape)
        if self._shape[1]:
            slopes[:, self._column[name]] = (end - start) / 2 * (high - low)
        return a.made(low + (start + end) / 2 * (high - low), slopes, 0, abs(low) + abs(high))

    def _passed(self, place: int, node: Node, slope: Affine) -> list[Affine]:
        """The chain rule: what the derivative by a node adds to that by each of its parts."""
        parts = [self._values[part] for part in node.parts]
        match node.kind:
            case "times":
                return [a.product(slope, other) for other in reversed(parts)]
            case "over":
                by_top = a.quotient(slope, parts[1])
                return [by_top, a.scaled(a.product(by_top, self._values[place]), -1.0)]
            case "floor":
                return [a.product(slope, self._floors[place])]
        return [_weighted(slope, weight) for weight in node.weights]


def _weighted(value: Affine, weight: Fraction) -> Affine:
    return value if weight == 1 else a.scaled(value, a.as_float(weight))
