"""How much a file may hold. Real datasets are under 50 kB and 700 rows."""

from __future__ import annotations

import io
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from .guard import note_read

if TYPE_CHECKING:
    import zipfile

FILE_BYTES = 5_000_000
DOCUMENT_BYTES = 50_000_000  # the whole agreement runs to a thousand pages
UNPACKED_BYTES = 30_000_000
# One real schedule of charges is 6 MB, and unpacks to a million formatted rows that are empty.
PUBLISHED_BYTES, PUBLISHED_UNPACKED_BYTES = 20_000_000, 200_000_000
BUNDLE_BYTES, BUNDLE_FILES = 500_000_000, 2_000  # of a zip unpacked, and of a zip or folder
ROWS = 10_000
COLUMNS = 500
VALUES = 200_000
WORKBOOK_CELLS = 2_000_000
FORMULAS = 200_000
DEPTH = 20
PART_BYTES = 2**20  # that are read at once


class OverLimit(InputError):
    """A file holds more than pcdm will read."""


def read_bytes(path: Path, limit: int = FILE_BYTES) -> bytes:
    """Read a whole file, and refuse one that is empty or longer than the limit."""
    return b"".join(read_in_parts(path, limit))


def read_in_parts(path: Path, limit: int) -> Iterator[bytes]:
    """Yield a file's bytes in parts, and refuse one that is empty or over the limit."""
    note_read(path)
    size, is_blank = 0, True
    try:
        with path.open("rb") as file:
            while data := file.read(PART_BYTES):
                size, is_blank = size + len(data), is_blank and data.isspace()
                require(size, limit, "bytes")
                yield data
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.") from None
    if is_blank:
        raise InputError("the file is empty.")


def open_zip(data: bytes, limit: int = UNPACKED_BYTES) -> zipfile.ZipFile:
    """Open a workbook's or document's archive, and refuse one that would unpack too large.

    The stated sizes can be trusted, because zipfile never unpacks past them.
    """
    import zipfile

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError("the file is damaged: it cannot be unpacked.") from None
    require(sum(item.file_size for item in archive.infolist()), limit, "bytes when unpacked")
    return archive


def require(count: int, limit: int, what: str) -> None:
    """Refuse a count that is over its limit. `what` names the things that were counted."""
    if count > limit:
        raise OverLimit(f"it is over the limit of {limit:,} {what}.")
