"""A workbook's formulas, typed values and defined names."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, NamedTuple

from ...errors import InputError
from ...files import limits
from ...files.kinds import ZIP, refusing_damage
from ...files.spreadsheets import xlsx
from ...files.spreadsheets.sheets import Area, cell_name
from ...files.spreadsheets.workbooks import refuse_other_formats
from .syntax import Node, parse
from .values import BAD_NUMBER, Address, CellRange, Error, Scalar, Unsupported


class CellFormula(NamedTuple):
    """A formula in a workbook.

    `text` is as it was typed at `home`, and copied from there to any other cell that has it.

    An array formula fills its `area`.
    """

    text: str
    home: Address
    area: Area | None = None
    is_data_table: bool = False

    @property
    def tree(self) -> Node:
        """The parsed formula. A data table's cell raises `Unsupported`."""
        if self.is_data_table:
            raise Unsupported("it is part of a data table")
        return parse(self.text)


class ExcelTable(NamedTuple):
    """A table that a reference such as Costs[Total] names. `area` includes headers and totals."""

    sheet: str
    area: Area
    columns: list[str]  # in lower case
    headers: int
    totals: int


@dataclass
class Book:
    """The contents of a workbook, as the calculator needs them.

    `values` has what is typed in a cell, or else the result that is stored with its formula.

    `formats` has each formula's number format. The calculator refuses those that are `doubted`.
    """

    sheets: dict[str, str] = field(default_factory=dict)  # each name, by its lower case
    values: dict[Address, Scalar] = field(default_factory=dict)
    formulas: dict[Address, CellFormula] = field(default_factory=dict)
    names: dict[tuple[str | None, str], str] = field(default_factory=dict)  # by sheet and name
    tables: dict[str, ExcelTable] = field(default_factory=dict)  # by lower-case name
    formats: dict[Address, str] = field(default_factory=dict)
    doubted: frozenset[Address] = frozenset()
    rounds_as_shown: bool = False
    calculates_by_hand: bool = False

    def cells_in(self, cells: CellRange) -> Iterator[Address]:
        """Yield a range's filled cells, in a time that does not grow with its size."""
        top, left, bottom, right = cells.area
        for column, rows in self._rows_in_use.get(cells.sheet, {}).items():
            if left <= column <= right:
                inside = rows[bisect_left(rows, top) : bisect_right(rows, bottom)]
                yield from (Address(cells.sheet, row, column) for row in inside)

    def shown(self, cell: Address) -> str:
        """What Excel's formula bar would show."""
        return as_shown(self.formulas.get(cell, self.values.get(cell)), cell)

    @cached_property
    def _rows_in_use(self) -> dict[str, dict[int, list[int]]]:
        """The rows that hold something, in order, by sheet and column."""
        found: dict[str, dict[int, list[int]]] = {}
        for sheet, row, column in sorted({*self.values, *self.formulas}):
            found.setdefault(sheet, {}).setdefault(column, []).append(row)
        return found


def as_shown(content: Scalar | CellFormula, cell: Address) -> str:
    """Return a value or formula as a spreadsheet would show it in this cell's formula bar."""
    from openpyxl.formula.tokenizer import TokenizerError
    from openpyxl.formula.translate import Translator, TranslatorError

    if not isinstance(content, CellFormula):
        return _typed(content)
    if content.area:
        return f"{{={content.text}}}"
    try:
        moved = Translator(f"={content.text}", cell_name(*content.home[1:]))
        return str(moved.translate_formula(cell_name(*cell[1:])))
    except (TokenizerError, TranslatorError, IndexError, ValueError):
        return f"={content.text}"


def _typed(value: Scalar) -> str:
    match value:
        case Fraction():
            return f"{float(value):.15g}"
        case Error(code):
            return code
        case str():
            return f'"{value}"'
    return "(empty)" if value is None else str(value).upper()


def has_formulas_to_read(data: bytes) -> bool:
    """Return whether a file is a kind of workbook whose formulas pcdm can read."""
    if not data.startswith(ZIP):
        return False
    archive = limits.open_zip(data)
    with refusing_damage("a workbook"):
        return xlsx.main_part(archive) in archive.namelist()


def read_book(data: bytes) -> Book:
    """Read the formulas, values, names and tables of an .xlsx or .xlsm file."""
    refuse_other_formats(data)
    if not has_formulas_to_read(data):
        raise InputError(
            "formulas are read from .xlsx and .xlsm files alone. In Excel or LibreOffice, save it "
            "as .xlsx."
        )
    archive, book = limits.open_zip(data), Book()
    with refusing_damage("a workbook"):
        source = xlsx.open_book(data, archive)
        settings = archive.read(xlsx.main_part(archive))
        book.rounds_as_shown = bool(re.search(rb'fullPrecision="(0|false)"', settings))
        book.calculates_by_hand = b'calcMode="manual"' in settings
        book.names = {(None, n.lower()): d.attr_text for n, d in source.defined_names.items()}
        for sheet in source.worksheets:
            book.sheets[sheet.title.lower()] = sheet.title
            own = sheet.defined_names.items()
            book.names |= {(sheet.title, name.lower()): d.attr_text for name, d in own}
            _read_sheet(sheet, book)
            for table in xlsx.tables_on(sheet, archive):
                book.tables[table.displayName.lower()] = _table(table, sheet.title)
        if xlsx.awaits_calculation(archive):
            _forget_placeholders(book)
    return book


def _table(table: Any, sheet: str) -> ExcelTable:
    columns = [column.name.lower() for column in table.tableColumns]
    headers, totals = table.headerRowCount or 0, table.totalsRowCount or 0
    return ExcelTable(sheet, xlsx.area_of(table.ref), columns, headers, totals)


def _forget_placeholders(book: Book) -> None:
    results = [cell for cell in book.formulas if cell in book.values]
    zeros = [cell for cell in results if book.values[cell] in (0, "")]
    if xlsx.are_placeholders(len(zeros), len(results)):
        for cell in zeros:
            del book.values[cell]


def _read_sheet(sheet: Any, book: Book) -> None:
    from openpyxl.cell.read_only import ReadOnlyCell

    parser = xlsx.parser_for(sheet, xlsx.cells_in_use(sheet))
    parser.date_formats = set()  # to a formula, a date is a number
    shared: dict[str, CellFormula] = {}
    format_of = cache(lambda style: ReadOnlyCell(sheet, 1, 1, None, style_id=style).number_format)
    for _, cells in parser.parse():
        for found, element in cells:
            cell = Address(sheet.title, found["row"] - 1, found["column"] - 1)
            if (stored := xlsx.stored_value(found)) is not None:
                book.values[cell] = _value(stored, found["data_type"], cell, sheet.parent.epoch)
            if element is not None:
                book.formulas.update(_formulas(element, cell, shared))
            if cell in book.formulas:
                book.formats[cell] = format_of(found["style_id"])
            limits.require(len(book.formulas), limits.FORMULAS, "formulas")
            limits.require(len(book.values), limits.WORKBOOK_CELLS, "cells in all")


def _value(stored: xlsx.Stored, kind: str, cell: Address, epoch: datetime) -> Scalar:
    from openpyxl.utils.datetime import to_excel

    if isinstance(stored, str):
        return Error(stored, cell) if kind == "e" else stored
    if isinstance(stored, bool):
        return stored
    number = stored
    if not isinstance(number, int | float):  # to a formula, a date in ISO text is a number too
        number = to_excel(stored, epoch)  # type: ignore[no-untyped-call]
    return Fraction(repr(number)) if math.isfinite(number) else Error(BAD_NUMBER, cell)


def _formulas(
    element: Any, cell: Address, shared: dict[str, CellFormula]
) -> Iterator[tuple[Address, CellFormula]]:
    kind, formula = element.get("t"), CellFormula(element.text or "", cell)
    if kind == "shared":
        if formula.text:
            shared[element.get("si")] = formula
        yield cell, shared.get(element.get("si"), formula)
    elif kind in ("array", "dataTable"):
        area = xlsx.area_of(element.get("ref"))
        rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
        limits.require(len(rows) * len(columns), limits.FORMULAS, "formulas")
        formula = formula._replace(area=area, is_data_table=kind == "dataTable")
        yield from ((Address(cell.sheet, r, c), formula) for r in rows for c in columns)
    elif formula.text:  # some programs leave an empty one in each cell of an array
        yield cell, formula
