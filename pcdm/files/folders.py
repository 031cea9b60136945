"""Writes several files into a folder that may hold the user's own: all of them, or none.

A list in the folder has a digest of each file that pcdm put there. Only those files, while they
are unedited, are replaced without `--force`.
"""

import json
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..errors import InputError
from .digests import sha256_of
from .guard import Guard, are_same, current_guard
from .writing import replacing, reporting_failure

LIST = ".pcdm-files.json"
_HEAD_BYTES = 4096


def expect_in(folder: Path, patterns: Iterable[str], sign: bytes) -> None:
    """Checks, before slow work, the files with these names that the folder has already.

    One that is not listed but has the `sign` near its start may prove to be the same as the new
    file, so `publish` decides about it.
    """
    guard, listed = current_guard() or Guard(), _listed(folder)
    for path in (each for pattern in patterns for each in sorted(folder.glob(pattern))):
        is_undecided = _name(path, folder) not in listed and sign in _head(path)
        _check(guard, path, listed.get(_name(path, folder)), is_undecided=is_undecided)


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """Gives an empty folder to write in, whose files are published if all goes well."""
    with tempfile.TemporaryDirectory() as scratch:
        yield Path(scratch)
        publish(Path(scratch), folder)


def publish(source: Path, folder: Path) -> None:
    """Copies every file under `source` into the folder. Nothing else there is touched."""
    guard, listed = current_guard() or Guard(), _listed(folder)
    drafts = {_name(path, source): path for path in sorted(source.rglob("*")) if path.is_file()}
    if not drafts:
        return
    changed = {folder / n: draft for n, draft in drafts.items() if not are_same(folder / n, draft)}
    for path in changed:
        _check(guard, path, listed.get(_name(path, folder)))
    listed |= {name: sha256_of(draft) for name, draft in drafts.items()}
    changed[folder / LIST] = source / LIST
    changed[folder / LIST].write_text(json.dumps(listed, indent=1, sort_keys=True), "utf-8")
    with ExitStack() as undo:
        for path, draft in changed.items():
            _make_folder(path.parent)
            with reporting_failure(path):
                before = path.read_bytes() if path.is_file() else None
                with replacing(path) as beside:
                    shutil.copyfile(draft, beside)
            undo.callback(_put_back, path, before)
        undo.pop_all()


def _check(guard: Guard, path: Path, digest: str | None, *, is_undecided: bool = False) -> None:
    guard.require_free(path)
    if path.is_dir():
        raise InputError(f"{path}: cannot be written, since it is a folder.")
    if path.is_file() and not is_undecided and sha256_of(path) != digest:
        reason = "it has been edited since pcdm wrote it" if digest else "pcdm did not put it there"
        guard.refuse_unless_forced(path, reason)


def _listed(folder: Path) -> dict[str, str]:
    with suppress(OSError, ValueError, RecursionError):
        if isinstance(listed := json.loads((folder / LIST).read_bytes()), dict):
            return listed
    return {}


def _name(path: Path, folder: Path) -> str:
    return path.relative_to(folder).as_posix()


def _head(path: Path) -> bytes:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(_HEAD_BYTES)
    return b""


def _make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder: {error.strerror}.") from None


def _put_back(path: Path, before: bytes | None) -> None:
    with suppress(OSError):
        if before is None:
            path.unlink()
        else:
            with replacing(path) as draft:
                draft.write_bytes(before)
