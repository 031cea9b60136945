"""Reads CSV text, with any of the usual separators."""

import csv
import io
import re
from collections.abc import Iterator

from ...errors import InputError
from .sheets import Sheet

# A spreadsheet would run text that starts with one of these, so in CSV it gains an apostrophe.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", " ", "'")

_DELIMITERS = ",;\t|"


def parse_csv(text: str) -> Sheet:
    """Read CSV text as a sheet."""
    delimiter, rows = csv_rows(text)
    sheet = Sheet("", delimiter)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.put(row, column, cell)
    return sheet


def csv_rows(text: str) -> tuple[str, Iterator[list[str]]]:
    """The delimiter that the text uses, and its rows."""
    if hint := re.match(r'"?sep=(.)"?\n', text):  # Excel's own marker
        delimiter, text = hint[1], "\n" + text[hint.end() :]
    else:
        delimiter = _delimiter(text)
    return delimiter, _rows(text, delimiter)


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    record: list[str] = []

    def lines() -> Iterator[str]:
        for line in io.StringIO(text):
            record.append(line)
            yield line

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if len(record) > 1 or '"' in record[0]:
                _check_quotes(record, row, delimiter, reader.line_num)
            record.clear()
            yield row
    except csv.Error as error:
        line = reader.line_num - len(record) + 1
        raise InputError(f"line {line}: this is not valid CSV ({error}).") from None


def _check_quotes(record: list[str], row: list[str], delimiter: str, last: int) -> None:
    """Refuse a quotation mark that is left open, since it would swallow the rows after it."""
    try:
        if any("\n" in cell for cell in row):
            next(csv.reader(record, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(
            f"line {last - len(record) + 1}: a quotation mark opens here and is not closed."
        ) from None


def _delimiter(text: str) -> str:
    """Choose the separator that the most lines contain.

    A comma loses a tie, because numbers and labels may contain commas.
    """
    unquoted = re.sub(r'"[^"]*"', "", text[:100_000])
    lines = [line for line in unquoted.split("\n") if line.strip()][:200]
    present = [delimiter for delimiter in _DELIMITERS if delimiter in unquoted] or [","]
    return max(present, key=lambda d: sum(d in line for line in lines) - (d == ",") / 2)
