"""The lines that go to a program, and those that come back."""

import codecs
import io
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..catalogue.artefacts import CDCM_DISCOUNT, DISCOUNT, Program
from ..errors import InputError, within
from ..files import limits
from ..names import suggestion
from ..wording import quoted
from .suite import Case, Suite

MOST_BYTES = 200_000_000  # of all the replies
LONGEST_LINE = 2_000_000  # characters, where a reply with every figure has a tenth of that
_MOST_UNREAD = 20  # of the unknown names in one reply, that are kept for the report
# Where a reply has each kind of result, as `pcdm run --format json` does.
_TABLES = {DISCOUNT: "discounts", CDCM_DISCOUNT: "cdcm_discounts"}
_OTHER_RESULTS = "other_results"


@dataclass(frozen=True)
class Reply:
    """A program's reply to one case.

    A figure with no value is NaN. `unread` lists any names that are not figures of the method.
    """

    is_skipped: bool = False
    is_undefined: bool = False
    figures: Mapping[str, float] = field(default_factory=dict)
    unread: Sequence[str] = ()


def request(case: Case) -> str:
    """Return the line of JSON that asks a program about a case."""
    return f'{{"id": {json.dumps(case.name)}, "dataset": {case.dataset_json}}}\n'


def right_reply(case: Case, program: Program) -> dict[str, Any]:
    """Return the reply that a correct program would give to a case."""
    if not case.has_results(program):
        return {"id": case.name, "undefined": True}
    reply: dict[str, Any] = {"id": case.name}
    for name, value in case.expected(program).items():
        *path, last = _path(name, program)
        branch = reply
        for key in path:
            branch = branch.setdefault(key, {})
        branch[last] = value
    return reply


class ReplyReader:
    """Reads replies as their bytes arrive, and holds no more than one line of them at a time."""

    def __init__(self, suite: Suite, asked: Sequence[Case]) -> None:
        self.replies: dict[str, Reply] = {}
        self._suite, self._cases = suite, {case.name: case for case in asked}
        self._lines: dict[str, int] = {}
        self._decoder: io.IncrementalNewlineDecoder | None = None
        self._number, self._pending = 1, ""

    def feed(self, data: bytes) -> None:
        """Takes the next part of the output. An error names its line."""
        if self._decoder is None:  # Windows PowerShell saves output as UTF-16
            is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            decoder = codecs.getincrementaldecoder("utf-16" if is_wide else "utf-8-sig")
            self._decoder = io.IncrementalNewlineDecoder(decoder("replace"), translate=True)
        text, end, self._pending = (self._pending + self._decoder.decode(data)).rpartition("\n")
        if end:
            self._take_lines(text)
        with within(f"line {self._number}"):
            limits.require(len(self._pending), LONGEST_LINE, "characters in a reply")

    def finish(self) -> None:
        """Takes a last line that has no line end."""
        self._take_lines(self._pending.rstrip("\x1a"))
        self._pending = ""

    def _take_lines(self, text: str) -> None:
        for number, line in enumerate(text.split("\n") if text.strip() else (), self._number):
            if line.strip():
                with within(f"line {number}"):
                    self._take(_parsed(line), number)
        self._number += text.count("\n") + 1

    def _take(self, record: Mapping[str, Any], number: int) -> None:
        name = record.get("id")
        if not isinstance(name, str):
            raise InputError('this reply has no "id".')
        if name not in self._cases:
            raise InputError(
                f"there is no case called {quoted(name)}.{suggestion(name, self._cases)} These "
                f"cases are for {self._suite.model}, and other options give different cases."
            )
        if self._lines.setdefault(name, number) != number:
            raise InputError(f"{quoted(name)} is answered twice. See line {self._lines[name]}.")
        self.replies[name] = _reply(record, self._suite.program(self._cases[name]))


def read_answers(path: Path, suite: Suite) -> dict[str, Reply]:
    """The replies in a file."""
    reader = ReplyReader(suite, suite.cases)
    with within(path):
        for data in limits.read_in_parts(path, MOST_BYTES):
            reader.feed(data)
        reader.finish()
    return reader.replies


def _parsed(line: str) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise InputError("a key is given twice.")
        return found

    try:
        record = json.loads(line, parse_int=float, object_pairs_hook=without_repeats)
    except (json.JSONDecodeError, RecursionError):
        record = None
    if not isinstance(record, dict):
        raise InputError(f"this is not a JSON object: {quoted(line)}")
    return record


def _reply(record: Mapping[str, Any], program: Program) -> Reply:
    paths, figures, unread = _figures_by_path(program), dict[str, float](), []
    for section in (*_TABLES.values(), _OTHER_RESULTS, "values"):
        given = record.get(section)  # many languages write an absent field as null
        for path, value in _leaves({} if given is None else given, (section,)):
            if path not in paths:
                if section == _TABLES[DISCOUNT] or len(path) == 1:
                    raise InputError(
                        f"{quoted(', '.join(path))} does not have the layout that pcdm run gives "
                        "it."
                    )
                unread.append(", ".join(path[1:])[:100])
            elif value is not None and not isinstance(value, float):
                raise InputError(f"{quoted(', '.join(path))} is not a number.")
            elif section != "values" or paths[path] not in figures:
                figures[paths[path]] = (
                    value if value is not None and math.isfinite(value) else math.nan
                )
    is_skipped, is_undefined = _flag(record, "skipped"), _flag(record, "undefined")
    has_results = any(not math.isnan(figures.get(name, math.nan)) for name in program.results)
    if is_skipped + is_undefined + has_results > 1 or not (is_skipped or is_undefined or figures):
        raise InputError('a reply needs exactly one of "discounts", "undefined" and "skipped".')
    return Reply(is_skipped, is_undefined, figures, unread[:_MOST_UNREAD])


@lru_cache(maxsize=8)
def _figures_by_path(program: Program) -> dict[tuple[str, ...], str]:
    results = {_path(name, program): name for name in program.results}
    return results | {("values", name): name for name in program.figures}


def _flag(record: Mapping[str, Any], key: str) -> bool:
    """Read a true-or-false field. `pcdm run` gives a list of causes in place of true."""
    if not isinstance(value := record.get(key), bool | list | None):
        raise InputError(f'"{key}" must be true or false.')
    return bool(value)


def _leaves(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    limits.require(len(path), limits.DEPTH, "levels of nesting")
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves(inner, (*path, key))
    else:
        yield path, value


def _path(result: str, program: Program) -> tuple[str, ...]:
    quantity, labels = program.figures[result][:2]
    if quantity in _TABLES:
        return _TABLES[quantity], *labels
    return _OTHER_RESULTS, *program.cell_of(result)
