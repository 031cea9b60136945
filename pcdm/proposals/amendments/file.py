"""Checks the form of an amendment file, and finds the line of each change."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from unicodedata import normalize

from ...errors import InputError, within
from ...files import limits
from ...files.decoding import decode
from ...files.trees import Pairs, Tree, parse_toml
from ...names import suggestion
from ...wording import quoted

VERSION = 1
MOST_BYTES, MOST_CHANGES, LONGEST_TEXT = 200_000, 200, 2_000

# The meaning of a formula, and of an exception to one, that the file does not explain.
UNEXPLAINED = "The proposal changes this formula.", "The proposal changes it for some rows."

_WORDS = ("title", "meaning", "symbol")
# The key that says what kind a change is, and the others that it may have.
_KEYS = {
    "table": ("row", "cells", "defaults", "remove"),
    "input": ("unit", "default", "minimum", "maximum", "for_each", *_WORDS),
    "figure": ("formula", "where", "unit", "result", *_WORDS),
}
_NEEDED = {"table": "row", "figure": "formula"}
_TOP_KEYS = ("amendment_version", "name", "summary", "overrides", "change")
_HEADER = re.compile(r"""[ \t]*\[\[[ \t]*["']?change["']?[ \t]*\]\]""")
_NAME = re.compile(r"\w[\w .,&()/+-]{0,59}")


@dataclass(frozen=True)
class ChangeEntry:
    """One `[[change]]` as it is written. `lines` has its keys' lines, and `line` its own."""

    number: int
    line: int
    values: Mapping[str, Tree]
    lines: Mapping[str, int]

    @property
    def kind(self) -> str:
        """The key that says what kind of change this is."""
        return next(kind for kind in _KEYS if kind in self.values)

    def place(self, key: str = "") -> str:
        """Return the position of a key in the file, as a message should give it."""
        subjects = (self.values.get(each) for each in ("row", "input", "figure"))
        subject = next((f" ({quoted(each)})" for each in subjects if isinstance(each, str)), "")
        return f"line {self.lines.get(key, self.line)}, change {self.number}{subject}"

    def text(self, key: str, default: str = "") -> str:
        """Return a key's value as text, or raise `InputError`."""
        with within(self.place(key)):
            return as_text(key, self.values.get(key, default))

    def texts(self, key: str) -> list[str]:
        """Return a key's value as a list of texts, or raise `InputError`."""
        with within(self.place(key)):
            return _texts(key, self.values.get(key, []))

    def flag(self, key: str) -> bool:
        """Return a key's value as true or false. A missing key is false."""
        value = self.values.get(key, "false")
        if value not in ("true", "false"):
            raise InputError(f"{self.place(key)}: {key} must be true or false.")
        return value == "true"

    def table(self, key: str) -> dict[str, Tree]:
        """Return a key's value as a table of names and values, or raise `InputError`."""
        value = self.values.get(key, Pairs([]))
        if not isinstance(value, Pairs):
            raise InputError(f"{self.place(key)}: write {key} = {{ name = value, ... }}.")
        return dict(value.items)


@dataclass(frozen=True)
class AmendmentFile:
    """The contents of a TOML amendment, after its form has been checked."""

    path: Path
    text: str
    name: str
    summary: str = field(compare=False)
    overrides: Sequence[str] = field(compare=False)
    entries: Sequence[ChangeEntry] = field(compare=False)


def read_file(path: Path) -> AmendmentFile:
    """Checks the file's form. What its changes mean is checked against the method."""
    with within(path):
        if path.suffix.lower() != ".toml":
            raise InputError("an amendment's name must end in .toml, or in .py for Python.")
        text = decode(limits.read_bytes(path, MOST_BYTES))
        tree = parse_toml(text)
        assert isinstance(tree, Pairs)
        top = dict(tree.items)
        if "amendment_version" not in top:
            raise InputError(
                f"amendment_version is missing. Set it to {VERSION}, on the first line."
            )
        if top["amendment_version"] not in (VERSION, str(VERSION)):
            raise InputError(
                f"amendment_version must be {VERSION}. A later version needs a later release of "
                "pcdm."
            )
        lines = text.split("\n")
        problems = [
            f"line {_line_of(key, lines, 0) or 1}: {_unknown(key, _TOP_KEYS)}"
            for key in top
            if key not in _TOP_KEYS
        ]
        entries = [] if problems else list(_entries(top.get("change"), lines))
        problems += (problem for entry in entries for problem in _problems_in(entry))
        if problems:
            raise InputError(*problems)
        name = normalize("NFC", as_text("name", top.get("name", "")))
        if not _NAME.fullmatch(name):
            raise InputError('it needs a short name of letters and digits, as in name = "levy".')
        summary = as_text("summary", top.get("summary", ""))
        overrides = [normalize("NFC", n) for n in _texts("overrides", top.get("overrides", []))]
    return AmendmentFile(path, text, name, summary, overrides, entries)


def as_text(key: str, value: Tree) -> str:
    """Return a TOML value as one line of text, and refuse any other kind of value."""
    if not isinstance(value, str | Decimal):
        raise InputError(f"{key} must be text in quotation marks, or a number.")
    limits.require(len(str(value)), LONGEST_TEXT, f"characters in {key}")
    return " ".join(str(value).split())


def _texts(key: str, value: Tree) -> list[str]:
    return [as_text(key, each) for each in (value if isinstance(value, list) else [value])]


def _entries(changes: Tree, lines: Sequence[str]) -> Iterator[ChangeEntry]:
    if not changes or not isinstance(changes, list):
        raise InputError(
            "the file has no changes. Start each one with [[change]], in double brackets."
        )
    limits.require(len(changes), MOST_CHANGES, "changes")
    starts = _headers(lines)
    if len(starts) != len(changes):
        raise InputError("start each change with [[change]], on a line of its own.")
    for number, (change, start, end) in enumerate(
        zip(changes, starts, [*starts[1:], len(lines)], strict=True), 1
    ):
        assert isinstance(change, Pairs)
        found = {key: _line_of(key, lines[:end], start) or start + 1 for key, _ in change.items}
        yield ChangeEntry(number, start + 1, dict(change.items), found)


def _headers(lines: Sequence[str]) -> list[int]:
    """Find the line of each [[change]] heading.

    The parser does not report lines, and a long string may contain text that looks like a heading.
    """
    found, start = [], 0
    for place in (place for place, line in enumerate(lines) if _HEADER.match(line)):
        try:
            parse_toml("\n".join(lines[start:place]))
        except InputError:
            continue
        found.append(start := place)
    return found


def _line_of(key: str, lines: Sequence[str], start: int) -> int | None:
    pattern = re.compile(rf"""[ \t\[]*(change\.)?["']?{re.escape(key)}["']?[ \t]*[=.\]]""")
    return next((n + 1 for n in range(start, len(lines)) if pattern.match(lines[n])), None)


def _problems_in(entry: ChangeEntry) -> Iterator[str]:
    kinds = [kind for kind in _KEYS if kind in entry.values]
    if len(kinds) != 1:
        yield f"{entry.place()}: a change needs exactly one of the keys {', '.join(_KEYS)}."
        return
    known = (entry.kind, *_KEYS[entry.kind])
    for key in entry.values:
        if key not in known:
            yield f"{entry.place(key)}: {_unknown(key, known)}"
    if _NEEDED.get(entry.kind, entry.kind) not in entry.values:
        yield f"{entry.place()}: {_NEEDED[entry.kind]} is missing."


def _unknown(key: str, known: Collection[str]) -> str:
    return (
        f"{quoted(key)} is not a key here.{suggestion(key, known)} The keys are {', '.join(known)}."
    )
