"""Reads .xlsx and .xlsm workbooks, with openpyxl."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

from .. import limits
from ..cells import Raw
from .number_formats import formatted
from .sheets import LAST_COLUMN, LAST_ROW, STRUCK, UNCALCULATED, Area, Sheet, date_cell, error_cell

_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL = b"http://schemas.openxmlformats.org/"
_EMPTY_CELL, _EMPTY_ROW = re.compile(rb"<c [^>]*/>"), re.compile(rb"<row [^>]*(?:/>|></row>)")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([\w$:]+)"')
_AFTER_THE_CELLS = re.compile(rb"(</(?:\w+:)?sheetData>).*(</(?:\w+:)?worksheet>)", re.DOTALL)
_UNNUMBERED = re.compile(rb'<(?:c|row)(?:>| (?!r="))')


def open_book(data: bytes, archive: zipfile.ZipFile) -> Any:
    """openpyxl's workbook, with no sheet read yet."""
    import openpyxl

    # Sheets are read one by one, and held to the limit then.
    whole = (item.file_size for item in archive.infolist() if "worksheets/" not in item.filename)
    limits.require(sum(whole), limits.UNPACKED_BYTES, "bytes when unpacked")
    is_strict = _STRICT in archive.read("xl/workbook.xml")
    source = _as_transitional(archive) if is_strict else io.BytesIO(data)
    return openpyxl.load_workbook(source, read_only=True, data_only=True, keep_links=False)


def read_xlsx(
    data: bytes, archive: zipfile.ZipFile, is_wanted: Callable[[str], bool]
) -> Iterator[Sheet]:
    book = open_book(data, archive)
    # Programs that write formulas without calculating them store 0 and set this flag.
    flag = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    for worksheet in book.worksheets:
        if is_wanted(worksheet.title):
            yield _sheet(worksheet, awaits_calculation=bool(flag))


def parser_for(worksheet: Any, xml: bytes) -> Any:
    """A parser that gives each cell with its formula's XML element, or None.

    openpyxl's public rows give either values or formulas, and pad each row out to its last
    formatted cell, which can be column 16,384. The parser behind them does not. It is given the
    cells alone, since it stops at valid things after them, such as a merged whole row.
    """
    from openpyxl.worksheet import _reader

    parser: Any = _reader.WorkSheetParser(
        io.BytesIO(_AFTER_THE_CELLS.sub(rb"\1\2", xml)),
        worksheet._shared_strings,
        data_only=True,
        epoch=worksheet.parent.epoch,
        date_formats=worksheet.parent._date_formats,
    )
    parse_cell = parser.parse_cell
    parser.parse_cell = lambda element: (parse_cell(element), element.find(_reader.FORMULA_TAG))
    return parser


def cells_in_use(worksheet: Any) -> bytes:
    """The sheet's XML without its empty formatted cells, which are many and slow to parse."""
    xml: bytes = worksheet._get_source().read()
    if not _UNNUMBERED.search(xml):  # or else a cell's place is counted from those before it
        xml = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", xml))
    limits.require(len(xml), limits.UNPACKED_BYTES, "bytes when unpacked")
    return xml


def _sheet(worksheet: Any, *, awaits_calculation: bool) -> Sheet:
    from openpyxl.cell.read_only import ReadOnlyCell

    sheet, zeros, calculated = Sheet(worksheet.title), [], 0
    with sheet.filling():
        xml = cells_in_use(worksheet)
        sheet.merged += (area_of(found.decode()) for found in _MERGED.findall(xml))
        for _, cells in parser_for(worksheet, xml).parse():
            for found, formula in cells:
                at = found["row"] - 1, found["column"] - 1
                if found["value"] is not None:
                    sheet.put(*at, _value(ReadOnlyCell(worksheet, **found)))
                    if formula is not None:
                        calculated += 1
                    if formula is not None and found["value"] == 0:
                        zeros.append(at)
                elif formula is not None and (awaits_calculation or found["data_type"] != "str"):
                    sheet.put(*at, UNCALCULATED)
    # Where most formulas have a stored result, as in pcdm's own export, a zero is one too.
    if awaits_calculation and len(zeros) * 2 >= calculated:
        for row, column in zeros:
            sheet.rows[row][column] = UNCALCULATED
    return sheet


def area_of(reference: str) -> Area:
    """Such as B2, $B$2:D4, 3:3 or A:C."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(reference)
    rows = sorted((top - 1, bottom - 1)) if top and bottom else (0, LAST_ROW)
    columns = sorted((left - 1, right - 1)) if left and right else (0, LAST_COLUMN)
    return Area(rows[0], columns[0], rows[1], columns[1])


def _as_transitional(archive: zipfile.ZipFile) -> io.BytesIO:
    """A "Strict Open XML" workbook under the usual namespaces, which is all that openpyxl knows."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as usual:
        for name in archive.namelist():
            usual.writestr(
                name, re.sub(_STRICT + rb"(\w+)/", _USUAL + rb"\1/2006/", archive.read(name))
            )
    return copy


def _value(cell: Any) -> Raw:
    match cell.value:
        case str(text):
            return error_cell(text) if cell.data_type == "e" else _unescaped(text)
        case bool(truth):
            return str(truth).upper()
        case int(number) | float(number):
            return STRUCK if cell.font.strike else formatted(number, cell.number_format)
    return date_cell(cell.value)


def _unescaped(text: str) -> str:
    """Restores control characters. openpyxl has already undone the escape of a literal `_x`."""
    return re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), text)
