"""Reads .xlsx, .xlsm, .xls, .ods and CSV files into sheets.

A reader that shows only values would turn #REF! and a formula that was never calculated into empty
cells, and a Method M workbook's empty cell means zero. So each format has a reader that can tell.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError
from . import excel, limits, ods
from .delimited import parse_csv
from .sheets import Sheet
from .text import decode

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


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
    if b"%PDF-" in data[:20]:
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
