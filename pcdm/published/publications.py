"""Reads whatever a company published, and says whether it is of a piece with a dataset."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

from ..artefacts import Cell
from ..datasets.inputs import Inputs, starting_year
from ..errors import within
from ..names import key
from ..wording import quoted
from .discount_table import Published, read_published

# Each area's GSP group, its name, and the keys of what its DNO has been called.
_AREAS = [
    ("J", "South East", r"southeast|ukpnspn|^spn"),
    ("B", "East Midlands", r"eastmid|eastm$"),
    ("E", "West Midlands", r"westmid|westm$"),
    ("K", "South Wales", r"southwales|swales"),
    ("L", "South West", r"southwest|swest"),
    ("A", "Eastern", r"^easternpower|ukpnepn|^epn"),
    ("C", "London", r"londonpower|ukpnlpn|^lpn"),
    ("D", "Merseyside and North Wales", r"manweb|spm$"),
    ("F", "North East", r"northeast"),
    ("G", "North West", r"northwest|^enw"),
    ("H", "Southern", r"southernelectricpower|sepd"),
    ("M", "Yorkshire", r"yorkshire"),
    ("N", "South Scotland", r"spdistribution|spd$"),
    ("P", "North Scotland", r"scottishhydro|shepd"),
]


def read_publication(path: Path, cells: Collection[Cell]) -> Published:
    """A schedule of charges, a tariff model's tables or a table of discounts."""
    with within(path):
        found = read_published(path, cells)
    if isinstance(found, Published):
        return found
    from .implied_discounts import implied

    return implied(found, cells)


def area_of(company: str) -> str:
    """An LDNO's schedule names its area by GSP group, as in "_G"."""
    if group := re.search(r"(?:_|\bGSP(?: [Gg]roup)?[ _]*)([A-P])\b", company):
        return next((name for letter, name, _ in _AREAS if letter == group[1]), "")
    return next((name for _, name, known in _AREAS if re.search(known, key(company))), "")


def differences_of_subject(dataset: Inputs, table: Published) -> Iterator[str]:
    ours, theirs = area_of(dataset.company), area_of(table.company)
    if (
        table.company
        and key(table.company) != key(dataset.company)
        and not (ours and ours == theirs)
    ):
        verdict = "is for another company" if ours and theirs else "may be for another company"
        yield (
            f"The published file {verdict}: it names {quoted(table.company)}, and the dataset "
            f"{quoted(dataset.company)}."
        )
    if (year := starting_year(table.year)) and year != starting_year(dataset.charging_year):
        yield (
            f"The published file is for the charging year {table.year}, and the dataset for "
            f"{dataset.charging_year or 'no stated year'}."
        )
