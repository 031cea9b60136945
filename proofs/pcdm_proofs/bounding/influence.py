"""Which inputs move an expression most, near one dataset. It only guides the search for others."""

from collections.abc import Collection, Mapping
from fractions import Fraction

import numpy as np

from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step

from ..claim import Point
from ..meaning.interval import Interval
from .enclosure import Enclosure
from .graph import BoundingGraph

_NUDGE = Fraction(1, 1000)


def by_influence(
    steps: Mapping[str, Step], point: Point, inputs: Collection[str], term: t.Term
) -> list[str]:
    """Order the inputs by how much the same proportional change in each moves the term."""
    reach = {name: abs(point[name]) * _NUDGE for name in inputs}
    spans = {
        name: Interval.between(point[name] - reach.get(name, 0), point[name] + reach.get(name, 0))
        for name, step in steps.items()
        if step.expression is None
    }
    graph = BoundingGraph(steps, spans)
    target = graph.add(term)
    if isinstance(target, Fraction):
        return []
    middle = np.full((1, len(graph.inputs)), 0.5)
    (slopes,), _ = Enclosure(graph, middle, middle, [target]).gradient()
    sizes = np.abs(np.nan_to_num(slopes))
    effects = {
        name: Fraction(size) * reach[name] for name, size in zip(graph.inputs, sizes, strict=True)
    }
    return sorted((name for name in effects if effects[name]), key=lambda name: -effects[name])
