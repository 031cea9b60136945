"""Finds the least and most of each figure over a dataset's ranges, and whether events can occur.

Each is a minimisation, by the branch and bound of `pcdm_proofs.bounding`. An event such as the cap
binding is impossible if the margin by which it fails is proved never to be negative.
"""

import math
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Generic, NamedTuple

from pcdm_proofs.bounding.extremes import Least, least
from pcdm_proofs.claim import Point
from pcdm_proofs.meaning.comparisons import (
    comparisons_in,
    holds,
    is_inequality,
    is_strict,
    margin_of,
    opposite,
)
from pcdm_proofs.meaning.exact import is_met, value
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.conditions import Comparison, Condition

from ...datasets.inputs import AnyInputs, with_values
from ...errors import InputError
from ..dataset_ranges import DatasetRanges

_CLOSE_ENOUGH = 0.06  # of the attained width, at each end
_SECONDS_TO_TIGHTEN, _SECONDS = 5, 20  # unless the user gives a time
_PLACES = 10**12  # wide enough to hold a floating-point run too
_LARGEST = 10**200  # of a figure that is worth stating
# As multiples of a figure's own size: a gap that is only rounding, and a value so far out that it
# is next to a zero divisor, where no bound will be found.
_ROUNDING, _RUNAWAY = 1e-11, 1000


class Bound(NamedTuple, Generic[AnyInputs]):
    """The least and greatest values of one figure.

    `proved` is a pair of limits that the figure cannot pass, with None for an unbounded end.
    `attained` is the pair of extreme values that were found, and `datasets` has the dataset that
    gives each.
    """

    proved: tuple[float | None, float | None]
    attained: tuple[float, float]
    datasets: tuple[AnyInputs, AnyInputs]


class Possibility(NamedTuple, Generic[AnyInputs]):
    """The answer to whether something can happen within the ranges of the inputs.

    `can` is True if `dataset` shows it happening, False if it is proved impossible, and None if
    that is not known.
    """

    can: bool | None
    dataset: AnyInputs | None = None


class Search(Generic[AnyInputs]):
    """Minimises each term, its negative, and the margin by which each event fails to occur."""

    def __init__(
        self,
        dataset: AnyInputs,
        ranges: DatasetRanges,
        terms: Mapping[str, t.Term],
        events: Mapping[str, Sequence[Condition]],
        seconds: float | None,
    ) -> None:
        self._dataset, self._ranges, self._start = dataset, ranges, ranges.figures
        self._terms, self._events = terms, events
        self._sizes = {name: max(1, abs(self._at(name, {}) or 0)) for name in terms}
        sought: dict[tuple[str, int | Comparison], t.Term] = {}
        for name, term in terms.items():
            sought |= {(name, 1): term, (name, -1): -term}
        for kind in events:
            sought |= {(kind, part): margin_of(opposite(part)) for part in self._parts(kind)}
        self._keys = list(sought)
        self._places = {key: place for place, key in enumerate(sought)}
        to_tighten, in_all = (
            (_SECONDS_TO_TIGHTEN, _SECONDS) if seconds is None else (seconds, seconds)
        )
        self._stop_tightening_at = time.monotonic() + to_tighten
        self._found = least(
            ranges.spec.steps, ranges.box, list(sought.values()), self._will_do, in_all
        )

    def bound(self, name: str) -> Bound[AnyInputs]:
        """Return the proved bounds on a figure, and the furthest values that were reached."""
        low, high = self._ends(name, self._found)
        tried = ((self._at(name, point), point) for point in (low.point, high.point, {}))
        seen = sorted(((v, point) for v, point in tried if v is not None), key=lambda s: s[0])
        if not seen:
            raise InputError(f"{name} has no value in any dataset tried: a divisor is zero.")
        (lowest, lowest_at), (highest, highest_at) = seen[0], seen[-1]
        below, above = _rounded_down(low.proved), _rounded_down(high.proved)
        return Bound(
            (below, None if above is None else 0.0 - above),
            (lowest, highest),
            (
                self._varied(lowest_at, f"varied for the least {name}"),
                self._varied(highest_at, f"varied for the most {name}"),
            ),
        )

    def possibility(self, kind: str) -> Possibility[AnyInputs]:
        """Return whether an event can occur within the ranges, with any evidence."""
        margins = {part: self._found[self._places[kind, part]] for part in self._parts(kind)}

        def may_hold(part: Comparison) -> bool:
            if part not in margins:
                return True
            return margins[part].proved < 0 if is_strict(part) else margins[part].proved <= 0

        open_cases = [case for case in self._events[kind] if holds(case, may_hold)]
        for case in open_cases:
            for point in (margins[part].point for part in comparisons_in(case) if part in margins):
                if is_met(case, self._start.changed(point)):
                    return Possibility(True, self._varied(point, f"varied for {kind}"))
        return Possibility(None if open_cases else False)

    @property
    def caveats(self) -> tuple[tuple[str, ...], tuple[str, ...], bool]:
        """Return the doubtful divisors, the varied inputs, and whether it stopped early."""
        ends = (end for name in self._terms for end in self._ends(name, self._found))
        return (
            tuple(dict.fromkeys(end.doubt for end in ends if end.doubt)),
            tuple(name for name, span in self._ranges.box.items() if not span.is_fixed),
            not all(self._is_enough(place, self._found) for place in self._places.values()),
        )

    def _will_do(self, place: int, found: Sequence[Least]) -> bool:
        """Return whether a search can stop. Once time is short, any finite bound will do."""
        has_bound = isinstance(self._keys[place][1], int) and found[place].proved > -math.inf
        is_late = time.monotonic() > self._stop_tightening_at
        return (has_bound and is_late) or self._is_enough(place, found)

    def _is_enough(self, place: int, found: Sequence[Least]) -> bool:
        (name, which), mine = self._keys[place], found[place]
        if isinstance(which, Comparison):
            alike = (found[at] for key, at in self._places.items() if key[0] == name)
            return mine.proved >= 0 or any(other.seen < 0 for other in alike)
        ends, size = self._ends(name, found), self._sizes[name]
        if any(end.proved == -math.inf and end.seen < -_RUNAWAY * size for end in ends):
            return True
        width = -sum(end.seen for end in ends)
        return mine.seen - mine.proved <= max(_CLOSE_ENOUGH * width, _ROUNDING * size)

    def _ends(self, name: str, found: Sequence[Least]) -> tuple[Least, Least]:
        return found[self._places[name, 1]], found[self._places[name, -1]]

    def _parts(self, kind: str) -> list[Comparison]:
        parts = (part for case in self._events[kind] for part in comparisons_in(case))
        return [part for part in parts if is_inequality(part)]

    def _at(self, name: str, point: Point) -> float | None:
        with suppress(ArithmeticError):  # it has no value, or none that a float can hold
            figures = self._start.changed(point) if point else self._start
            return float(value(self._terms[name], figures))
        return None

    def _varied(self, point: Point, version: str) -> AnyInputs:
        moved = self._ranges.changes({name: self._start[name] for name in self._ranges.values})
        return with_values(self._dataset, {**moved, **point}, version=version)


def _rounded_down(bound: Fraction | float) -> float | None:
    if not -_LARGEST < bound < _LARGEST:
        return None
    if bound in (0, 1, -1):  # a cap or a floor, which a floating-point run keeps to as well
        return float(bound)
    size = max(1, math.ceil(bound), math.ceil(-bound))
    return (math.floor(bound * _PLACES) - size) / _PLACES
