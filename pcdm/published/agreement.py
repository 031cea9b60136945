"""Puts together what companies published for one area and year, and finds where they disagree."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ..catalogue.artefacts import Cell
from ..datasets.inputs import starting_year
from .discounts import Estimate, Publication, Published


class Prices(NamedTuple):
    """Publications for one area and year that agree with each other.

    The area's prices for that year are in dispute if there are others that do not.
    """

    publications: Sequence[Publication]
    is_disputed: bool

    @property
    def area(self) -> str:
        """The distribution area that the prices are for."""
        return self.publications[0].area

    @property
    def year(self) -> str:
        """The charging year that the prices are for."""
        return self.publications[0].table.year

    @property
    def discounts(self) -> dict[Cell, Estimate]:
        """The range of each discount that every publication's rounding allows."""
        found: dict[Cell, Estimate] = {}
        for each in self.publications:
            for cell, own in each.table.discounts.items():
                so_far = found.setdefault(cell, own)
                low, high = max(so_far.low, own.low), min(so_far.high, own.high)
                value = so_far.value if low <= so_far.value <= high else (low + high) / 2
                found[cell] = Estimate(value, low, high)
        return found

    @property
    def is_consistent(self) -> bool | None:
        """Whether every publication is consistent, or None if that is not known."""
        verdicts = {each.table.is_consistent for each in self.publications}
        return False if False in verdicts else None if None in verdicts else True


def by_area_and_year(found: Iterable[Publication]) -> list[list[Prices]]:
    """Group the tables by area and year, with the most widely agreed prices first."""
    ordered = sorted(found, key=subject_of)
    return [_agreeing(list(group)) for _, group in groupby(ordered, subject_of)]


def subject_of(each: Publication) -> tuple[str, int, str]:
    """Return the area and year of a publication. One with no year is kept apart from all others."""
    year = starting_year(each.table.year)
    return each.area, year or 0, "" if year else each.source


def differences(one: Published, other: Published) -> Iterator[tuple[Cell, float]]:
    """The discounts that no one value could give in both, and how far apart they are."""
    for cell, ours in one.discounts.items():
        theirs = other.discounts.get(cell, ours)
        if ours.low > theirs.high or theirs.low > ours.high:
            yield cell, abs(ours.value - theirs.value)


def _agreeing(found: Sequence[Publication]) -> list[Prices]:
    groups: list[list[Publication]] = []
    for each in sorted(found, key=lambda each: not each.table.is_consistent):
        for group in groups:
            if not any(any(differences(each.table, other.table)) for other in group):
                group.append(each)
                break
        else:
            groups.append([each])
    return [Prices(group, len(groups) > 1) for group in sorted(groups, key=len, reverse=True)]
