"""A grid of cells, and CSV text read into one."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import InputError
from . import limits
from .cells import Raw, as_text

# A spreadsheet would run text that starts with one of these, so in CSV it gains an apostrophe.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", " ", "'")

_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Sheet:
    """Rows may differ in length. A CSV file has a `delimiter` and no name."""

    name: str
    rows: list[list[Raw]]
    delimiter: str = ""

    def cell(self, row: int, column: int | None) -> Raw:
        cells = self.rows[row]
        value = cells[column] if column is not None and column < len(cells) else None
        return None if isinstance(value, str) and not value.strip() else value

    def text(self, row: int, column: int | None) -> str:
        return as_text(self.cell(row, column)).strip()

    def filled(self, row: int) -> list[int]:
        """The columns in which the row has something."""
        return [c for c in range(len(self.rows[row])) if self.cell(row, c) is not None]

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


def parse_csv(text: str) -> Sheet:
    rows: list[list[Raw]] = []
    delimiter, reader = csv_rows(text)
    for row in reader:
        rows.append(list(row))
        limits.require(len(rows), limits.ROWS, "rows")
        limits.require(len(row), limits.COLUMNS, "columns")
    return Sheet("", rows, delimiter)


def csv_rows(text: str) -> tuple[str, Iterator[list[str]]]:
    """The delimiter that the text uses, and its rows."""
    if hint := re.match(r'"?sep=(.)"?\n', text):  # Excel's own marker
        delimiter, text = hint[1], "\n" + text[hint.end() :]
    else:
        delimiter = _delimiter(text)
    return delimiter, _rows(text, delimiter)


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from reader
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: this is not valid CSV ({error}).") from None


def _delimiter(text: str) -> str:
    """The one that most lines have. A comma loses a tie, since numbers and labels hold commas."""
    unquoted = re.sub(r'"[^"]*"', "", text[:100_000])
    lines = [line for line in unquoted.split("\n") if line.strip()][:200]
    return max(_DELIMITERS, key=lambda d: sum(d in line for line in lines) - (d == ",") / 2)
