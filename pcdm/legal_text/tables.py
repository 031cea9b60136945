"""Reads the legal text's three tables: their captions, their column headings and their rows."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from pcdm_spec.dcp212.p25_05_allocation_rules import allocation_rules
from pcdm_spec.dcp212.p25_06_asset_mapping import assets
from pcdm_spec.dcp212.p25_15a_ehv_mapping import ehv_assets
from pcdm_spec.notation import Table

from ..names import key
from .lines import Line, text_of
from .normalising import letters
from .table_rows import ColumnRule, TextRow, row_at

OURS = {key(table.title): table for table in (allocation_rules, assets, ehv_assets)}
TABLES = tuple(table.name for table in OURS.values())
HEADINGS = {
    key(allocation_rules.title): (
        "Allocation key",
        "Percentage capitalised",
        "Direct cost indicator",
    ),
    key(assets.title): ("Asset", "Network level"),
    key(ehv_assets.title): ("Asset", "Asset level"),
}
_KEYS = ("MEAV", "Do not allocate", "Deduct from revenue")
_LEVELS = (
    "LV services", "LV mains", "HV/LV", "HV", "EHV/HV", "EHV", "132kV/EHV", "132kV", "EHV and 132kV"
)  # fmt: skip
_NUMBERS = (ColumnRule(pattern=r"-?\d+(\.\d+)?%"), ColumnRule(pattern=r"\d"))
_NUMBERED = r"(?i)Table(?: (?:\d+(?:[.-]\d+)*[A-Z]?|[A-Z]\d*|[IVX]+)\b)?"
_CONTINUED = r"(?: \(?continued\)?)?\.?"


class TableContents(NamedTuple):
    """A printed table's heading and its `parts`, each a row or some lines that make none."""

    heading: TextRow | None
    parts: list[TextRow | list[Line]]

    @property
    def rows(self) -> list[TextRow]:
        """The parts that are rows."""
        return [part for part in self.parts if isinstance(part, TextRow)]

    @property
    def letters(self) -> str:
        """The letters of the table's rows, whatever their layout."""
        texts = (
            " ".join(map(part.text, range(len(part.cells))))
            if isinstance(part, TextRow)
            else text_of(part)
            for part in self.parts
        )
        return letters(" ".join(texts))


def captioned(text: str) -> str | None:
    """Return the title in a caption. A known title is recognised whatever follows it."""
    ours = re.fullmatch(rf"{_NUMBERED} ?[:.–—-]? ?(.+?){_CONTINUED}", text)
    if ours and key(ours[1]) in OURS:
        return ours[1]
    other = re.fullmatch(rf"{_NUMBERED} ?[:–—-] ?(.+?){_CONTINUED}", text)
    return other[1] if other else None


def heading_at(lines: Sequence[Line], at: int, title: str) -> TextRow | None:
    """Return the table's row of headings, if it starts at this line."""
    return row_at(lines, at, _heading_columns(title)) if title in HEADINGS else None


def contents(lines: Sequence[Line], title: str, table: Table | None = None) -> TableContents:
    """Divide a printed table's lines into its heading and its rows.

    The headings may recur on a later page, even in the middle of a row.
    """
    body, at = [], 0
    while at < len(lines):
        if heading := heading_at(lines, at, title):
            at += len(heading.lines)
        else:
            body.append(lines[at])
            at += 1
    table = table or OURS.get(title)
    parts = _parts(body, columns_of(table)) if table else [body]
    return TableContents(heading_at(lines, 0, title), list(parts))


def columns_of(table: Table) -> list[ColumnRule]:
    """Return the values that each column of a printed table may hold."""
    labels = ColumnRule([*OURS.get(key(table.title), table).labels, *table.labels])
    if len(table.columns) == 1:
        return [labels, ColumnRule(_LEVELS)]
    return [
        labels,
        ColumnRule([*_KEYS, *(str(row["key"]) for row in table.records.values())]),
        *_NUMBERS,
    ]


def _parts(lines: Sequence[Line], columns: Sequence[ColumnRule]) -> Iterator[TextRow | list[Line]]:
    stray: list[Line] = []
    at = 0
    while at < len(lines):
        if row := row_at(lines, at, columns):
            if stray:
                yield stray
            yield row
            stray, at = [], at + len(row.lines)
        else:
            stray.append(lines[at])
            at += 1
    if stray:
        yield stray


@cache
def _heading_columns(title: str) -> list[ColumnRule]:
    return [ColumnRule([text]) for text in HEADINGS[title]]
