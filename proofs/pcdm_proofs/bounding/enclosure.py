"""Encloses expressions and their derivatives over boxes of inputs.

A forward pass over the graph gives each node an affine form, and a reverse pass does the same for
its derivative. Many boxes are done at once, as the rows of NumPy arrays.
"""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..meaning.interval import End
from . import affine as a
from .affine import Affine, Array
from .graph import BoundingGraph, BoundingNode, Value

_CURVED = ("times", "over", "floor")


class RiskyDivisor(NamedTuple):
    """A divisor that may be zero in a box, and how much each input moves it there."""

    divisor: str
    blame: Array


class Enclosure:
    """One pass over a graph, with a row for each box. Each box has a node as its target.

    A box gives each input's ends as parts of the way along its range.
    """

    def __init__(
        self, graph: BoundingGraph, lows: Array, highs: Array, targets: Sequence[int]
    ) -> None:
        self.graph, self.targets = graph, targets
        self.doubts: dict[int, RiskyDivisor] = {}  # the first in each row
        self._active = self._rows_that_need_each_node()
        self._column = {name: column for column, name in enumerate(graph.inputs)}
        self._spare_columns = itertools.count(len(graph.inputs))
        self._lows, self._highs = lows, highs
        self._shape = len(lows), self._width()
        self.values: dict[int, Affine] = {}
        self._floor_slopes: dict[int, Affine] = {}
        with np.errstate(all="ignore"):
            for place in sorted(self._active):
                self.values[place] = self._named(place, self._value(place, graph.nodes[place]))

    def ends(self) -> tuple[Array, Array]:
        """The least and the most of each box's own target. Infinity stands for no bound."""
        with np.errstate(all="ignore"):
            lows = np.array([self.values[at].low[row] for row, at in enumerate(self.targets)])
            highs = np.array([self.values[at].high[row] for row, at in enumerate(self.targets)])
        return (
            np.where(np.isfinite(lows), lows, -np.inf),
            np.where(np.isfinite(highs), highs, np.inf),
        )

    def gradient(self) -> tuple[Array, Array]:
        """The least and the most of each target's derivative, by box and input."""
        lows, highs = (np.zeros((len(self.targets), len(self.graph.inputs))) for _ in range(2))
        one = a.constant(Fraction(1), self._shape)
        waiting = {
            at: [a.scaled(one, np.equal(self.targets, at).astype(float))] for at in self.targets
        }
        with np.errstate(all="ignore"):
            for place in sorted(self._active, reverse=True):
                node, active = self.graph.nodes[place], self._active[place]
                slope = self._named(place, a.total(waiting.pop(place)))
                if node.kind == "input":
                    lows[:, self._column[node.name]] = np.where(active, slope.low, 0)
                    highs[:, self._column[node.name]] = np.where(active, slope.high, 0)
                for part, passed in zip(node.parts, self._passed(place, node, slope), strict=True):
                    if not active.all() and np.isnan(passed.radius).any():
                        # A row whose target does not use this node must not inherit its NaN.
                        passed = Affine(*(np.where(active, each.T, 0).T for each in passed))
                    waiting.setdefault(part, []).append(passed)
        return lows, highs

    def _width(self) -> int:
        """A slope for each input, and for each curved node's error in value and in derivative."""
        if (self._lows == self._highs).all():  # at a point nothing varies
            return 0
        curved = sum(self.graph.nodes[place].kind in _CURVED for place in self._active)
        return len(self.graph.inputs) + 2 * curved

    def _named(self, place: int, value: Affine) -> Affine:
        is_curved = self.graph.nodes[place].kind in _CURVED
        return a.named(value, next(self._spare_columns)) if is_curved else value

    def _rows_that_need_each_node(self) -> dict[int, NDArray[np.bool_]]:
        active = {at: np.equal(self.targets, at) for at in self.targets}
        for place in range(max(active), -1, -1):
            if place in active:
                for part in self.graph.nodes[place].parts:
                    active[part] = active[place] | active.get(part, False)
        return active

    def _value(self, place: int, node: BoundingNode) -> Affine:
        parts = [self.values[part] for part in node.parts]
        match node.kind:
            case "input":
                return self._input(node.name)
            case "times":
                return a.product(*parts)
            case "over":
                self._note_doubts(place, node.name, parts[1])
                return a.quotient(*parts)
            case "floor":
                value, self._floor_slopes[place] = a.floor(*parts)
                return value
        terms = list(map(_weighted, parts, node.weights))
        if node.number or not terms:
            terms.append(a.constant(node.number, self._shape))
        return a.total(terms)

    def _note_doubts(self, place: int, name: str, divisor: Affine) -> None:
        may_be_zero = np.abs(divisor.centre) <= divisor.radius
        for row in np.flatnonzero(self._active[place] & may_be_zero):
            blame = np.abs(divisor.slopes[row, : len(self._column)])
            self.doubts.setdefault(int(row), RiskyDivisor(name, blame))

    def _input(self, name: str) -> Affine:
        low, high = map(a.as_float, self.graph.inputs[name])
        start, end = self._lows[:, self._column[name]], self._highs[:, self._column[name]]
        slopes = np.zeros(self._shape)
        if self._shape[1]:
            slopes[:, self._column[name]] = (end - start) / 2 * (high - low)
        return a.made(low + (start + end) / 2 * (high - low), slopes, 0, abs(low) + abs(high))

    def _passed(self, place: int, node: BoundingNode, slope: Affine) -> list[Affine]:
        """The chain rule: what the derivative by a node adds to that by each of its parts."""
        parts = [self.values[part] for part in node.parts]
        match node.kind:
            case "times":
                return [a.product(slope, other) for other in reversed(parts)]
            case "over":
                by_top = a.quotient(slope, parts[1])
                return [by_top, a.scaled(a.product(by_top, self.values[place]), -1.0)]
            case "floor":
                return [a.product(slope, self._floor_slopes[place])]
        return [_weighted(slope, weight) for weight in node.weights]


def over_whole_box(graph: BoundingGraph, values: Sequence[Value]) -> list[tuple[End, End]]:
    """Bound each value over the whole box, in one pass. NaN means that there is no bound."""
    places = tuple(value for value in values if not isinstance(value, Fraction))
    every = graph.node(BoundingNode("sum", places, tuple(Fraction(1) for _ in places)))
    lows = np.zeros((1, len(graph.inputs)))
    found = Enclosure(graph, lows, lows + 1, [every]).values
    with np.errstate(all="ignore"):
        return [
            (at, at) if isinstance(at, Fraction) else (found[at].low[0], found[at].high[0])
            for at in values
        ]


def _weighted(value: Affine, weight: Fraction) -> Affine:
    return value if weight == 1 else a.scaled(value, a.as_float(weight))
