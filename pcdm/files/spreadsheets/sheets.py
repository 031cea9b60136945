"""The cells of one sheet, collected within the limits."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from ...errors import InputError
from .. import limits
from ..cells import Date, Fault, Raw, as_text

UNCALCULATED = Fault(
    "its formula was never calculated. Open the workbook in Excel, recalculate and save it."
)


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    """Only the cells in use, by row and column. A CSV file has a `delimiter` and no name.

    A sheet over a limit is `cut` short there, which matters only if it is the one wanted.
    """

    name: str
    delimiter: str = ""
    rows: dict[int, dict[int, Raw]] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)
    size: int = 0
    cut: str = ""

    def put(self, row: int, column: int, value: Raw) -> None:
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
        try:
            yield
        except limits.OverLimit as error:
            self.cut = f"sheet {self.name}: {error}" if self.name else str(error)

    def require_whole(self) -> None:
        if self.cut:
            raise InputError(self.cut)

    def cell(self, row: int, column: int | None) -> Raw:
        value = None if column is None else self.rows.get(row, {}).get(column)
        return None if isinstance(value, str) and not value.strip() else value

    def text(self, row: int, column: int | None) -> str:
        return as_text(self.cell(row, column)).strip()

    def filled(self, row: int) -> list[int]:
        """The columns in which the row has something."""
        return [column for column in self.rows.get(row, ()) if self.cell(row, column) is not None]

    def merged_into(self, row: int, column: int) -> tuple[int, int] | None:
        """The cell whose contents are shown across this one."""
        for top, left, bottom, right in self.merged:
            if top <= row <= bottom and left <= column <= right and (row, column) != (top, left):
                return top, left
        return None

    def place(self, row: int, column: int) -> str:
        letters = ""
        while column >= 0:
            column, letter = divmod(column, 26)
            letters, column = chr(ord("A") + letter) + letters, column - 1
        return (f"sheet {self.name}, " if self.name else "") + f"cell {letters}{row + 1}"

    @property
    def point_is_usual(self) -> bool:
        """Semicolons separate fields where the decimal mark is a comma."""
        return self.delimiter != ";"


def error_cell(code: object) -> Fault:
    return Fault(f"it holds the error {code}.")


def date_cell(value: object) -> Date:
    words = str(value)
    if isinstance(value, date):
        words = f"{value:%B %Y}" if value.day == 1 else f"{value.day} {value:%B %Y}"
    return Date(
        "it holds a date. Format the cell as a number or as text, and type it again.", words
    )
