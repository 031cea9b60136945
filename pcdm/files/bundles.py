"""Gives the files in a zip or a folder. Nothing is unpacked to disk: a name is only ever shown."""

import os
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..errors import InputError, within
from . import limits
from .kinds import ZIP, refusing_damage
from .spreadsheets.workbooks import is_office_file

_MOST_NESTED_ZIPS = 2
_CLUTTER = (".", "~$", "__MACOSX")  # what systems and Excel leave beside a user's files


class Member(NamedTuple):
    """One file that is to be read, by itself or from a zip or a folder.

    It `is_named` if the user gave this very file, and not a zip or folder that holds it.
    """

    name: str
    data: bytes
    is_named: bool

    @property
    def suffix(self) -> str:
        """The ending of the file's name, in lower case."""
        return PurePosixPath(self.name).suffix.lower()


@dataclass
class Bundle:
    """A collection of files with one of the `suffixes`. `passed_over` names any others."""

    suffixes: Collection[str]
    members: list[Member] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    _count: int = 0
    _bytes: int = 0

    def add(self, path: Path) -> None:
        """Add a file, a zip or a folder. The limits on size apply to each one separately."""
        self._count = self._bytes = 0
        try:
            with within(path):
                if not path.is_dir():
                    data = limits.read_bytes(path, limits.DOCUMENT_BYTES)
                    self._add_data(str(path), data, depth=0, is_named=True)
                    return
                for file in self._files_in(path):
                    self._add_file(file)
        except InputError as error:
            self.problems += error.problems

    def _files_in(self, folder: Path) -> Iterator[Path]:
        def report(error: OSError) -> None:
            self.problems.append(f"{error.filename}: cannot be read: {error.strerror}.")

        for parent, folders, files in os.walk(folder, onerror=report):
            folders[:] = sorted(name for name in folders if not name.startswith(_CLUTTER))
            links = [name for name in folders if Path(parent, name).is_symlink()]
            self.passed_over += (str(Path(parent, name)) for name in links)
            yield from (Path(parent, name) for name in sorted(files))

    def _add_file(self, path: Path) -> None:
        if not self._is_wanted(str(path), path.name, is_file=path.is_file()):
            return
        try:
            data = limits.read_bytes(path, limits.DOCUMENT_BYTES)
        except InputError as error:
            self.problems.append(f"{path}: {error}")
        else:
            self._add_inner(str(path), data, depth=0)

    def _add_inner(self, name: str, data: bytes, depth: int) -> None:
        self._bytes += len(data)
        limits.require(self._bytes, limits.BUNDLE_BYTES, "bytes when unpacked")
        try:
            self._add_data(name, data, depth, is_named=False)
        except limits.OverLimit:
            raise
        except InputError as error:
            self.problems.append(f"{name}: {error}")

    def _add_data(self, name: str, data: bytes, depth: int, *, is_named: bool) -> None:
        archive = limits.open_zip(data, limits.BUNDLE_BYTES) if data.startswith(ZIP) else None
        if archive is None or is_office_file(archive):
            self.members.append(Member(name, data, is_named))
            return
        limits.require(depth + 1, _MOST_NESTED_ZIPS, "zips, one inside another")
        for item in sorted(archive.infolist(), key=lambda item: item.filename):
            inner = f"{name}/{item.filename}"
            if item.is_dir() or not self._is_wanted(inner, item.filename, is_file=True):
                continue
            try:
                limits.require(item.file_size, limits.DOCUMENT_BYTES, "bytes")
                with refusing_damage("a file of this zip"):
                    contents = archive.read(item)
            except InputError as error:
                self.problems.append(f"{inner}: {error}")
            else:
                self._add_inner(inner, contents, depth + 1)

    def _is_wanted(self, name: str, own_name: str, *, is_file: bool) -> bool:
        self._count += 1
        limits.require(self._count, limits.BUNDLE_FILES, "files")
        path = PurePosixPath(own_name)
        if any(part.startswith(_CLUTTER) and part != ".." for part in path.parts):
            return False
        if is_file and path.suffix.lower() in (*self.suffixes, ".zip"):
            return True
        self.passed_over.append(name)
        return False
