"""Finds a proved least value of each expression over a box of inputs, and a point near it.

This is branch and bound. Each expression keeps a list of boxes, one of which must hold its least
value, so the lowest of their bounds is proved. The boxes with the lowest bounds are enclosed and
then shrunk or split, until the bound is close enough or the time is up.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step

from ..claim import Point
from ..meaning.interval import End, Interval
from .affine import LARGEST, Array
from .boxes import Box, Slopes, successors, with_proved_signs
from .enclosure import Enclosure
from .graph import BoundingGraph, BoundingNode, Value
from .regrouping import regrouped

_BOXES_AT_ONCE = 48  # enough to make each NumPy call worth its cost, and few enough to waste little


class Least(NamedTuple):
    """A proved lower bound on an expression, and the lowest point that was found.

    `proved` holds wherever the expression has a value. `seen` is about its value at `point`.

    `doubt` names a divisor that may be zero.
    """

    proved: End
    seen: float
    point: Point
    doubt: str = ""


class _Search:
    """The search for one expression's least value.

    The expression's outer caps and constants are exact, and would only blur the derivatives. So the
    search is for the least of `sign` times the `node` inside them. `boxes` are in order, the lowest
    first.
    """

    def __init__(self, graph: BoundingGraph, value: Value) -> None:
        self.node, self.sign = value, 1
        self._outside: list[BoundingNode] = []
        while not isinstance(self.node, Fraction) and _is_monotone(graph.nodes[self.node]):
            outer = graph.nodes[self.node]
            self._outside.append(outer)
            if outer.kind == "sum" and outer.weights[0] < 0:
                self.sign = -self.sign
            self.node = outer.parts[0]
        count = len(graph.inputs)
        self._whole = Box(-math.inf, np.zeros(count), np.ones(count))
        self.boxes = [self._whole]
        self.best, self.best_at = math.inf, np.full(count, 0.5)

    @property
    def has_begun(self) -> bool:
        return self.boxes[0] is not self._whole

    @property
    def can_go_on(self) -> bool:
        if isinstance(self.node, Fraction):
            return False
        return not self.has_begun or self.boxes[0].can_be_cut

    def so_far(self) -> Least:
        if isinstance(self.node, Fraction):
            return Least(self.node, float(max(min(self.node, LARGEST), -LARGEST)), {})
        lowest = self.boxes[0]
        return Least(self._outer(lowest.bound), float(self._outer(self.best)), {}, lowest.doubt)

    def worst(self, count: int) -> list[Box]:
        """The lowest box, and the next few that could hold a value below the best."""
        return [self.boxes[0], *(box for box in self.boxes[1:count] if box.bound < self.best)]

    def see(self, value: float, point: Array) -> None:
        if value < self.best:
            self.best, self.best_at = value, point

    def replace(self, box: Box, following: list[Box]) -> None:
        self.boxes = [other for other in self.boxes if other is not box] + following
        self.boxes.sort(key=lambda each: (each.bound, each.widths.sum()))

    def _outer(self, inner: float) -> End:
        """The expression's value, given that of `sign` times the node."""
        value: End = self.sign * (Fraction(inner) if math.isfinite(inner) else inner)
        for node in reversed(self._outside):
            if node.kind == "floor":
                value = max(value, Fraction())
            else:
                value = value * node.weights[0] + node.number
        return value


def least(
    steps: Mapping[str, Step],
    spans: Mapping[str, Interval],
    terms: Sequence[t.Term],
    is_enough: Callable[[int, Sequence[Least]], bool],
    seconds: float,
) -> list[Least]:
    """Minimises each term, until `is_enough` says so of its position and all that is known.

    Each term gets one pass, however little time there is.
    """
    graph, deadline = BoundingGraph(steps, spans), time.monotonic() + seconds
    values = regrouped(graph, [graph.add(term) for term in terms])
    searches = [_Search(graph, value) for value in values]
    last_start = time.monotonic()
    while True:
        found, now = [search.so_far() for search in searches], time.monotonic()
        is_late, last_start = now + (now - last_start) > deadline, now  # for another such pass
        waiting = [
            search
            for place, search in enumerate(searches)
            if search.can_go_on and not (search.has_begun and (is_late or is_enough(place, found)))
        ]
        if not waiting:
            break
        _advance(graph, waiting)
    return [
        each._replace(point=_in_units(graph, search.best_at))
        for each, search in zip(found, searches, strict=True)
    ]


def _is_monotone(node: BoundingNode) -> bool:
    """Return whether a node has one part, and moves in only one direction with it."""
    if node.kind == "sum":
        return len(node.parts) == 1 and node.weights[0] != 0
    return node.kind == "floor"


def _in_units(graph: BoundingGraph, point: Array) -> Point:
    return {
        name: low + Fraction(part) * (high - low)
        for (name, (low, high)), part in zip(graph.inputs.items(), point, strict=True)
    }


def _advance(graph: BoundingGraph, searches: Sequence[_Search]) -> None:
    """Encloses each search's worst boxes, all in one pass, and replaces them with smaller ones."""
    each = max(1, _BOXES_AT_ONCE // len(searches))
    taken = [(search, box) for search in searches for box in search.worst(each)]
    targets = [int(search.node) for search, _ in taken]
    signs = np.array([search.sign for search, _ in taken])
    lows = np.array([box.lows for _, box in taken])
    highs = np.array([box.highs for _, box in taken])

    enclosure = Enclosure(graph, lows, highs, targets)
    bounds, _ = _signed(signs, *enclosure.ends())
    slopes = Slopes(*_signed(signs[:, None], *enclosure.gradient()))
    # With no bound there may be a zero divisor in the box, and across one a slope shows nothing.
    has_bound = np.isfinite(bounds)[:, None]
    trusted = Slopes(*(np.where(has_bound, end, np.nan) for end in slopes))
    lows, highs = with_proved_signs(lows, highs, trusted)

    # Two points of each box are tried: its likeliest corner, and its middle.
    points = np.concatenate([slopes.lower_corner(lows, highs), (lows + highs) / 2])
    at_least, at_most = _signed(
        np.tile(signs, 2), *Enclosure(graph, points, points, targets * 2).ends()
    )
    for (search, _), value, point in zip(taken * 2, at_most, points, strict=True):
        search.see(float(value), point)

    ranges = np.array([float(min(high - low, LARGEST)) for low, high in graph.inputs.values()])
    for row, (search, box) in enumerate(taken):
        bound = float(bounds[row])
        if (lows[row] == highs[row]).all():  # the corner is all that is left of it
            bound = max(bound, float(at_least[row]))
        if box.price:
            bound = math.nextafter(bound - box.price, -math.inf)
        doubt, blame = enclosure.doubts.get(row, ("", None))
        smaller = box._replace(
            bound=max(box.bound, bound), lows=lows[row], highs=highs[row], doubt=doubt
        )
        with np.errstate(all="ignore"):
            own = Slopes(slopes.least[row] * ranges, slopes.most[row] * ranges)
            search.replace(box, successors(box, smaller, own, blame, search.best))


def _signed(signs: Array, lows: Array, highs: Array) -> tuple[Array, Array]:
    return np.where(signs > 0, lows, -highs), np.where(signs > 0, highs, -lows)
