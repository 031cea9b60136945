"""Reads .xlsx, .xlsm, .xls, .ods and CSV files into sheets.

A reader that shows only values would turn #REF! and a formula that was never calculated into empty
cells, and a Method M workbook's empty cell means zero. So each format has a reader that can tell.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from ...errors import InputError
from .. import limits
from ..decoding import decode
from ..kinds import COMPOUND_FILE, ZIP, is_pdf, refusing_damage
from .delimited import parse_csv
from .sheets import Sheet

if TYPE_CHECKING:
    import zipfile

_SAVE = "In Excel or LibreOffice, save it as .xlsx."
_OTHER_ARCHIVES = {
    "xl/workbook.bin": (
        f"this is an Excel binary workbook (.xlsb), which pcdm does not read. {_SAVE}"
    ),
    "word/document.xml": "this is a Word document. Copy its tables into a workbook.",
    "Index/Document.iwa": "this is an Apple Numbers document. Export it to Excel (.xlsx).",
}


def is_workbook(data: bytes) -> bool:
    """Return whether the bytes start as an .xlsx, .xls or .ods file does."""
    return data.startswith((ZIP, COMPOUND_FILE))


def refuse_other_formats(data: bytes) -> None:
    """Refuse a file, such as a PDF, that has no cells which pcdm can read."""
    if is_pdf(data):
        raise InputError(
            "this is a PDF, which has no cells to read. Use the workbook that it was made from, or "
            "type its figures into one and save that as .xlsx or .csv."
        )
    if re.match(rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)", data[:200]):
        raise InputError(f"this is a web page or an XML file, whatever its name ends in. {_SAVE}")
    if data.startswith(COMPOUND_FILE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("this workbook is protected by a password. Save a copy without one.")


def read_sheets(
    data: bytes,
    is_wanted: Callable[[str], bool] = lambda name: True,
    unpacked: int = limits.UNPACKED_BYTES,
) -> list[Sheet]:
    """Read the wanted sheets of a workbook, which may unpack to at most `unpacked` bytes."""
    refuse_other_formats(data)
    if not is_workbook(data):
        return [parse_csv(decode(data))]
    sheets, cells = [], 0
    with refusing_damage("a workbook"):
        for sheet in _sheets_in(data, is_wanted, unpacked):
            sheets.append(sheet)
            cells += sheet.size
            limits.require(cells, limits.WORKBOOK_CELLS, f"cells in all, by sheet {sheet.name}")
    return sheets


def _sheets_in(data: bytes, is_wanted: Callable[[str], bool], unpacked: int) -> Iterator[Sheet]:
    from . import ods, xls, xlsx

    if data.startswith(COMPOUND_FILE):
        return xls.read_xls(data, is_wanted)
    archive = limits.open_zip(data, unpacked)
    for name in _OTHER_ARCHIVES.keys() & set(archive.namelist()):
        raise InputError(_OTHER_ARCHIVES[name])
    if "content.xml" in archive.namelist():
        return (sheet for sheet in ods.read_ods(limits.open_zip(data)) if is_wanted(sheet.name))
    if not is_office_file(archive):
        raise InputError("this is a zip of other files. Unpack it, and give the one that you want.")
    return xlsx.read_xlsx(data, archive, is_wanted)


def is_office_file(archive: zipfile.ZipFile) -> bool:
    """Whether a zip is one workbook or document, and not a bundle of files."""
    marks = {"[Content_Types].xml", "xl/workbook.xml", "content.xml", *_OTHER_ARCHIVES}
    return not marks.isdisjoint(archive.namelist())
