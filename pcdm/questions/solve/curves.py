"""How the figures in a solved condition move with its unknown, for a chart."""

from typing import NamedTuple

import numpy as np

from ...datasets.inputs import Inputs
from ...engine.arrays.evaluate import evaluate_arrays
from ...engine.arrays.numpy_backend import Array
from ...engine.selection import Selection
from .solved import Solved

_POINTS = 1200
_MOST_CURVES = 24
_REACH = 8  # times the distance to the nearest end


class Curves(NamedTuple):
    """The values of a condition's figures at points `along` the range of the unknown."""

    along: Array
    figures: dict[str, Array]
    unit: str
    unseen: int  # ends too far away to show
    has_gaps: bool


def curves(solved: Solved, dataset: Inputs, model: Selection) -> Curves:
    """Calculate curves that span the dataset's value and the nearest ends, with gaps at poles."""
    about, gaps = solved.about, [float(e) for i in solved.undefined for e in i.ends]
    marks = [float(e) for i in solved.intervals for e in i.ends]
    unseen = 0
    if solved.now is not None:
        now = float(solved.now)
        nearest = min((abs(mark - now) for mark in marks if mark != now), default=0)
        near = [mark for mark in marks if abs(mark - now) <= _REACH * nearest]
        unseen, marks = len(marks) - len(near), [*near, now]
    marks += map(float, about.range.ends)
    low, high = min(marks, default=0.0), max(marks, default=0.0)
    margin = (high - low) / 4 or abs(high) or 1
    low = low - margin if about.low is None else low
    along = np.linspace(low, high + margin if about.high is None else high, _POINTS)
    given = dataset.with_inputs({solved.unknown: low})
    compiled = model.compile(dataset.capex_form).specialised_for(given)
    shown = [name for name in solved.figures if name != solved.unknown] or compiled.program.results
    unit = compiled.program.about(shown[0]).unit
    shown = [name for name in shown if compiled.program.about(name).unit == unit][:_MOST_CURVES]
    results = evaluate_arrays(compiled, given, {solved.unknown: along}, shown, "numpy", None)
    beside_a_gap = np.zeros(_POINTS, bool)
    for gap in gaps:
        beside_a_gap |= abs(along - gap) < along[1] - along[0]
    return Curves(
        along,
        {n: np.where(beside_a_gap, np.nan, results[n]) for n in shown},
        unit,
        unseen,
        bool(beside_a_gap.any()),
    )
