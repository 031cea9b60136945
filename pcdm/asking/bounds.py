"""The least and most of each discount over ranges of inputs, both proved and attained."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, NamedTuple

from pcdm_proofs.bounding.extremes import Least, least
from pcdm_proofs.claim import Point
from pcdm_proofs.meaning.comparisons import margin_of, opposite
from pcdm_proofs.meaning.exact import is_met
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.conditions import Comparison

from ..artefacts import Cell
from ..datasets.inputs import AnyInputs, with_values
from ..errors import InputError
from ..selection import Selection
from .dataset_ranges import DatasetRanges

_CLOSE_ENOUGH = 0.06  # of the attained width, at each end
_PLACES = 10**12  # wide enough to hold a floating-point run too
_RUNAWAY = -1000  # a discount this far out is next to a zero divisor, and no bound will be found


class Bound(NamedTuple, Generic[AnyInputs]):
    """Each is a least and a most. None is no bound. `datasets` give the attained values."""

    proved: tuple[float | None, float | None]
    attained: tuple[float, float]
    datasets: tuple[AnyInputs, AnyInputs]


class Possibility(NamedTuple, Generic[AnyInputs]):
    """`can` is True with a `dataset` to show it, False if proved impossible, and otherwise None."""

    can: bool | None
    dataset: AnyInputs | None = None


@dataclass(frozen=True, repr=False)
class Bounded(Generic[AnyInputs]):
    """The bounds hold wherever a discount has a value. `doubts` are divisors that may be zero."""

    cells: Mapping[Cell, Bound[AnyInputs]]
    cap_binds: Possibility[AnyInputs]
    negative_discount: Possibility[AnyInputs]
    doubts: tuple[str, ...]
    varied: tuple[str, ...]
    is_cut_short: bool


def bounded(
    dataset: AnyInputs, model: Selection, vary: Sequence[str], seconds: float
) -> Bounded[AnyInputs]:
    ranges = DatasetRanges.of(dataset, model, vary)
    cells, start = ranges.program.cells, ranges.figures
    ends = [term for name in cells.values() for term in (t.Figure(name), -t.Figure(name))]
    events = _events(ranges)
    margins = [margin_of(opposite(event)) for _, event in events]

    def is_enough(place: int, found: Sequence[Least]) -> bool:
        mine = found[place]
        if place >= len(ends):
            alike = (
                found[len(ends) + n]
                for n, e in enumerate(events)
                if e[0] == events[place - len(ends)][0]
            )
            return mine.proved >= 0 or any(other.seen < 0 for other in alike)
        other = found[place ^ 1]
        allowed = max(_CLOSE_ENOUGH * -(mine.seen + other.seen), 1e-11)
        return min(mine.seen, other.seen) < _RUNAWAY or mine.seen - mine.proved <= allowed

    found = least(ranges.spec.steps, ranges.box, [*ends, *margins], is_enough, seconds)
    moved = {n: start[n] for n, value in ranges.values.items() if start[n] != value}

    def at(point: Point, version: str) -> AnyInputs:
        return with_values(dataset, {**moved, **point}, version=version)

    def bound(cell: Cell, low: Least, high: Least) -> Bound[AnyInputs]:
        name = cells[cell]
        runs = ((point, start.changed(point)) for point in (low.point, high.point, {}))
        seen = sorted(
            ((run[name], p) for p, run in runs if run.has_value(name)), key=lambda s: s[0]
        )
        if not seen:
            raise InputError(f"{name} has no value in any dataset tried: a divisor is zero.")
        below, above = _rounded_down(low.proved), _rounded_down(high.proved)
        return Bound(
            (below, None if above is None else 0.0 - above),
            (float(seen[0][0]), float(seen[-1][0])),
            (
                at(seen[0][1], f"varied for the least {name}"),
                at(seen[-1][1], f"varied for the most {name}"),
            ),
        )

    def possibility(kind: str) -> Possibility[AnyInputs]:
        mine = [(e, f) for (k, e), f in zip(events, found[len(ends) :], strict=True) if k == kind]
        for event, each in mine:
            if each.proved < 0 and is_met(event, start.changed(each.point)):
                return Possibility(True, at(each.point, f"varied for {kind}"))
        return Possibility(False if mine and all(each.proved >= 0 for _, each in mine) else None)

    return Bounded(
        {cell: bound(cell, *found[2 * n : 2 * n + 2]) for n, cell in enumerate(cells)},
        possibility("cap-binds"),
        possibility("negative-discount"),
        tuple(dict.fromkeys(each.doubt for each in found[: len(ends)] if each.doubt)),
        tuple(name for name, span in ranges.box.items() if not span.is_fixed),
        not all(is_enough(place, found) for place in range(len(found))),
    )


def _events(ranges: DatasetRanges) -> list[tuple[str, Comparison]]:
    """Each way in which the cap could bind, or a discount be negative."""
    spec, program = ranges.spec, ranges.program
    caution = spec.cautions.get("cap-binds")
    capped = [row for _, row in spec.instances(caution.when)] if caution else []
    events = [("cap-binds", row) for row in capped if program.needed >= set(t.names_in(row))]
    events += [("negative-discount", t.Figure(name) < 0) for name in program.results]
    return [(kind, event) for kind, event in events if isinstance(event, Comparison)]


def _rounded_down(value: Fraction | float) -> float | None:
    if not -(10**200) < value < 10**200:
        return None
    if value in (0, 1, -1):  # a cap or a floor, which a floating-point run keeps to as well
        return float(value)
    size = max(1, math.ceil(value), math.ceil(-value))
    return (math.floor(value * _PLACES) - size) / _PLACES
