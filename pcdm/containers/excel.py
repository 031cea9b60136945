"""Reads Excel's formats: .xlsx and .xlsm with openpyxl, and .xls with xlrd."""

import io
import re
import zipfile
from decimal import Decimal
from typing import Any

from . import limits
from .cells import Percentage, Raw
from .grid import DATE, UNCALCULATED, Grid, error_cell
from .sheets import Sheet


def read_xlsx(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    import openpyxl

    # Programs that write formulas without calculating them store 0 and set this flag.
    awaits_calculation = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
        for only in (True, False)
    )
    grid, visited = Grid(), 0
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
                    grid.put(row, column, UNCALCULATED)
                else:
                    grid.put(row, column, _xlsx_value(cell))
    return grid.sheets


def _xlsx_value(cell: Any) -> Raw:
    match cell.value:
        case None:
            return None
        case str(text):
            return error_cell(text) if cell.data_type == "e" else _unescaped(text)
        case bool(truth):
            return str(truth).upper()
        case int(number) | float(number):
            return _number(number, cell.number_format)
    return DATE


def _unescaped(text: str) -> str:
    """Restores control characters. openpyxl has already undone the escape of a literal `_x`."""
    return re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), text)


def read_xls(data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    grid = Grid()
    for sheet in book.sheets():
        grid.start(sheet.name)
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                value: Raw = cell.value
                if cell.ctype == xlrd.XL_CELL_NUMBER:
                    style = book.format_map[book.xf_list[cell.xf_index].format_key]
                    value = _number(cell.value, style.format_str)
                elif cell.ctype == xlrd.XL_CELL_ERROR:
                    value = error_cell(xlrd.error_text_from_code[cell.value])
                elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                    value = str(bool(cell.value)).upper()
                elif cell.ctype == xlrd.XL_CELL_DATE:
                    value = DATE
                grid.put(row, column, value)
    return grid.sheets


def _number(value: float, number_format: str) -> Raw:
    exact = Decimal(repr(value).removesuffix(".0"))
    shows_percent = "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)
    return Percentage(exact) if shows_percent else exact
