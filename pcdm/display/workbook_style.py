"""How pcdm's workbooks look, and how they are safely written."""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from ..files.writing import writing
from ..wording import printable
from .tables import ReportTable

FIRST_ROW = 2  # of a table that has a sheet to itself, under its title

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
_KIND_FORMATS = {"fraction": "0.00%", "points": "+0.00;[Red]-0.00;0.00"}
_NARROWEST, _WIDEST = 13, 52  # a column, in characters
_CLEAR_OF_THE_FILTER: Any = {"align": "right", "indent": 2}  # whose button covers a heading's end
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
    """A float that XlsxWriter prints in full. It would print 16 digits, and 17 can be needed."""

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
        """Add a sheet that prints on A4 in landscape, one page wide."""
        sheet = self.file.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    @staticmethod
    def number_format(unit: str) -> str:
        """Return Excel's number format for a unit."""
        return _NUMBER_FORMATS.get(unit, "General")

    def style(self, role: str, unit: str = "", **extra: Any) -> Any:
        """Return the cell format for a role and a unit, creating it on first use."""
        name = (role, unit, *extra.items())
        if name not in self._styles:
            number = {"num_format": self.number_format(unit)}
            self._styles[name] = self.file.add_format(number | _ROLES[role] | extra)
        return self._styles[name]

    def table_sheet(self, name: str, table: ReportTable) -> None:
        """Add a sheet that holds one table, with its title, a filter and frozen headings."""
        sheet = self.sheet(name)
        sheet.write_string(0, 0, " ".join(table.title), self.style("subtitle"))
        if not table.rows:
            sheet.write_string(FIRST_ROW, 0, table.empty, self.style("text"))
            return
        widths = [_width(cells) for cells in zip(table.headings, *table.rows, strict=True)]
        for place, width in enumerate(widths):
            sheet.set_column(place, place, width)
        self.table(sheet, FIRST_ROW, table, widths)
        last = FIRST_ROW + len(table.rows)
        sheet.freeze_panes(FIRST_ROW + 1, 0)
        sheet.repeat_rows(FIRST_ROW)
        sheet.autofilter(FIRST_ROW, 0, last, len(table.columns) - 1)
        sheet.ignore_errors({"number_stored_as_text": f"A1:Z{last + 1}"})

    def table(self, sheet: Any, top: int, table: ReportTable, widths: Sequence[int]) -> None:
        """Write a table's headings in row `top`, and its rows below, tall enough for their text."""
        words = self.style("text", text_wrap=True, valign="top")
        for place, column in enumerate(table.columns):
            side = {"align": "left"} if column.kind == "text" else _CLEAR_OF_THE_FILTER
            sheet.write_string(top, place, column.heading, self.style("heading", **side))
        for row, cells in enumerate(table.values(), top + 1):
            height: float = _LINE
            for place, (cell, column) in enumerate(zip(cells, table.columns, strict=True)):
                if isinstance(cell, str):
                    text = "\n".join(map(printable, cell.split("\n")))
                    sheet.write_string(row, place, text, words)
                    height = max(height, height_for(text, widths[place]))
                elif cell is not None:
                    shown = _KIND_FORMATS.get(column.kind, "General")
                    style = self.style(
                        "text", num_format=shown, valign="top", **_CLEAR_OF_THE_FILTER
                    )
                    sheet.write_number(row, place, AllDigits(cell), style)
            sheet.set_row(row, height)


def _width(cells: Sequence[object]) -> int:
    lines = (line for cell in cells if isinstance(cell, str) for line in cell.split("\n"))
    return min(max(_NARROWEST, *(len(line) + 4 for line in lines)), _WIDEST)


def height_for(text: str, width: float, line: float = _LINE) -> float:
    """Return the height in points of wrapped text, in a column `width` characters wide."""
    return line * sum(len(textwrap.wrap(part, int(width) - 2)) or 1 for part in text.split("\n"))


@contextmanager
def new_workbook(path: Path) -> Iterator[BookWriter]:
    """Give an empty workbook, which is saved safely when the block ends."""
    with writing(path) as draft:
        book = BookWriter(draft)
        yield book
        try:
            book.file.close()
        except FileCreateError as error:
            raise error.args[0] from None
