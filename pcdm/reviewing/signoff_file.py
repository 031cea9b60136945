"""A reviewer's file of sign-offs. It is a record: it is only added to, and is read whole."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from pathlib import Path

from ..errors import InputError, within
from ..files import limits
from ..files.decoding import decode
from ..files.writing import append_text, replacing, reporting_failure
from ..wording import printable, quoted

VERDICTS = {"agree": "Agreed", "disagree": "Disputed", "query": "Queried"}
CLOSE = "close"  # is no verdict on the formulas: it ends other people's objections, with a reason
IN_THE_PAST = {**VERDICTS, CLOSE: "Closed"}
_HEADING = "# Sign-offs made with `pcdm review`, in order. Add to this file, and change nothing.\n"
_ALWAYS_WRITTEN = ("comment", "words", "formulas")
_LOCK_SECONDS = 20
_NUMBER = re.compile(r"\d+\.\d+[A-Z]?")


@dataclass(frozen=True)
class SignOff:
    """One person's verdict on a paragraph, or on one sentence of it.

    `words`, `formulas` and `rests_on` are digests of what was signed. `ends` names the objections
    that it withdraws or closes: see `objections.py`. `sheet` identifies the sheet that it was taken
    from, and `figures` says which values the reviewer was shown. Sign-offs from earlier releases
    lack the later fields.
    """

    paragraph: str
    name: str
    date: date
    verdict: str
    comment: str
    words: str
    formulas: str
    rests_on: str = ""
    sentence: str = ""
    version: str = ""
    method: str = ""
    reading: str = ""
    ends: str = ""
    sheet: str = ""
    figures: str = ""

    @property
    def part(self) -> str:
        """The sentence that was signed, or else the paragraph."""
        return self.sentence or self.paragraph


def read_sign_offs(path: Path) -> list[SignOff]:
    """Read a file of sign-offs, in the order in which they were made.

    A file that does not exist has none. The lock is taken only if someone was writing during the
    read, so that a file in a read-only folder can be read too.
    """
    data = _contents(path)
    if _lock_file(path).exists() or data != _contents(path):
        with _locked(path):
            data = _contents(path)
    with within(path):
        return _parsed(decode(data))


def add_sign_off(path: Path, *signed: SignOff) -> None:
    """Add sign-offs to the end of a file, under a lock, so that people can sign at once."""
    import tomlkit

    entries = [
        {k: v for k, v in asdict(as_saved(each)).items() if v or k in _ALWAYS_WRITTEN}
        for each in signed
    ]
    with _locked(path):
        data = _contents(path)
        with within(path):
            text = decode(data)
            addition = f"{'' if text else _HEADING}\n{tomlkit.dumps({'sign_off': entries})}"
            limits.require(len((text + addition).encode()), limits.FILE_BYTES, "bytes")
            _parsed(text + addition)  # nothing is added unless the result can be read back
        if not _is_utf8(data):
            with reporting_failure(path), replacing(path) as draft:  # the same words, as UTF-8
                draft.write_bytes(text.encode())
        append_text(path, addition)


def as_saved(signed: SignOff) -> SignOff:
    """Return a sign-off as it will be read back, with control characters escaped."""
    return replace(
        signed,
        name=printable(signed.name),
        comment=printable(signed.comment),
        figures=printable(signed.figures),
    )


def _lock_file(path: Path) -> Path:
    target = path.resolve()
    return target.with_name(f".{target.name}.lock")


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Hold the lock on a file of sign-offs.

    The lock is a file that exists only while it is held. Unlike the locks of an operating system,
    that also works between Windows and Unix machines that share a drive.
    """
    from filelock import SoftFileLock, Timeout

    with reporting_failure(path):
        path.parent.stat()  # filelock would create a folder whose name was mistyped
        lock = SoftFileLock(_lock_file(path))
        try:
            lock.acquire(timeout=_LOCK_SECONDS, poll_interval=0.01)
        except Timeout:
            raise InputError(
                f"{path}: the file is locked, or its folder is read-only. If nobody else is "
                f"signing, delete {_lock_file(path).name} beside it and try again."
            ) from None
    try:
        yield
    finally:
        lock.release()


def _contents(path: Path) -> bytes:
    with within(path):
        return limits.read_bytes(path) if path.exists() and path.stat().st_size else b""


def _is_utf8(data: bytes) -> bool:
    return b"\0" not in data and data.decode("utf-8", "ignore").encode() == data


def _parsed(text: str) -> list[SignOff]:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not a file of sign-offs. {error}") from None
    entries = document.pop("sign_off", [])
    if not isinstance(entries, list) or (document and not entries):
        raise InputError("this is not a file of sign-offs: it has no [[sign_off]].")
    if document:
        raise InputError(
            f"{quoted(next(iter(document)))} is not understood. Each entry starts [[sign_off]]."
        )
    return [_checked(entry, number) for number, entry in enumerate(entries, 1)]


def _checked(entry: object, number: int) -> SignOff:
    optional = {field.name: "" for field in fields(SignOff) if field.default == ""}
    given = {"comment": "", **optional, **entry} if isinstance(entry, dict) else {}
    names = [field.name for field in fields(SignOff)]
    if unknown := [name for name in given if name not in names]:
        raise InputError(
            f"sign-off {number}: {quoted(unknown[0])} is not understood. An entry has "
            f"{', '.join(names)}."
        )
    for name in names:
        value = given.get(name)
        is_blank = name == "name" and not str(value).strip()
        if is_blank or not isinstance(value, date if name == "date" else str):
            raise InputError(f"sign-off {number} has no valid {name}.")
    if not _NUMBER.fullmatch(given["paragraph"]):
        raise InputError(
            f"sign-off {number}: {quoted(given['paragraph'])} is not a paragraph's number, such as "
            "25.14B."
        )
    if given["sentence"] and not re.fullmatch(
        rf"{re.escape(given['paragraph'])}/\d+", given["sentence"]
    ):
        raise InputError(f"sign-off {number}: its sentence is not one of {given['paragraph']}.")
    if given["verdict"] not in IN_THE_PAST:
        raise InputError(f"sign-off {number}: the verdict must be one of {', '.join(IN_THE_PAST)}.")
    if given["verdict"] == CLOSE and not given["comment"].strip():
        raise InputError(f"sign-off {number} closes an objection, but its comment has no reason.")
    return SignOff(**given)
