"""Tells kinds of file by their first bytes, and refuses one that its library cannot open."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_pdf(data: bytes) -> bool:
    """Return whether the bytes start as a PDF does."""
    return b"%PDF-" in data[:20]


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """Turn any error in reading a file into an `InputError`, and hide the reader's warnings.

    The libraries raise many kinds of error, and warn about features that pcdm does not read.
    """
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
