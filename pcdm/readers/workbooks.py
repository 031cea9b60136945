"""Reads .xlsx, .xlsm, .xls and .ods files into sheets.

A reader that shows only values would turn #REF! and a formula that was never calculated into empty
cells, and a Method M workbook's empty cell means zero. So each format has a reader that can tell.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any
from xml.etree.ElementTree import Element

from ..datasets.entries import Fault, Percentage, Raw
from ..errors import InputError
from . import limits
from .sheets import Sheet

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_UNCALCULATED = Fault(
    "its formula was never calculated. Open the workbook in Excel, recalculate and save it."
)
_DATE = Fault("it holds a date. Format the cell as a number or as text, and type it again.")


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, COMPOUND_FILE))


def read_workbook(data: bytes) -> list[Sheet]:
    with refusing_damage("a workbook"):
        if data.startswith(COMPOUND_FILE):
            return _read_xls(data)
        archive = limits.open_zip(data)
        return (
            _read_ods(archive) if "content.xml" in archive.namelist() else _read_xlsx(data, archive)
        )


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """The libraries raise all manner of errors, and warn about features that we do not read."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"it cannot be opened as {kind}: it is damaged, protected by a password or another "
            f"kind of file ({str(error)[:120]})."
        ) from error


def _number(value: float, number_format: str) -> Raw:
    exact = Decimal(repr(value).removesuffix(".0"))
    shows_percent = "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)
    return Percentage(exact) if shows_percent else exact


def _error(code: object) -> Fault:
    return Fault(f"it holds the error {code}.")


class _Grid:
    """Collects one workbook's cells within the limits."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.count = 0

    def start(self, name: str) -> None:
        self.sheets.append(Sheet(name, []))

    def put(self, row: int, column: int, value: Raw) -> None:
        if value is None or value == "":
            return
        limits.require(row + 1, limits.ROWS, "rows")
        limits.require(column + 1, limits.COLUMNS, "columns")
        rows = self.sheets[-1].rows
        rows.extend([] for _ in range(row + 1 - len(rows)))
        self.count += max(0, column + 1 - len(rows[row]))
        limits.require(self.count, limits.VALUES, "cells")
        rows[row].extend([None] * (column + 1 - len(rows[row])))
        rows[row][column] = value


def _read_xlsx(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    import openpyxl

    # Programs that write formulas without calculating them store 0 and set this flag.
    awaits_calculation = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
        for only in (True, False)
    )
    grid, visited = _Grid(), 0
    for shown, typed in zip(values.worksheets, formulas.worksheets, strict=True):
        grid.start(shown.title)
        for sheet in (shown, typed):
            sheet.reset_dimensions()  # a file's own statement of its size may be wrong
        for row, (cells, sources) in enumerate(zip(shown.rows, typed.rows, strict=True)):
            visited += len(cells) + 1
            limits.require(visited, 10 * limits.VALUES, "cells, counting empty ones")
            for column, (cell, source) in enumerate(zip(cells, sources, strict=True)):
                blank = cell.value is None and cell.data_type != "str"
                if source.data_type == "f" and (blank or (awaits_calculation and cell.value == 0)):
                    grid.put(row, column, _UNCALCULATED)
                else:
                    grid.put(row, column, _xlsx_value(cell))
    return grid.sheets


def _xlsx_value(cell: Any) -> Raw:
    from openpyxl.utils.escape import unescape

    match cell.value:
        case None:
            return None
        case str(text):
            return _error(text) if cell.data_type == "e" else unescape(text)
        case bool(truth):
            return str(truth).upper()
        case int(number) | float(number):
            return _number(number, cell.number_format)
    return _DATE


def _read_xls(data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    grid = _Grid()
    for sheet in book.sheets():
        grid.start(sheet.name)
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                value: Raw = cell.value
                if cell.ctype == xlrd.XL_CELL_NUMBER:
                    style = book.format_map[book.xf_list[cell.xf_index].format_key]
                    value = _number(cell.value, style.format_str)
                elif cell.ctype == xlrd.XL_CELL_ERROR:
                    value = _error(xlrd.error_text_from_code[cell.value])
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    value = str(bool(cell.value)).upper()
                elif cell.ctype == xlrd.XL_CELL_DATE:
                    value = _DATE
                grid.put(row, column, value)
    return grid.sheets


_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "table", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def _read_ods(archive: zipfile.ZipFile) -> list[Sheet]:
    from defusedxml.ElementTree import fromstring

    grid = _Grid()
    for table in fromstring(archive.read("content.xml")).iter(f"{_TABLE}table"):
        grid.start(table.get(f"{_TABLE}name", ""))
        row = 0
        for line in table.iter(f"{_TABLE}table-row"):
            height, column = int(line.get(f"{_TABLE}number-rows-repeated", 1)), 0
            for cell in line:
                width = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                if (value := _ods_value(cell)) != "":
                    for down in range(height):
                        for across in range(width):
                            grid.put(row + down, column + across, value)
                column += width
            row += height
    return grid.sheets


def _ods_value(cell: Element) -> Raw:
    kind = cell.get(f"{_OFFICE}value-type")
    text = "\n".join(_ods_text(paragraph) for paragraph in cell.findall(f"{_TEXT}p"))
    if cell.get(f"{_CALC}value-type") == "error":
        return _error(text)
    if kind in ("float", "currency", "percentage"):
        value = Decimal(cell.attrib[f"{_OFFICE}value"])
        return Percentage(value) if kind == "percentage" else value
    if kind in ("date", "time"):
        return _DATE
    if kind is None and f"{_TABLE}formula" in cell.attrib and cell.find(f"{_TEXT}p") is None:
        return _UNCALCULATED
    return text


def _ods_text(element: Element) -> str:
    own = " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab") else element.text or ""
    return own + "".join(_ods_text(child) + (child.tail or "") for child in element)
