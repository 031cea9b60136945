"""The lines that go to a program, and those that come back."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..catalogue.artefacts import CDCM_DISCOUNT, DISCOUNT, Program
from ..errors import InputError, within
from ..files import limits
from ..names import suggestion
from ..wording import quoted
from .cases import Case, Suite

MOST_BYTES = 200_000_000  # of all the replies
# Where a reply has each kind of result, as `pcdm run --format json` does.
_TABLES = {DISCOUNT: "discounts", CDCM_DISCOUNT: "cdcm_discounts"}
_OTHER_RESULTS = "other_results"


@dataclass(frozen=True)
class Reply:
    """A figure that has no value is NaN. `unread` has names that are no figure of the method."""

    is_skipped: bool = False
    is_undefined: bool = False
    figures: Mapping[str, float] = field(default_factory=dict)
    unread: Sequence[str] = ()


def request(case: Case) -> str:
    return f'{{"id": {json.dumps(case.name)}, "dataset": {case.dataset_json}}}\n'


def right_reply(case: Case, program: Program) -> dict[str, Any]:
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


def read_replies(text: str, suite: Suite, asked: Sequence[Case]) -> dict[str, Reply]:
    """An error names its line."""
    cases, replies, lines = {case.name: case for case in asked}, {}, dict[str, int]()
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        with within(f"line {number}"):
            record = _parsed(line)
            name = record.get("id")
            if not isinstance(name, str):
                raise InputError('this reply has no "id".')
            if name not in cases:
                raise InputError(
                    f"no case {quoted(name)} was asked.{suggestion(name, cases)} "
                    f"These cases are for {suite.model}, and other options give others."
                )
            if lines.setdefault(name, number) != number:
                raise InputError(f"{quoted(name)} is answered again. See line {lines[name]}.")
            replies[name] = _reply(record, suite.program(cases[name]))
    return replies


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
    paths = {_path(name, program): name for name in program.results}
    paths |= {("values", name): name for name in program.figures}
    figures, unread = dict[str, float](), []
    for section in (*_TABLES.values(), _OTHER_RESULTS, "values"):
        for path, value in _leaves(record.get(section, {}), (section,)):
            if path not in paths:
                if section == _TABLES[DISCOUNT] or len(path) == 1:
                    raise InputError(
                        f"{quoted(', '.join(path))} is not laid out as pcdm run has it."
                    )
                unread.append(", ".join(path[1:]))
            elif value is not None and not isinstance(value, float):
                raise InputError(f"{quoted(', '.join(path))} is not a number.")
            elif section != "values" or paths[path] not in figures:
                figures[paths[path]] = (
                    value if value is not None and math.isfinite(value) else math.nan
                )
    is_skipped, is_undefined = _flag(record, "skipped"), _flag(record, "undefined")
    has_results = any(not math.isnan(figures.get(name, math.nan)) for name in program.results)
    if is_skipped + is_undefined + has_results > 1 or not (is_skipped or is_undefined or figures):
        raise InputError('a reply needs just one of "discounts", "undefined" and "skipped".')
    return Reply(is_skipped, is_undefined, figures, unread)


def _flag(record: Mapping[str, Any], key: str) -> bool:
    """`pcdm run` gives a list of causes in place of true."""
    if not isinstance(value := record.get(key, False), bool | list):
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
