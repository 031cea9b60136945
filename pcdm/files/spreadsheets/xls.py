"""Reads .xls workbooks, with xlrd.

xlrd gives a formula's stored result as if it were typed. Two such results cannot be trusted, so
the formulas' own records are read too: LibreOffice stores 0 for text in a cell with a number
format, and programs that do not calculate store empty text.
"""

import io
import re
import struct
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..cells import BadCell, Raw, ZeroOrBlank
from .number_formats import formatted
from .sheets import STRUCK, Area, Sheet, date_cell, error_cell
from .xlsx import area_of

_FORMULA, _SHARED_FORMULA, _END_OF_SHEET = 0x0006, 0x04BC, 0x000A
_FORMULA_TOKENS_AT, _SHARED_TOKENS_AT = 22, 10
_AS_SHARED = b"\x01"  # the one token of a cell whose formula is in a shared record
_STORED_ZERO, _STORED_EMPTY_TEXT = bytes(8), b"\x03\0\0\0\0\0\xff\xff"
_LIBREOFFICE, _XLWT = "Calc", "None"  # the author that each of them records

_NUMERIC = "SUM\\w*|MIN|MAX|ROUND\\w*|ABS|AVERAGE|COUNT\\w*|PRODUCT|INT|MOD|N|VALUE"
# Any other function, words, a join of words, or a lone reference.
_PASSES_TEXT_ON = re.compile(
    rf"[+(]*(?:(?!(?:{_NUMERIC})\()[\w.]+\(.*|\".*|.*&.*|(?:'[^']*'!|\w+!)?[$\w]+\)*)", re.DOTALL
)
_REFERENCE = re.compile(r"(?:'([^']*)'!|(\w+)!)?(\$?[A-Z]+\$?\d+(?::\$?[A-Z]+\$?\d+)?)\b")
_RESAVE = "Save the workbook as .xlsx, or type the figure."
_NO_RESULT = BadCell(
    "its formula has no stored result. Open the workbook in Excel, recalculate and save it, or "
    "type the figure."
)
_ZERO_OR_TEXT = BadCell(f"its formula may give text, for which LibreOffice stores 0. {_RESAVE}")
_ZERO_OR_BLANK = ZeroOrBlank(
    f"its formula may give 0 or a blank, which are stored alike. {_RESAVE}"
)


class _Formula(NamedTuple):
    row: int
    column: int
    stored: bytes
    tokens: bytes
    is_shared: bool


def read_xls(data: bytes, is_wanted: Callable[[str], bool]) -> Iterator[Sheet]:
    """Yield the wanted sheets of an .xls workbook."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,  # which keeps the records
        logfile=io.StringIO(),
    )
    formulas = [list(_formulas(book.mem, start)) for start in book._sh_abs_posn]
    results = {formula.stored for own in formulas for formula in own}
    is_calculated = results != {_STORED_EMPTY_TEXT}
    for name, own in zip(book.sheet_names(), formulas, strict=True):
        if not is_wanted(name):
            continue
        worksheet, sheet = book.sheet_by_name(name), Sheet(name)
        sheet.merged += (Area(a, c, b - 1, d - 1) for a, b, c, d in worksheet.merged_cells)
        doubts = {(f.row, f.column): _doubt(book, name, f, is_calculated) for f in own}
        sheet.comments |= {at: note.text for at, note in worksheet.cell_note_map.items()}
        with sheet.filling():
            for row, cells in enumerate(worksheet.get_rows()):
                for column, cell in enumerate(cells):
                    sheet.put(row, column, doubts.get((row, column)) or _value(book, cell))
                    if cell.ctype == xlrd.XL_CELL_TEXT and _is_struck(book, cell):
                        sheet.struck.add((row, column))
        yield sheet


def _is_struck(book: Any, cell: Any) -> bool:
    return bool(book.font_list[book.xf_list[cell.xf_index].font_index].struck_out)


def _value(book: Any, cell: Any) -> Raw:
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            style = book.xf_list[cell.xf_index]
            if _is_struck(book, cell):
                return STRUCK
            return formatted(
                cell.value, book.format_map[style.format_key].format_str, style.format_key
            )
        case xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code[cell.value])
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value)).upper()
        case xlrd.XL_CELL_DATE:
            try:
                return date_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
            except OverflowError:
                return date_cell(cell.value)
        case xlrd.XL_CELL_TEXT:
            return str(cell.value)
    return None


def _formulas(memory: bytes, at: int) -> Iterator[_Formula]:
    """Yield the formulas of the sheet that starts here. A chart in it has its own end record."""
    found, shared, depth = [], dict[bytes, bytes](), 0
    first = memory[at : at + 2]
    while at < len(memory):
        kind, size = struct.unpack_from("<HH", memory, at)
        body = memory[at + 4 : at + 4 + size]
        if memory[at : at + 2] == first:
            depth += 1
        elif kind == _END_OF_SHEET and not (depth := depth - 1):
            break
        elif kind == _FORMULA:
            found.append(body)
        elif kind == _SHARED_FORMULA:  # it follows the first cell that uses it
            shared[found[-1][_FORMULA_TOKENS_AT:]] = body[_SHARED_TOKENS_AT:]
        at += 4 + size
    for body in found:
        row, column, stored, length = struct.unpack_from("<HH2x8s6xH", body)
        tokens = body[_FORMULA_TOKENS_AT:][:length]
        is_shared = tokens.startswith(_AS_SHARED) and tokens in shared
        yield _Formula(row, column, stored, shared[tokens] if is_shared else tokens, is_shared)


def _doubt(book: Any, sheet: str, formula: _Formula, is_calculated: bool) -> BadCell | None:
    """Return the reason to distrust a formula's stored result, or None."""
    if formula.stored == _STORED_EMPTY_TEXT and not is_calculated:
        is_meant = book.user_name != _XLWT and '""' in _text(book, formula)
        return None if is_meant else _NO_RESULT
    if formula.stored != _STORED_ZERO or book.user_name != _LIBREOFFICE:
        return None
    text = _text(book, formula)
    if not text:
        return _ZERO_OR_TEXT
    if not _PASSES_TEXT_ON.fullmatch(text):
        return None
    words = [*re.findall(r'"([^"]*)"', text), *_words_referred_to(book, sheet, text)]
    if any(map(str.strip, words)):
        return _ZERO_OR_TEXT
    return _ZERO_OR_BLANK if words else None


def _text(book: Any, formula: _Formula) -> str:
    """The formula as it was typed, or nothing if xlrd cannot tell."""
    import xlrd.formula as decoder

    kind = decoder.FMLA_TYPE_SHARED if formula.is_shared else decoder.FMLA_TYPE_CELL
    try:
        text = decoder.decompile_formula(
            book, formula.tokens, len(formula.tokens), kind, formula.row, formula.column
        )
    except (decoder.FormulaError, AssertionError, LookupError, TypeError):
        return ""
    return text or ""


def _words_referred_to(book: Any, own_sheet: str, formula: str) -> Iterator[str]:
    for quoted, plain, reference in _REFERENCE.findall(formula):
        if (name := quoted or plain or own_sheet) not in book.sheet_names():
            continue
        worksheet, area = book.sheet_by_name(name), area_of(reference)
        for row in range(area.top, min(area.bottom + 1, worksheet.nrows)):
            values = worksheet.row_values(row, area.left, area.right + 1)
            yield from (value for value in values if isinstance(value, str) and value)
