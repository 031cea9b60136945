"""Reads .xlsx and .xlsm workbooks, with openpyxl."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, time, timedelta
from typing import Any, TypeAlias

from .. import limits
from ..cells import Raw
from .number_formats import formatted
from .sheets import LAST_COLUMN, LAST_ROW, STRUCK, UNCALCULATED, Area, Sheet, date_cell, error_cell

Stored: TypeAlias = bool | int | float | str | date | time | timedelta | None

_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL = b"http://schemas.openxmlformats.org/"
_EMPTY_CELL, _EMPTY_ROW = re.compile(rb"<c [^>]*/>"), re.compile(rb"<row [^>]*(?:/>|></row>)")
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([\w$:]+)"')
_AFTER_THE_CELLS = re.compile(rb"(</(?:\w+:)?sheetData>).*(</(?:\w+:)?worksheet>)", re.DOTALL)
_UNNUMBERED = re.compile(rb'<(?:c|row)(?:>| (?!r="))')
_MAIN_PART = re.compile(
    rb"<(?:\w+:)?Override(?=[^>]*(?:spreadsheetml|ms-excel)\.(?:sheet|template)[\w.]*\.main\+xml)"
    rb"[^>]*PartName=[\"']/?([^\"']+)"
)
_STRIKE = re.compile(rb'<strike(?! val="(?:0|false)")')
_SHARED_STRINGS = "xl/sharedStrings.xml"
_LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
_USUAL_MAIN_PART, _CONTENT_TYPES = "xl/workbook.xml", "[Content_Types].xml"


def main_part(archive: zipfile.ZipFile) -> str:
    """The name of the part that lists the sheets, which a program is free to choose."""
    types = archive.read(_CONTENT_TYPES) if _CONTENT_TYPES in archive.namelist() else b""
    found = _MAIN_PART.search(types)
    return found[1].decode(errors="replace") if found else _USUAL_MAIN_PART


def awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Return whether a workbook asks to be calculated when it is opened.

    Programs that write formulas without calculating them store 0, and set this flag.
    """
    return bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(main_part(archive))))


def are_placeholders(zeros: int, results: int) -> bool:
    """Return whether the zeros in an uncalculated workbook are placeholders, not results.

    Where most formulas have another stored result, as in pcdm's own export, a zero is one too.
    """
    return zeros * 2 >= results


def stored_value(found: dict[str, Any]) -> Stored:
    """Return what a cell holds, for both the calculator and the dataset readers."""
    value: Stored = found["value"]
    if isinstance(value, str):
        return _unescaped(value)
    return "" if value is None and found["data_type"] == "str" else value


def open_book(data: bytes, archive: zipfile.ZipFile) -> Any:
    """Open a workbook with openpyxl, without reading any sheet yet."""
    import openpyxl

    # Sheets are read one by one, and held to the limit then.
    whole = (item.file_size for item in archive.infolist() if "worksheets/" not in item.filename)
    limits.require(sum(whole), limits.UNPACKED_BYTES, "bytes when unpacked")
    is_strict = _STRICT in archive.read(main_part(archive))
    source = _as_transitional(archive) if is_strict else io.BytesIO(data)
    return openpyxl.load_workbook(source, read_only=True, data_only=True, keep_links=False)


def read_xlsx(
    data: bytes, archive: zipfile.ZipFile, is_wanted: Callable[[str], bool]
) -> Iterator[Sheet]:
    """Yield the wanted sheets of an .xlsx or .xlsm workbook."""
    book, is_waiting = open_book(data, archive), awaits_calculation(archive)
    struck = _struck_strings(archive)
    for worksheet in book.worksheets:
        if is_wanted(worksheet.title):
            sheet = _sheet(worksheet, struck, awaits_calculation=is_waiting)
            sheet.comments |= _comments_on(worksheet, archive)
            yield sheet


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


def _sheet(worksheet: Any, struck_strings: set[int], *, awaits_calculation: bool) -> Sheet:
    from openpyxl.cell.read_only import ReadOnlyCell

    sheet, zeros, calculated = Sheet(worksheet.title), [], 0
    with sheet.filling():
        xml = cells_in_use(worksheet)
        sheet.merged += (area_of(found.decode()) for found in _MERGED.findall(xml))
        sheet.struck |= _partly_struck(xml, struck_strings)
        has_struck_font = any(font.strike for font in worksheet.parent._fonts)
        for _, cells in parser_for(worksheet, xml).parse():
            for found, formula in cells:
                at = found["row"] - 1, found["column"] - 1
                if found["value"] is not None:
                    cell = ReadOnlyCell(worksheet, **found)
                    sheet.put(*at, _value(stored_value(found), cell))
                    if has_struck_font and isinstance(found["value"], str) and cell.font.strike:
                        sheet.struck.add(at)
                    if formula is not None:
                        calculated += 1
                    if formula is not None and found["value"] == 0:
                        zeros.append(at)
                elif formula is not None and (awaits_calculation or found["data_type"] != "str"):
                    sheet.put(*at, UNCALCULATED)
    if awaits_calculation and are_placeholders(len(zeros), calculated):
        for row, column in zeros:
            sheet.rows[row][column] = UNCALCULATED
    return sheet


def _struck_strings(archive: zipfile.ZipFile) -> set[int]:
    """The numbers of the shared strings in which some letters are struck through."""
    xml = archive.read(_SHARED_STRINGS) if _SHARED_STRINGS in archive.namelist() else b""
    strings = re.split(rb"<si\b", xml)[1:] if _STRIKE.search(xml) else []
    return {number for number, string in enumerate(strings) if _STRIKE.search(string)}


def _partly_struck(xml: bytes, struck_strings: set[int]) -> set[tuple[int, int]]:
    """Find the cells in which only some letters are struck through.

    openpyxl's fast reader drops the fonts of single letters, so this searches the XML.
    """
    if not (struck_strings or _STRIKE.search(xml)):
        return set()
    found = set()
    for name, rest in re.findall(rb'(?s)<c r="(\w+)"([^>]*(?<!/)>.*?)</c>', xml):
        shared = re.search(rb't="s".*<v>(\d+)<', rest)
        if _STRIKE.search(rest) or (shared and int(shared[1]) in struck_strings):
            found.add(area_of(name.decode())[:2])
    return found


def area_of(reference: str) -> Area:
    """Parse a reference such as B2, $B$2:D4, 3:3 or A:C."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(reference)
    rows = sorted((top - 1, bottom - 1)) if top and bottom else (0, LAST_ROW)
    columns = sorted((left - 1, right - 1)) if left and right else (0, LAST_COLUMN)
    return Area(rows[0], columns[0], rows[1], columns[1])


def tables_on(worksheet: Any, archive: zipfile.ZipFile) -> Iterator[Any]:
    """Return openpyxl's description of each of Excel's tables on a sheet."""
    from openpyxl.worksheet.table import Table

    return map(Table.from_tree, _linked("table", worksheet, archive))


def _comments_on(worksheet: Any, archive: zipfile.ZipFile) -> Iterator[tuple[tuple[int, int], str]]:
    for part in _linked("comments", worksheet, archive):
        for comment in part.iterfind(".//{*}comment"):
            text = "".join(run.text or "" for run in comment.iterfind(".//{*}t"))
            yield area_of(comment.get("ref"))[:2], text


def _linked(kind: str, worksheet: Any, archive: zipfile.ZipFile) -> Iterator[Any]:
    """The XML of a sheet's parts of one kind, which openpyxl's read-only mode leaves out."""
    from openpyxl.packaging.relationship import get_dependents
    from openpyxl.xml.functions import fromstring

    folder, _, name = worksheet._worksheet_path.rpartition("/")
    if (links := f"{folder}/_rels/{name}.rels") in archive.namelist():
        for link in get_dependents(archive, links).find(_LINK + kind):
            if link.target in archive.namelist():
                yield fromstring(archive.read(link.target))


def _as_transitional(archive: zipfile.ZipFile) -> io.BytesIO:
    """A "Strict Open XML" workbook under the usual namespaces, which is all that openpyxl knows."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as usual:
        for name in archive.namelist():
            usual.writestr(
                name, re.sub(_STRICT + rb"(\w+)/", _USUAL + rb"\1/2006/", archive.read(name))
            )
    return copy


def _value(stored: Stored, cell: Any) -> Raw:
    match stored:
        case str(text):
            return error_cell(text) if cell.data_type == "e" else text
        case bool(truth):
            return str(truth).upper()
        case int(number) | float(number):
            if cell.font.strike:
                return STRUCK
            return formatted(number, cell.number_format, cell.style_array.numFmtId)
    return date_cell(stored)


def _unescaped(text: str) -> str:
    """Restores control characters. openpyxl has already undone the escape of a literal `_x`."""
    return re.sub(r"_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), text)
