"""Reads .xlsx, .xlsm, .xls and .ods files into sheets.

A reader that shows only values would turn #REF! and a formula that was never calculated into empty
cells, and a Method M workbook's empty cell means zero. So each format has a reader that can tell.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError
from . import excel, limits, ods
from .sheets import Sheet

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, COMPOUND_FILE))


def read_workbook(data: bytes) -> list[Sheet]:
    with refusing_damage("a workbook"):
        if data.startswith(COMPOUND_FILE):
            return excel.read_xls(data)
        archive = limits.open_zip(data)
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
