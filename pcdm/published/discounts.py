"""What a published file says the discounts are."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..catalogue.artefacts import Cell
from ..errors import InputError
from .areas import area_of
from .schedule import Printed


class NoDiscounts(InputError):
    """A file can be read, but holds no discounts."""


class Estimate(NamedTuple):
    """A discount, and the range that its rounding allows."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Published:
    """The discounts that one file publishes or implies, with any problems in it.

    `unread` is what the file was seen to hold, and could not be checked.

    In a schedule, `charges` are those behind each discount. `faults` are charges that disagree with
    their group, whose discount is then `doubtful`.
    """

    discounts: dict[Cell, Estimate]
    company: str = ""
    year: str = ""
    notes: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()
    doubtful: frozenset[Cell] = frozenset()
    unread: tuple[str, ...] = ()
    charges: Mapping[Cell, tuple[Printed, ...]] = field(default_factory=dict)

    @property
    def is_consistent(self) -> bool | None:
        """Whether the file agrees with itself, or None if part of it was not read."""
        return False if self.faults else None if self.unread else True

    def misses(self, calculated: Mapping[Cell, float]) -> list[Cell]:
        """Return the cells whose calculated discount is outside the published range."""
        return [
            c for c, each in self.discounts.items() if not each.low <= calculated[c] <= each.high
        ]


class Publication(NamedTuple):
    """A published table, and the name of the file that it came from."""

    source: str
    table: Published

    @property
    def company(self) -> str:
        """The company's name, or the file's name if the table gives none."""
        return self.table.company or self.source

    @property
    def area(self) -> str:
        """The distribution area or, if that is not known, the company."""
        return area_of(self.table.company) or self.company
