"""Published discounts, as tables and records."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from itertools import combinations
from pathlib import PurePath
from typing import Any

from ..catalogue.artefacts import CDCM, Cell, by_category
from ..display.tables import WHICH_DISCOUNT, Page, ReportTable, columns
from ..wording import percent, plural
from .agreement import Prices, differences, subject_of
from .areas import area_of
from .discounts import Estimate, Publication
from .own_output import HEADINGS

_MOST_FAULTS, _FAULTS_IF_MANY = 12, 1  # listed for each file
_FEW = 10  # sets of prices. For more, only the discounts for LV demand are shown.
FIRST_USER = "LV demand"
_LONGEST_NAME = 30
_WIDTH = 180  # a row has a column for each of seven boundaries
_VERDICTS = {True: "yes", False: "NO", None: "not known"}


def as_page(areas: Sequence[Sequence[Prices]]) -> Page:
    """Lay out one file's discounts in full, or a summary of several files."""
    prices = [each for rivals in areas for each in rivals]
    first, *others = (each for own in prices for each in own.publications)
    lines = verdicts(areas)
    if len(prices) > _FEW:
        lines.append(
            f"Only the discounts for {FIRST_USER} are shown. --format csv gives all the discounts "
            "in every file."
        )
    table = _in_brief(prices) if others else _in_full(first)
    return Page([table], ["", *lines] if lines else [], _WIDTH)


def verdicts(areas: Sequence[Sequence[Prices]]) -> list[str]:
    """Say which files disagree with each other, or are not consistent with themselves."""
    found = [each for rivals in areas for own in rivals for each in own.publications]
    most = _MOST_FAULTS if len(found) <= _FEW else _FAULTS_IF_MANY
    lines = [line for rivals in areas if len(rivals) > 1 for line in _disagreement(rivals)]
    lines += (line for each in found if each.table.faults for line in _faults(each, most))
    if any(each.table.doubtful for each in found):
        lines.append("A discount marked ? is the one that most of its charges imply.")
    if len(found) == 1 and found[0].table.charges and found[0].table.is_consistent:
        lines.append(
            "The schedule is consistent: one discount fits every charge of its group, within "
            "rounding."
        )
    return lines


def _disagreement(rivals: Sequence[Prices]) -> Iterator[str]:
    tables = [each.table for own in rivals for each in own.publications]
    found = (pair for one, other in combinations(tables, 2) for pair in differences(one, other))
    cell, gap = max(found, key=lambda pair: pair[1])
    yield (
        f"{rivals[0].area}, {rivals[0].year}: the files DISAGREE, by up to {gap * 100:.2g} points, "
        f"in {', '.join(cell)}."
    )
    for own in rivals:
        shown = percent(own.discounts[cell].value, 3) if cell in own.discounts else "nothing"
        yield f"  {shown} in {'; '.join(PurePath(each.source).name for each in own.publications)}"


def _faults(found: Publication, most: int) -> Iterator[str]:
    faults = found.table.faults
    yield f"{found.source} is NOT consistent with itself, in {_charges(faults)}."
    yield from (f"  {fault}" for fault in faults[:most])
    if len(faults) > most:
        yield f"  and {len(faults) - most} more, which --format json lists."


def _charges(faults: Sequence[str]) -> str:
    return f"{len(faults)} {plural(len(faults), 'charge')}"


def _in_full(found: Publication) -> ReportTable:
    table = found.table
    rows = [
        [
            *cell,
            _shown(each, cell in table.doubtful, 4),
            _outwards(each.low, math.floor),
            _outwards(each.high, math.ceil),
        ]
        for cell, each in table.discounts.items()
    ]
    kind = "implied by the charges" if table.charges else "published"
    title = [
        ", ".join(filter(None, (table.company, table.year))),
        f"Discounts {kind} in {found.source}",
    ]
    figures = columns("Discount", "At least", "At most", kind="fraction")
    return ReportTable([*WHICH_DISCOUNT, *figures], rows, list(filter(None, title)))


def _in_brief(prices: Sequence[Prices]) -> ReportTable:
    """One row for each set of prices and end user, since 24 discounts would not fit across."""
    places = [grid_place(cell) for each in prices for cell in each.discounts]
    boundaries, users = (list(dict.fromkeys(side)) for side in zip(*places, strict=True))
    rows = []
    for each in prices:
        doubtful = set[Cell]().union(*(own.table.doubtful for own in each.publications))
        grid = {
            grid_place(cell): _shown(estimate, cell in doubtful, 2)
            for cell, estimate in each.discounts.items()
        }
        own_users = [user for user in users if any((at, user) in grid for at in boundaries)]
        about = [each.area, each.year, _publishers(each), *_checks(each)]
        for user in own_users if len(prices) <= _FEW else own_users[:1]:
            rows.append([*about, user, *(grid.get((at, user)) for at in boundaries)])
            about = [""] * len(about)
    labels = columns("Area", "Year", "Company", "Consistent", "Agree", "End user")
    return ReportTable([*labels, *columns(*boundaries, kind="fraction")], rows)


def _publishers(prices: Prices) -> str:
    first, *others = prices.publications
    if others:
        return f"{len(prices.publications)} files"
    return textwrap.shorten(first.table.company, _LONGEST_NAME, placeholder="...")


def _checks(prices: Prices) -> tuple[str, str]:
    agree = "NO" if prices.is_disputed else "yes" if len(prices.publications) > 1 else ""
    return _VERDICTS[prices.is_consistent], agree


def as_records(found: Sequence[Publication]) -> Iterator[dict[str, Any]]:
    """Return each file's discounts, and the files that it disagrees with, for JSON."""
    alike: dict[object, list[Publication]] = {}
    for each in found:
        alike.setdefault(subject_of(each), []).append(each)
    for each in found:
        others = alike[subject_of(each)]
        rivals = [other.source for other in others if any(differences(each.table, other.table))]
        yield _record(each) | {"disagrees_with": rivals}


def _record(found: Publication) -> dict[str, Any]:
    table = found.table
    discounts = by_category({cell: each._asdict() for cell, each in table.discounts.items()})
    cdcm = discounts.pop(CDCM, {})
    return {
        "input": found.source,
        "company": table.company,
        "area": area_of(table.company),
        "charging_year": table.year,
        "consistent": table.is_consistent,
        "discounts": discounts,
        "cdcm_discounts": cdcm,
        "inconsistencies": list(table.faults),
        "warnings": [*table.unread, *table.notes],
    }


def as_table(found: Sequence[Publication]) -> ReportTable:
    """Return a row for every discount in every file, for CSV. `published` can read it back."""
    rows: list[list[object]] = []
    for source, table in sorted(found, key=subject_of):
        about, area = (
            (source, table.company, table.year, table.is_consistent),
            area_of(table.company),
        )
        rows += ([*about, *cell, *estimate, area] for cell, estimate in table.discounts.items())
    return ReportTable(columns(*HEADINGS, "area"), rows)


def grid_place(cell: Cell) -> tuple[str, str]:
    """A boundary, and the demand that the discount is for."""
    boundary, user = cell[1].removeprefix("LDNO ").split(": ") if cell[0] == CDCM else cell
    return boundary, user.partition(" or ")[0].replace(" user", " demand")


def _shown(estimate: Estimate, is_doubtful: bool, places: int) -> str:
    shown = percent(estimate.value, places)
    return f"?{shown}" if is_doubtful else shown


def _outwards(value: float, rounding: Any) -> str:
    return percent(rounding(round(value * 1e6, 2)) / 1e6, 4)
