"""Writes files so that a failure leaves what was there."""

import errno
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError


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
    if path.exists() and not path.is_file() and not path.is_dir():  # a device or pipe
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


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """`replacing`, with a failure reported as the user's to mend."""
    try:
        with replacing(path) as draft:
            yield draft
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from None


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    with writing(path) as draft:
        draft.write_text(text, encoding, errors="replace", newline="")


def append_text(path: Path, text: str) -> None:
    """In one write, which the system keeps apart from any other program's."""
    data = text.encode("utf-8", "replace")
    try:
        with path.open("ab", buffering=0) as file:
            if (written := file.write(data)) < len(data):  # the disk is full
                file.truncate(file.tell() - written)
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}.") from None


def csv_encoding(text: str) -> str:
    """Excel needs a byte-order mark to show a pound sign. Other programs do better without one."""
    return "utf-8" if text.isascii() else "utf-8-sig"


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder: {error.strerror}.") from None


def protect(inputs: Iterable[Path | None], *outputs: Path | None) -> None:
    """Refuses to write over an input, under any name, or to write two things to one file."""
    targets = [output for output in outputs if output]
    if len({os.path.realpath(target) for target in targets}) < len(targets):
        raise InputError(f"{targets[0]}: two outputs cannot go to the same file.")
    for source in filter(None, inputs):
        for target in targets:
            if source.exists() and target.exists() and source.samefile(target):
                raise InputError(f"{target}: this is an input. Write to another file.")
