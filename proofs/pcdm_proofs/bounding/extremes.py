"""Finds a proved least value of each expression over a box of inputs, and a point that comes close.

Each input whose derivative has a proved sign is fixed at the end that lowers the expression. That
tightens the enclosure, which may prove more signs. When it does not, the inputs whose signs are
nearest to proved are fixed too, at a price: the most that the wrong sign could cost, by the mean
value theorem. If the bound that comes of this is not enough, the box is cut in two.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step

from ..claim import Point
from ..meaning.input_ranges import Span
from ..rules.interval_arithmetic import End
from .affine import Array
from .enclosure import Enclosure, Graph, Node, Value

_BOXES_AT_ONCE = 48
_FIXED_AT_A_PRICE = 0.12  # of all the inputs' effect, at each step
_HUGE = Fraction(10**300)
_NARROWEST = 2.0**-40  # of an input's range


class Least(NamedTuple):
    """`proved` holds wherever the expression has a value. `seen` is about its value at `point`.

    `doubt` names a divisor that may be zero.
    """

    proved: End
    seen: float
    point: Point
    doubt: str = ""


class _Box(NamedTuple):
    bound: float
    lows: Array
    highs: Array
    doubt: str = ""
    price: float = 0
    halves: tuple["_Box", ...] = ()  # of the box that this one stands in for, at that price


@dataclass
class _Search:
    """For the least of `sign` times a node. `outside` takes that to the expression's own least."""

    node: Value
    sign: int
    outside: list[Node]
    boxes: list[_Box]
    best: float = math.inf
    best_at: Array = field(default_factory=lambda: np.zeros(0))

    def through(self, value: End) -> End:
        value = self.sign * (Fraction(value) if math.isfinite(value) else value)
        for node in reversed(self.outside):
            value = max(value, 0) if node.kind == "floor" else value * node.weights[0] + node.number
        return value


def least(
    steps: Mapping[str, Step],
    spans: Mapping[str, Span],
    terms: Sequence[t.Term],
    is_enough: Callable[[int, Sequence[Least]], bool],
    seconds: float,
) -> list[Least]:
    """Works on each term, by its place, until what is known of them all `is_enough` for it."""
    graph, deadline = Graph(steps, spans), time.monotonic() + seconds
    values = [graph.add(term) for term in terms]
    whole = _Box(-math.inf, np.zeros(len(graph.inputs)), np.ones(len(graph.inputs)))
    searches = [
        _Search(*_peeled(graph, value), [whole], best_at=whole.highs / 2) for value in values
    ]
    while True:
        found = [_so_far(search) for search in searches]
        waiting = [
            search
            for place, search in enumerate(searches)
            if _can_go_on(search) and (search.boxes[0] is whole or not is_enough(place, found))
        ]
        if not waiting or (time.monotonic() > deadline and waiting[0].boxes[0] is not whole):
            break
        _advance(graph, waiting)
    ranges = graph.inputs.items()
    return [
        each._replace(
            point={
                name: low + Fraction(part) * (high - low)
                for (name, (low, high)), part in zip(ranges, search.best_at, strict=True)
            }
        )
        for each, search in zip(found, searches, strict=True)
    ]


def _peeled(graph: Graph, value: Value) -> tuple[Value, int, list[Node]]:
    """Takes off the caps and constants, which are exact and would only blur the derivatives."""
    sign, outside = 1, []
    while not isinstance(value, Fraction):
        node = graph.nodes[value]
        if node.kind != "floor" and not (
            node.kind == "sum" and len(node.parts) == 1 and node.weights[0]
        ):
            break
        outside.append(node)
        sign *= -1 if node.weights and node.weights[0] < 0 else 1
        value = node.parts[0]
    return value, sign, outside


def _so_far(search: _Search) -> Least:
    if isinstance(search.node, Fraction):
        return Least(search.node, float(max(min(search.node, _HUGE), -_HUGE)), {})
    worst = search.boxes[0]
    return Least(search.through(worst.bound), float(search.through(search.best)), {}, worst.doubt)


def _can_go_on(search: _Search) -> bool:
    worst = search.boxes[0]
    untried = worst.bound == -math.inf and not worst.doubt and search.best == math.inf
    return not isinstance(search.node, Fraction) and (
        untried or bool(worst.halves) or bool((worst.highs - worst.lows > _NARROWEST).any())
    )


def _advance(graph: Graph, searches: Sequence[_Search]) -> None:
    """Encloses each search's worst boxes, and replaces them with smaller ones."""
    each = max(1, _BOXES_AT_ONCE // len(searches))
    taken = [
        (s, box)
        for s in searches
        for box in s.boxes[:each]
        if box is s.boxes[0] or box.bound < s.best
    ]
    lows, highs = (np.array([box[end] for _, box in taken]) for end in (1, 2))
    targets, signs = [int(s.node) for s, _ in taken], np.array([s.sign for s, _ in taken])
    enclosure = Enclosure(graph, lows, highs, targets)
    bounds = _signed(signs, *enclosure.ends())[0]
    least_slope, most_slope = _signed(signs[:, None], *enclosure.gradient())
    is_sound = np.isfinite(bounds)[:, None]  # across a zero divisor a slope shows nothing
    new_highs = np.where(is_sound & (least_slope >= 0), lows, highs)
    new_lows = np.where(is_sound & (most_slope <= 0), new_highs, lows)

    with np.errstate(invalid="ignore"):
        corners = np.where(least_slope + most_slope > 0, new_lows, new_highs)
    points = np.concatenate([corners, (new_lows + new_highs) / 2])
    at_points = _signed(np.tile(signs, 2), *Enclosure(graph, points, points, targets * 2).ends())
    for row, point in enumerate(points):
        search = taken[row % len(taken)][0]
        if at_points[1][row] < search.best:
            search.best, search.best_at = float(at_points[1][row]), point

    sizes = np.array([float(min(high - low, _HUGE)) for low, high in graph.inputs.values()])
    for row, (search, box) in enumerate(taken):
        doubt, blame = enclosure.doubts.get(row, ("", None))
        is_point = not (new_highs[row] - new_lows[row]).any()
        found = max(bounds[row], at_points[0][row]) if is_point else bounds[row]
        found = math.nextafter(found - box.price, -math.inf) if box.price else found
        smaller = box._replace(
            bound=max(box.bound, float(found)),
            lows=new_lows[row],
            highs=new_highs[row],
            doubt=doubt,
        )
        with np.errstate(all="ignore"):
            slopes = least_slope[row] * sizes, most_slope[row] * sizes
            following = _following(box, smaller, slopes, blame, search.best)
        search.boxes = [other for other in search.boxes if other is not box] + following
        search.boxes.sort(key=lambda box: (box.bound, (box.highs - box.lows).sum()))


def _following(
    box: _Box, smaller: _Box, slopes: tuple[Array, Array], blame: Array | None, best: float
) -> list[_Box]:
    """What takes the place of a box, which proved signs have made `smaller`."""
    width = smaller.highs - smaller.lows
    effect = np.nan_to_num(np.maximum(-slopes[0], slopes[1]))
    if box.halves and (not width.any() or best - box.price <= smaller.bound):
        return [half._replace(bound=smaller.bound) for half in box.halves]
    if not width.any() or (effect * width).sum() < 0.8 * (effect * (box.highs - box.lows)).sum():
        return [smaller]
    weights = blame if blame is not None and blame.any() else effect * width
    halves = box.halves or _halves(smaller, int(np.argmax(weights if weights.any() else width)))
    prices = np.maximum(np.minimum(-slopes[0], slopes[1]), 0) * width
    if smaller.doubt or not np.isfinite([*slopes, prices]).all() or not weights.any():
        return [half._replace(bound=smaller.bound) for half in halves]
    order = np.argsort(np.where(weights > 0, prices / weights, np.inf))
    count = np.searchsorted(np.cumsum(weights[order]), _FIXED_AT_A_PRICE * weights.sum()) + 1
    chosen = np.isin(np.arange(len(width)), order[:count])
    end = np.where(slopes[0] + slopes[1] > 0, smaller.lows, smaller.highs)
    lows, highs = (np.where(chosen, end, each) for each in (smaller.lows, smaller.highs))
    price = float(box.price + prices[chosen].sum()) * (1 + 1e-9) + 1e-300
    return [_Box(smaller.bound, lows, highs, "", price, halves)]


def _signed(signs: Array, lows: Array, highs: Array) -> tuple[Array, Array]:
    return np.where(signs > 0, lows, -highs), np.where(signs > 0, highs, -lows)


def _halves(box: _Box, column: int) -> tuple[_Box, ...]:
    lows, highs = box.lows.copy(), box.highs.copy()
    lows[column] = highs[column] = (box.lows[column] + box.highs[column]) / 2
    return box._replace(highs=highs), box._replace(lows=lows)
