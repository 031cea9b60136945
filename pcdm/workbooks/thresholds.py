"""Finds inputs at which a formula takes a branch that random trials would never reach.

The branch's condition is a node of the graph. That node is solved for zero in one input at a time.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import islice

from pcdm_proofs.identities.graph import FLOOR, IdentityGraph
from pcdm_proofs.identities.nodes import ONE, Atom, Product, WeightedSum, operands
from pcdm_proofs.meaning.interval import Interval

from .trials import Point, rounded

_MOST_INPUTS = 8  # that are tried, one at a time, for each branch
_JUST = Fraction(1, 1000)  # past a threshold, in case another lies close beyond it


def points_near_zero(
    graph: IdentityGraph, node: int, start: Point, ranges: Mapping[str, Interval]
) -> Iterator[Point]:
    """Points with one input changed, at which the node is zero, or has gone past zero."""
    below = _below(graph, node)
    atoms = (graph.nodes[number] for number in reversed(below) if number != ONE)
    names = [str(a.meaning) for a in atoms if isinstance(a, Atom) and a.argument is None]
    for name in islice(sorted(names, key=lambda name: "[" in name), _MOST_INPUTS):
        root = _root(graph, below, start, name)
        if root is None:
            continue
        step = abs(root - start[name]) / 2 or abs(root) / 2 or Fraction(1)
        others = root + step, root - step, root / 2, root * (1 + _JUST), root * (1 - _JUST)
        for value in (root, *map(rounded, others)):
            if ranges[name].admits(value) and _can_be_typed(value):
                yield {**start, name: value}


def _root(graph: IdentityGraph, below: list[int], start: Point, name: str) -> Fraction | None:
    """The input's value at which the node is zero, by rational interpolation through three points.

    This is exact if the node is (ax + b) / (cx + d), as nearly all are in any one input.
    """
    xs = [start[name] + (abs(start[name]) or 1) * Fraction(step, 64) for step in range(3)]
    try:
        a, b, c = (_value(graph, below, {**start, name: x}) for x in xs)
        if not a:
            return xs[0]
        # The inverse of such a function is one too, and it keeps cross-ratios.
        ratio = (a * (b - c)) / (c * (b - a)) * (xs[1] - xs[0]) / (xs[1] - xs[2]) if c else None
        return xs[2] if ratio is None else (xs[0] - ratio * xs[2]) / (1 - ratio)
    except ZeroDivisionError:
        return None


def _below(graph: IdentityGraph, top: int) -> list[int]:
    """The node and all that it is calculated from, in order."""
    found = {top}
    for number in range(top, ONE, -1):
        if number in found:
            node = graph.nodes[number]
            found.update(operands(node))
            if isinstance(node, Atom) and node.argument:
                found.add(node.argument.node)
    return sorted(found)


def _value(graph: IdentityGraph, below: list[int], point: Point) -> Fraction:
    values = {ONE: Fraction(1)}
    for number in (number for number in below if number != ONE):
        match graph.nodes[number]:
            case WeightedSum(terms):
                found = sum((scale * values[part] for scale, part in terms), Fraction())
            case Product(left, right, is_quotient):
                found = (
                    values[left] / values[right] if is_quotient else values[left] * values[right]
                )
            case Atom(meaning, None):
                found = point[str(meaning)]
            case Atom(meaning, (scale, part)):
                inside = scale * values[part]
                found = (
                    max(inside, Fraction()) if meaning == FLOOR else Fraction(math.floor(inside))
                )
        values[number] = found
    return values[below[-1]]


def _can_be_typed(value: Fraction) -> bool:
    """Return whether a dataset and a spreadsheet's cell can both hold a number exactly."""
    return abs(value) < 1e100 and Fraction(f"{float(value):.15g}") == value
