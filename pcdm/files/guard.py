"""The one rule on what a command may replace, which every read and write passes through.

- A file that the command reads is never replaced.
- Someone's work is replaced only with `--force`, or by the very same bytes.
- A file that is open in Excel or Word is left until it is closed.

The command line starts a guard for each command. A Python program has none, and writes where it
is told to.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .ownership import seal, work_in

CLOSE_IT = "If it is open in Excel or Word, close it and try again."


class Refusal(Exception):
    """A write that must not happen.

    It stops the whole command, so it is no `InputError`: one of those may be about one input only.
    """


class Output(NamedTuple):
    """A description of an output. `maker` names its option, and `work` any work that it holds."""

    maker: str
    work: str = ""


@dataclass
class Guard:
    """Tracks the files that one command reads and writes, and refuses any unsafe write."""

    force: bool = False
    inputs: list[Path] = field(default_factory=list)
    outputs: dict[Path, Output] = field(default_factory=dict)

    def expect(self, path: Path, output: Output) -> None:
        """Checks a target before any work is done, as far as can be told without the new bytes."""
        self.require_free(path)
        self.outputs[path] = output
        work = self._work_in(path)
        if work and not (output.work and _could_be(work, output.work, path)):
            self.refuse_unless_forced(path, f"this is {work}")

    def admit(self, path: Path, draft: Path) -> None:
        """Checks a target once more, now that the draft which is to replace it is written."""
        output = self.outputs.pop(path, None)
        if output and not output.work:
            seal(draft, output.maker)
        if not are_same(path, draft):
            self.require_free(path)
            if work := self._work_in(path, output):
                self.refuse_unless_forced(path, f"this is {work}")

    def require_free(self, path: Path) -> None:
        """Refuses an input, another output or a file that is open, whatever the options."""
        if any(_is_one_file(path, each) for each in self.inputs):
            raise Refusal(f"{path}: this is an input. Write to another file.")
        if any(os.path.realpath(path) == os.path.realpath(each) for each in self.outputs):
            raise Refusal(f"{path}: two outputs cannot go to the same file.")
        if path.is_file():
            _require_closed(path)

    def refuse_unless_forced(self, path: Path, reason: str) -> None:
        """Refuse to replace a file for this reason, unless `--force` was given."""
        if not self.force:
            raise Refusal(f"{path}: {reason}. Write somewhere else, or add --force to replace it.")

    def _work_in(self, path: Path, output: Output | None = None) -> str:
        if self.force or not path.is_file() or not path.stat().st_size:
            return ""
        output = output or self.outputs.get(path, Output(""))
        found = work_in(path, output.maker)
        return found or ("a file that is not empty" if output.work else "")


_current: ContextVar[Guard | None] = ContextVar("guard", default=None)


@contextmanager
def guarding(*, force: bool) -> Iterator[Guard]:
    """Put a new guard in charge of every read and write within the block."""
    token = _current.set(guard := Guard(force))
    try:
        yield guard
    finally:
        _current.reset(token)


def current_guard() -> Guard | None:
    """Return the guard of the running command, or None in a Python program."""
    return _current.get()


def note_read(path: Path) -> None:
    """Records that the command reads this file, and refuses at once if it is a target too."""
    if guard := current_guard():
        guard.inputs.append(path)
        if target := next((each for each in guard.outputs if _is_one_file(path, each)), None):
            raise Refusal(f"{target}: this is an input. Write to another file.")


def are_same(path: Path, draft: Path) -> bool:
    """Return whether a file exists and has exactly the same bytes as the draft."""
    if not path.is_file() or path.stat().st_size != draft.stat().st_size:
        return False
    return path.read_bytes() == draft.read_bytes()


def is_lock_file(path: Path) -> bool:
    """Return whether a file is the lock that Excel, Word or LibreOffice keeps for an open one."""
    return path.name.startswith(("~$", ".~lock."))


def _could_be(found: str, written: str, path: Path) -> bool:
    """Whether the work that is there may turn out to be the same as what will be written."""
    return found == written or path.suffix.lower() == ".xlsx"


def _is_one_file(one: Path, other: Path) -> bool:
    try:
        return os.path.realpath(one) == os.path.realpath(other) or one.samefile(other)
    except (OSError, ValueError):
        return False


def _require_closed(path: Path) -> None:
    name = path.name
    # Word's lock drops one letter from a name of seven, and two from a longer one.
    dropped = min(max(len(path.stem) - 6, 0), 2) if path.suffix.lower() == ".docx" else 0
    for lock in map(path.with_name, (f"~${name}", f"~${name[dropped:]}", f".~lock.{name}#")):
        if os.path.lexists(lock):
            raise Refusal(
                f"{path}: it is open in Excel, Word or LibreOffice. Close it and try again. If it "
                f"is not open, delete {lock.name} beside it."
            )
    if sys.platform == "win32":  # where even a CSV file is locked, with no lock file
        try:
            path.open("r+b").close()
        except PermissionError as error:
            raise Refusal(f"{path}: cannot be written: {error.strerror}. {CLOSE_IT}") from None
