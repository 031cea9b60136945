"""Writes files so that a failure leaves what was there."""

import errno
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from .guard import CLOSE_IT, current_guard


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft to write, which takes the path's place only if all goes well."""
    if stream := _open_stream(path):  # it may lead to a file, but what is there is not ours
        import shutil
        import tempfile

        with tempfile.TemporaryDirectory() as folder:
            yield (draft := Path(folder, path.name))
            with draft.open("rb") as written, open(stream, "wb", closefd=False) as target:
                shutil.copyfileobj(written, target)
        return
    if is_stream(path):
        yield path
        return
    path = Path(os.path.realpath(path))  # keep a link a link
    draft = path.with_name(f".{os.urandom(6).hex()}{path.suffix}")
    try:
        draft.touch(exist_ok=False)
        if path.is_file():
            draft.chmod(path.stat().st_mode)
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _open_stream(path: Path) -> int | None:
    """The file descriptor that a name such as /dev/stdout stands for."""
    named = re.fullmatch(r"/dev/std(out|err)|/(?:dev|proc/self)/fd/(\d{1,6})", path.as_posix())
    return named and ({"out": 1, "err": 2}.get(named[1]) or int(named[2]))


def is_stream(path: Path) -> bool:
    """Return whether a path is a device, a pipe or an open stream, which has nothing to lose."""
    return bool(_open_stream(path)) or (path.exists() and not path.is_file() and not path.is_dir())


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Give a draft that replaces the file if the guard allows it, and report any failure."""
    with reporting_failure(path), replacing(path) as draft:
        yield draft
        if (guard := current_guard()) and not is_stream(path):
            guard.admit(path, draft)


@contextmanager
def reporting_failure(path: Path) -> Iterator[None]:
    """Turn a failure to write the file into an error that names it."""
    try:
        yield
    except OSError as error:
        advice = f" {CLOSE_IT}" if isinstance(error, PermissionError) and path.is_file() else ""
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.{advice}") from None


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    """Write text to a file safely, without changing its line ends."""
    with writing(path) as draft:
        draft.write_text(text, encoding, errors="replace", newline="")


def append_text(path: Path, text: str) -> None:
    """Add text to the end of a file. If the disk fills, the file is left as it was."""
    data = text.encode("utf-8", "replace")
    with reporting_failure(path), path.open("ab", buffering=0) as file:
        if (written := file.write(data)) < len(data):  # the disk is full
            file.truncate(file.tell() - written)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def csv_encoding(text: str) -> str:
    """Choose UTF-8, with a byte-order mark only if Excel needs one to show the text."""
    return "utf-8" if text.isascii() else "utf-8-sig"
