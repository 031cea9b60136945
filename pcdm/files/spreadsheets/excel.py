"""Reads Excel's formats: .xlsx and .xlsm with openpyxl, and .xls with xlrd."""

import io
import re
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ..cells import Fault, Marked, Percentage, Raw
from .sheets import UNCALCULATED, Area, Sheet, date_cell, error_cell

_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL = b"http://schemas.openxmlformats.org/"
_NO_RESULT = Fault(
    "its formula has no stored result. Open the workbook in Excel, recalculate and save it, or "
    "type the figure."
)


def read_xlsx(data: bytes, archive: zipfile.ZipFile) -> Iterator[Sheet]:
    import openpyxl

    workbook = archive.read("xl/workbook.xml")
    source = _as_transitional(archive) if _STRICT in workbook else io.BytesIO(data)
    book = openpyxl.load_workbook(source, read_only=True, data_only=True, keep_links=False)
    # Programs that write formulas without calculating them store 0 and set this flag.
    awaits_calculation = bool(re.search(rb'fullCalcOnLoad="(1|true)"', workbook))
    for worksheet in book.worksheets:
        yield _xlsx_sheet(book, worksheet, awaits_calculation)


def _xlsx_sheet(book: Any, worksheet: Any, awaits_calculation: bool) -> Sheet:
    # openpyxl's public rows give either values or formulas, omit merged areas, and pad each row out
    # to its last formatted cell, which can be column 16,384. The parser behind them does not.
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet import _reader
    from openpyxl.worksheet.cell_range import CellRange

    parser: Any = _reader.WorkSheetParser(
        worksheet._get_source(),
        worksheet._shared_strings,
        data_only=True,
        epoch=book.epoch,
        date_formats=book._date_formats,
    )
    parse_cell = parser.parse_cell
    parser.parse_cell = lambda element: (
        parse_cell(element),
        element.find(_reader.FORMULA_TAG) is not None,
    )
    sheet, zeros, calculated = Sheet(worksheet.title), [], 0
    with sheet.filling():
        for _, cells in parser.parse():
            for found, is_formula in cells:
                at = found["row"] - 1, found["column"] - 1
                if found["value"] is not None:
                    sheet.put(*at, _xlsx_value(ReadOnlyCell(worksheet, **found)))
                    if is_formula:
                        calculated += 1
                    if is_formula and found["value"] == 0:
                        zeros.append(at)
                elif is_formula and (awaits_calculation or found["data_type"] != "str"):
                    sheet.put(*at, UNCALCULATED)
        if parser.merged_cells:
            for merged in parser.merged_cells.mergeCell:
                left, top, right, bottom = CellRange(merged.ref).bounds
                sheet.merged.append(Area(top - 1, left - 1, bottom - 1, right - 1))
    # Where most formulas have a stored result, as in pcdm's own export, a zero is one too.
    if awaits_calculation and len(zeros) * 2 >= calculated:
        for row, column in zeros:
            sheet.rows[row][column] = UNCALCULATED
    return sheet


def _as_transitional(archive: zipfile.ZipFile) -> io.BytesIO:
    """A "Strict Open XML" workbook under the usual namespaces, which is all that openpyxl knows."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as usual:
        for name in archive.namelist():
            usual.writestr(
                name, re.sub(_STRICT + rb"(\w+)/", _USUAL + rb"\1/2006/", archive.read(name))
            )
    return copy


def _xlsx_value(cell: Any) -> Raw:
    match cell.value:
        case str(text):
            return error_cell(text) if cell.data_type == "e" else _unescaped(text)
        case bool(truth):
            return str(truth).upper()
        case int(number) | float(number):
            return _number(number, cell.number_format)
    return date_cell(cell.value)


def _unescaped(text: str) -> str:
    """Restores control characters. openpyxl has already undone the escape of a literal `_x`."""
    return re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), text)


def read_xls(data: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    for worksheet in book.sheets():
        sheet = Sheet(worksheet.name)
        sheet.merged += (Area(a, c, b - 1, d - 1) for a, b, c, d in worksheet.merged_cells)
        with sheet.filling():
            for row, cells in enumerate(worksheet.get_rows()):
                for column, cell in enumerate(cells):
                    sheet.put(row, column, _xls_value(book, cell))
        yield sheet


def _xls_value(book: Any, cell: Any) -> Raw:
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            style = book.format_map[book.xf_list[cell.xf_index].format_key]
            return _number(cell.value, style.format_str)
        case xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code[cell.value])
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value)).upper()
        case xlrd.XL_CELL_DATE:
            try:
                return date_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
            except OverflowError:
                return date_cell(cell.value)
        case xlrd.XL_CELL_TEXT:  # empty text is how a formula that has no result is stored
            return str(cell.value) or _NO_RESULT
    return None


def _number(value: float, number_format: str) -> Raw:
    exact = Decimal(repr(value).removesuffix(".0"))
    positive = number_format.partition(";")[0]
    codes = re.sub(r'"[^"]*"|[\\_*].|\[[^]]*\]', "", positive)
    if "%" in codes:
        return Percentage(exact)
    after = re.sub(r'["\\]|[_*].', "", re.split(r"[0#?],*", positive)[-1]).strip()
    # A comma after the digits divides what is shown by 1,000, and the suffix then describes that.
    scaled = re.search(r"[0#?],+(?![0#?,])", codes)
    is_unit = re.fullmatch(r"(?i)k|m|mn|bn|million|thousand|[kmgt]wh|%", after)
    return Marked(exact, after) if is_unit and not scaled else exact
