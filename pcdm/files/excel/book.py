"""A workbook's formulas, typed values and defined names."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from ...errors import InputError
from .. import limits
from ..kinds import ZIP, refusing_damage
from ..spreadsheets import xlsx
from ..spreadsheets.sheets import Area, cell_name
from ..spreadsheets.workbooks import refuse_other_formats
from .syntax import Node, parse
from .values import BAD_NUMBER, Address, Error, Scalar, Unsupported


class Formula(NamedTuple):
    """`text` is as it was typed at `home`, and copied from there to any other cell that has it.

    An array formula fills its `area`.
    """

    text: str
    home: Address
    area: Area | None = None
    is_data_table: bool = False

    @property
    def tree(self) -> Node:
        if self.is_data_table:
            raise Unsupported("it is part of a data table")
        return parse(self.text)


@dataclass
class Book:
    """`values` has what is typed in a cell, or else the result that is stored with its formula."""

    sheets: dict[str, str] = field(default_factory=dict)  # each name, by its lower case
    values: dict[Address, Scalar] = field(default_factory=dict)
    formulas: dict[Address, Formula] = field(default_factory=dict)
    names: dict[tuple[str | None, str], str] = field(default_factory=dict)  # by sheet and name
    rounds_as_shown: bool = False

    @cached_property
    def extent(self) -> tuple[int, int]:
        """The last row and column that any sheet uses."""
        cells = [*self.values, *self.formulas]
        return max((c.row for c in cells), default=0), max((c.column for c in cells), default=0)

    def shown(self, cell: Address) -> str:
        """What Excel's formula bar would show."""
        return as_shown(self.formulas.get(cell, self.values.get(cell)), cell)


def as_shown(content: Scalar | Formula, cell: Address) -> str:
    from openpyxl.formula.tokenizer import TokenizerError
    from openpyxl.formula.translate import Translator, TranslatorError

    if not isinstance(content, Formula):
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
    return data.startswith(ZIP) and "xl/workbook.xml" in limits.open_zip(data).namelist()


def read_book(data: bytes) -> Book:
    refuse_other_formats(data)
    if not has_formulas_to_read(data):
        raise InputError(
            "formulas are read from .xlsx and .xlsm files alone. In Excel or LibreOffice, save it "
            "as .xlsx."
        )
    archive, book = limits.open_zip(data), Book()
    with refusing_damage("a workbook"):
        source = xlsx.open_book(data, archive)
        settings = archive.read("xl/workbook.xml")
        book.rounds_as_shown = bool(re.search(rb'fullPrecision="(0|false)"', settings))
        book.names = {(None, n.lower()): d.attr_text for n, d in source.defined_names.items()}
        for sheet in source.worksheets:
            book.sheets[sheet.title.lower()] = sheet.title
            own = sheet.defined_names.items()
            book.names |= {(sheet.title, name.lower()): d.attr_text for name, d in own}
            _read_sheet(sheet, book)
    return book


def _read_sheet(sheet: Any, book: Book) -> None:
    parser = xlsx.parser_for(sheet, xlsx.cells_in_use(sheet))
    parser.date_formats = set()  # to a formula, a date is a number
    shared: dict[str, Formula] = {}
    for _, cells in parser.parse():
        for found, element in cells:
            cell = Address(sheet.title, found["row"] - 1, found["column"] - 1)
            if found["value"] is not None:
                book.values[cell] = _value(found["value"], found["data_type"], cell)
            if element is not None:
                book.formulas.update(_formulas(element, cell, shared))
            limits.require(len(book.formulas), limits.FORMULAS, "formulas")
            limits.require(len(book.values), limits.WORKBOOK_CELLS, "cells in all")


def _value(stored: object, kind: str, cell: Address) -> Scalar:
    if isinstance(stored, bool):
        return stored
    if isinstance(stored, int | float):
        return Fraction(repr(stored)) if math.isfinite(stored) else Error(BAD_NUMBER, cell)
    return Error(str(stored), cell) if kind == "e" else str(stored)


def _formulas(
    element: Any, cell: Address, shared: dict[str, Formula]
) -> Iterator[tuple[Address, Formula]]:
    kind, formula = element.get("t"), Formula(element.text or "", cell)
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
