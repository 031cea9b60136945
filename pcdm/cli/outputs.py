"""Puts every command under the guard on writing, from the types of its own parameters.

A parameter of type `Written` or `WrittenIn` is a target, and any other path is an input. So no
command lists its files, and each that has a target gets `--force`.
"""

import errno
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from ..files.guard import Output, guarding, note_read
from ..files.writing import is_stream, reporting_failure


class Written(click.Path):
    """A file to write, which `noun` describes. Its name must end in one of any `suffixes`.

    `work` is its kind, if it is a thing that people go on to edit, such as a dataset.
    """

    def __init__(self, noun: str, suffixes: Sequence[str] = (), *, work: str = "") -> None:
        super().__init__(path_type=Path, readable=False)
        self.noun, self.suffixes, self.work = noun, suffixes, work

    def check_name(self, path: Path) -> None:
        """Raise `InputError` if the file's name has the wrong ending."""
        if self.suffixes and path.suffix.lower() not in self.suffixes:
            *others, last = self.suffixes
            endings = f"{', '.join(others)} or {last}" if others else last
            raise InputError(f"{path}: {self.noun}'s name must end in {endings}.")


class WrittenIn(click.Path):
    """A folder to write files in. See `files/folders.py`."""

    def __init__(self) -> None:
        super().__init__(path_type=Path, readable=False)


def guarded(command: click.Command) -> click.Command:
    """Make a command check all its outputs before it starts, and again as it writes each one."""
    run = command.callback
    assert run is not None
    if any(isinstance(each.type, Written | WrittenIn) for each in command.params):
        words = (
            "Overwrite an output file even if someone may have edited it. An input is never "
            "overwritten."
        )
        command.params.append(click.Option(["--force"], is_flag=True, help=words))

    def under_guard(force: bool = False, **values: Any) -> None:
        paths = list(_paths(command, values))
        folders = [path for parameter, path in paths if isinstance(parameter.type, WrittenIn)]
        with guarding(force=force) as guard:
            for parameter, path in paths:
                if not isinstance(parameter.type, Written | WrittenIn):
                    note_read(path)
            for folder in folders:
                _require_folder(folder)
            for parameter, path in paths:
                if isinstance(kind := parameter.type, Written):
                    with reporting_failure(path):
                        if not is_stream(path):
                            maker = f"{command.name} {parameter.opts[0]}"
                            guard.expect(path, Output(maker, kind.work))
                            _require_place(path, folders)
                    kind.check_name(path)
            run(**values)

    command.callback = under_guard
    return command


def _paths(
    command: click.Command, values: dict[str, Any]
) -> Iterator[tuple[click.Parameter, Path]]:
    for parameter in command.params:
        value = values.get(parameter.name or "")
        if isinstance(parameter.type, click.Path) and value:
            yield from ((parameter, p) for p in ([value] if isinstance(value, Path) else value))


def _require_place(path: Path, new_folders: Sequence[Path]) -> None:
    """Raise the error that writing to a path would raise, if that can be told in advance."""
    folder = Path(os.path.realpath(path)).parent
    if path.is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if not folder.is_dir() and not any(each.resolve() == folder for each in new_folders):
        raise OSError(errno.ENOENT, os.strerror(errno.ENOENT))
    if folder.is_dir() and not os.access(folder, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))


def _require_folder(folder: Path) -> None:
    nearest = next((each for each in (folder, *folder.parents) if os.path.lexists(each)), folder)
    if not nearest.is_dir():
        raise InputError(f"{folder}: cannot be made a folder, since {nearest} is a file.")
