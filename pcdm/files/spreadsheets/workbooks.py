"""Reads .xlsx, .xlsm, .xls, .ods and CSV files into sheets.

A reader that shows only values would turn #REF! and a formula that was never calculated into empty
cells, and a Method M workbook's empty cell means zero. So each format has a reader that can tell.
"""

import re
from collections.abc import Iterator

from ...errors import InputError
from .. import limits
from ..decoding import decode
from ..kinds import COMPOUND_FILE, ZIP, is_pdf, refusing_damage
from . import excel, ods
from .delimited import parse_csv
from .sheets import Sheet

_SAVE = "In Excel or LibreOffice, save it as .xlsx."
_OTHER_ARCHIVES = {
    "xl/workbook.bin": (
        f"this is an Excel binary workbook (.xlsb), which pcdm does not read. {_SAVE}"
    ),
    "word/document.xml": "this is a Word document. Copy its tables into a workbook.",
    "Index/Document.iwa": "this is an Apple Numbers document. Export it to Excel (.xlsx).",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, COMPOUND_FILE))


def refuse_other_formats(data: bytes) -> None:
    if is_pdf(data):
        raise InputError(
            "this is a PDF, which has no cells to read. Use the workbook that it was made from, or "
            "type its figures into one and save that as .xlsx or .csv."
        )
    if re.match(rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)", data[:200]):
        raise InputError(f"this is a web page or an XML file, whatever its name ends in. {_SAVE}")
    if data.startswith(COMPOUND_FILE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("this workbook is protected by a password. Save a copy without one.")


def read_sheets(data: bytes) -> list[Sheet]:
    refuse_other_formats(data)
    if not is_workbook(data):
        return [parse_csv(decode(data))]
    sheets, cells = [], 0
    with refusing_damage("a workbook"):
        for sheet in _sheets_in(data):
            sheets.append(sheet)
            cells += sheet.size
            limits.require(cells, limits.WORKBOOK_CELLS, f"cells in all, by sheet {sheet.name}")
    return sheets


def _sheets_in(data: bytes) -> Iterator[Sheet]:
    if data.startswith(COMPOUND_FILE):
        return excel.read_xls(data)
    archive = limits.open_zip(data)
    for name in _OTHER_ARCHIVES.keys() & set(archive.namelist()):
        raise InputError(_OTHER_ARCHIVES[name])
    is_ods = "content.xml" in archive.namelist()
    return ods.read_ods(archive) if is_ods else excel.read_xlsx(data, archive)
