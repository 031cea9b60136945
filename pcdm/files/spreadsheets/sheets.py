"""The cells of one sheet, collected within the limits."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from ...errors import InputError
from .. import limits
from ..cells import BadCell, Date, Raw, as_text

UNCALCULATED = BadCell(
    "its formula was never calculated. Open the workbook in Excel, recalculate and save it."
)
STRUCK = BadCell("it is struck through. Clear the cell, or remove the line.")


class Area(NamedTuple):
    """A rectangle of cells, with both ends included and counted from 0."""

    top: int
    left: int
    bottom: int
    right: int

    def holds(self, row: int, column: int) -> bool:
        """Return whether a cell lies within the rectangle."""
        return self.top <= row <= self.bottom and self.left <= column <= self.right


LAST_ROW, LAST_COLUMN = 2**20 - 1, 2**14 - 1  # Excel's
WHOLE_SHEET = Area(0, 0, LAST_ROW, LAST_COLUMN)


@dataclass(eq=False)
class Sheet:
    """The cells that are in use on one sheet, by row and column.

    A CSV file has a `delimiter` and no name. A sheet that is over a limit is `cut` short, which is
    an error only if that sheet is needed. A sheet that stands for a YAML table has `places`, which
    say where each cell came from. `struck` has the cells whose text is wholly or partly struck
    through.
    """

    name: str
    delimiter: str = ""
    rows: dict[int, dict[int, Raw]] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    size: int = 0
    cut: str = ""
    places: dict[tuple[int, int], str] = field(default_factory=dict)
    comments: dict[tuple[int, int], str] = field(default_factory=dict)
    struck: set[tuple[int, int]] = field(default_factory=set)

    def put(self, row: int, column: int, value: Raw) -> None:
        """Store a cell's value unless it is empty, within the limits on a sheet's size."""
        if value is None or value == "":
            return
        self.size += 1
        limits.require(self.size, limits.VALUES, "cells in use")
        if row not in self.rows:
            limits.require(len(self.rows) + 1, limits.ROWS, "rows in use")
        cells = self.rows.setdefault(row, {})
        limits.require(len(cells) + 1, limits.COLUMNS, "columns in use")
        cells[column] = value

    @contextmanager
    def filling(self) -> Iterator[None]:
        """Mark the sheet as cut short if it passes a limit while the block fills it."""
        try:
            yield
        except limits.OverLimit as error:
            self.cut = f"sheet {self.name}: {error}" if self.name else str(error)

    def require_whole(self) -> None:
        """Raise `InputError` if the sheet was too large to read in full."""
        if self.cut:
            raise InputError(self.cut)

    def cell(self, row: int, column: int | None) -> Raw:
        """Return a cell's value, or None if it is empty or holds only spaces."""
        value = None if column is None else self.rows.get(row, {}).get(column)
        return None if isinstance(value, str) and not value.strip() else value

    def text(self, row: int, column: int | None) -> str:
        """Return a cell's value as text, without surrounding spaces."""
        return as_text(self.cell(row, column)).strip()

    def filled(self, row: int) -> list[int]:
        """Return the columns of a row that are not empty."""
        return [column for column in self.rows.get(row, ()) if self.cell(row, column) is not None]

    def merged_into(self, row: int, column: int) -> tuple[int, int] | None:
        """The cell whose contents are shown across this one."""
        for area in self.merged:
            if area.holds(row, column) and (row, column) != (area.top, area.left):
                return area.top, area.left
        return None

    def place(self, row: int, column: int) -> str:
        """Return a cell's position, as a message should give it."""
        if (row, column) in self.places:
            return self.places[row, column]
        return (f"sheet {self.name}, " if self.name else "") + f"cell {cell_name(row, column)}"

    def refs(self, row: int) -> list[CellRef]:
        """Return the cells of a row that are not empty."""
        return [CellRef(self, row, column) for column in self.filled(row)]

    @property
    def point_is_usual(self) -> bool:
        """Whether the decimal mark is likely to be a point.

        A file whose fields are separated by semicolons usually has decimal commas.
        """
        return self.delimiter != ";"


class CellRef(NamedTuple):
    """A reference to one cell of a sheet, which may be empty."""

    sheet: Sheet
    row: int
    column: int

    @property
    def value(self) -> Raw:
        """The cell's value, or None if it is empty."""
        return self.sheet.cell(self.row, self.column)

    @property
    def figure(self) -> Raw:
        """The value of a cell that is read as a number, in which struck text is a fault."""
        is_struck = self.value is not None and (self.row, self.column) in self.sheet.struck
        return STRUCK if is_struck else self.value

    @property
    def text(self) -> str:
        """The cell's value as text."""
        return self.sheet.text(self.row, self.column)

    @property
    def place(self) -> str:
        """The cell's position, as a message should give it."""
        return self.sheet.place(self.row, self.column)


def cell_name(row: int, column: int) -> str:
    """Return a name such as B3, given a row and a column that are counted from 0."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return f"{letters}{row + 1}"


def error_cell(code: object) -> BadCell:
    """Represent a cell that holds an error such as #REF!."""
    return BadCell(f"it holds the error {code}.")


def date_cell(value: object) -> Date:
    """Represent a cell that holds a date, keeping the words that were probably typed."""
    words = str(value)
    if isinstance(value, date):
        words = f"{value:%B %Y}" if value.day == 1 else f"{value.day} {value:%B %Y}"
    return Date(
        "it holds a date. Format the cell as a number or as text, and type it again.", words
    )
