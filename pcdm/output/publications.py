"""Published discounts, as tables and records."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from ..artefacts import CDCM, Cell, by_category
from ..published.areas import area_of
from ..published.discounts import Publication, Published
from ..published.own_output import HEADINGS
from ..wording import percent
from .tables import Page, Table

_MOST_FAULTS = 12
_WIDTH = 160  # a row has a column for each of seven boundaries
_VERDICTS = {True: "yes", False: "NO", None: "not known"}


def as_page(found: Sequence[Publication]) -> Page:
    table = _in_full(found[0]) if len(found) == 1 else _in_brief(found)
    lines = verdicts(found)
    return Page([table], ["", *lines] if lines else [], _WIDTH)


def verdicts(found: Sequence[Publication]) -> list[str]:
    return [line for each in found for line in _verdict(each, is_alone=len(found) == 1)]


def _verdict(found: Publication, *, is_alone: bool) -> Iterator[str]:
    table = found.table
    if table.faults:
        yield (
            f"{found.source} is NOT consistent with itself, in {len(table.faults)} charges. A "
            "discount marked ? is the one that most of its charges imply."
        )
        yield from (f"  {fault}" for fault in table.faults[:_MOST_FAULTS])
        if len(table.faults) > _MOST_FAULTS:
            yield f"  and {len(table.faults) - _MOST_FAULTS} more, which --format json lists."
    elif is_alone and table.charges and table.is_consistent:
        yield (
            "The schedule is consistent: one discount fits every charge of its group, within "
            "rounding."
        )


def _in_full(found: Publication) -> Table:
    table = found.table
    rows = [
        [
            *cell,
            _shown(table, cell, 4),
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
    headings = ["Category", "End user", "Discount", "At least", "At most"]
    return Table(headings, rows, list(filter(None, title)), labels=2)


def _in_brief(found: Sequence[Publication]) -> Table:
    """One row for each file and end user, since 24 discounts would not fit across."""
    cells = list(dict.fromkeys(cell for each in found for cell in each.table.discounts))
    columns = list(dict.fromkeys(grid_place(cell)[0] for cell in cells))
    users = list(dict.fromkeys(grid_place(cell)[1] for cell in cells))
    rows = []
    for each in found:
        grid = {grid_place(cell): _shown(each.table, cell, 2) for cell in each.table.discounts}
        mine = [user for user in users if any((column, user) in grid for column in columns)]
        for user in mine:
            verdict = _VERDICTS[each.table.is_consistent]
            about = [each.company, each.table.year, verdict] if user == mine[0] else [""] * 3
            rows.append([*about, user, *(grid.get((column, user), "") for column in columns)])
    return Table(["Company", "Year", "Consistent", "End user", *columns], rows, labels=4)


def as_record(found: Publication) -> dict[str, Any]:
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


def as_rows(found: Sequence[Publication]) -> Iterator[Sequence[object]]:
    yield HEADINGS
    for source, table in found:
        for cell, estimate in table.discounts.items():
            yield [source, table.company, table.year, table.is_consistent, *cell, *estimate]


def grid_place(cell: Cell) -> tuple[str, str]:
    """A boundary, and the demand that the discount is for."""
    boundary, user = cell[1].removeprefix("LDNO ").split(": ") if cell[0] == CDCM else cell
    return boundary, user.partition(" or ")[0].replace(" user", " demand")


def _shown(table: Published, cell: Cell, places: int) -> str:
    shown = percent(table.discounts[cell].value, places)
    return f"?{shown}" if cell in table.doubtful else shown


def _outwards(value: float, rounding: Any) -> str:
    return percent(rounding(round(value * 1e6, 2)) / 1e6, 4)
