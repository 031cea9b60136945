"""How pcdm's workbooks look, and how they are safely written."""

import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from ..files.writing import writing

# A fixed date, so that the same figures give the same bytes. It is the earliest that a zip holds.
_CREATED = datetime(1980, 1, 1, tzinfo=UTC)
_LINE = 15  # points
_NUMBER_FORMATS = {
    "£": "#,##0;[Red]-#,##0",
    "£ each": "#,##0",
    "km or count": "#,##0.0",
    "GWh": "#,##0.0",
    "p/kWh": "0.0000;[Red]-0.0000",
    "fraction": "0.00%;[Red]-0.00%",
}
_ROLES: dict[str, dict[str, Any]] = {
    "text": {},
    "title": {"bold": True, "font_size": 14},
    "subtitle": {"bold": True, "font_size": 11, "font_color": "#1F3864"},
    "note": {"italic": True, "font_color": "#595959"},
    "heading": {"bold": True, "bg_color": "#1F3864", "font_color": "#FFFFFF", "text_wrap": True},
    "input": {
        "bg_color": "#FFF8DC",
        "font_color": "#0000FF",
        "border": 1,
        "border_color": "#D9D9D9",
    },
    "calculation": {},
    "result": {"bold": True, "bg_color": "#E2EFDA"},
}


class AllDigits(float):
    """XlsxWriter prints 16 digits, and a float can need 17."""

    def __format__(self, specification: str) -> str:
        return repr(float(self))


class BookWriter:
    """A workbook in which text is never taken for a formula, number or link."""

    def __init__(self, path: Path) -> None:
        options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
        self.file = xlsxwriter.Workbook(path, options)
        self.file.set_properties({"created": _CREATED})
        self._styles: dict[object, Any] = {}

    def sheet(self, name: str) -> Any:
        sheet = self.file.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    @staticmethod
    def number_format(unit: str) -> str:
        return _NUMBER_FORMATS.get(unit, "General")

    def style(self, role: str, unit: str = "", **extra: Any) -> Any:
        name = (role, unit, *extra.items())
        if name not in self._styles:
            number = {"num_format": self.number_format(unit)}
            self._styles[name] = self.file.add_format(number | _ROLES[role] | extra)
        return self._styles[name]


def height_for(text: str, width: float, line: float = _LINE) -> float:
    """The points that wrapped text needs, in a column that holds so many characters."""
    return line * sum(len(textwrap.wrap(part, int(width) - 2)) or 1 for part in text.split("\n"))


@contextmanager
def new_workbook(path: Path) -> Iterator[BookWriter]:
    with writing(path) as draft:
        book = BookWriter(draft)
        yield book
        try:
            book.file.close()
        except FileCreateError as error:
            raise error.args[0] from None
