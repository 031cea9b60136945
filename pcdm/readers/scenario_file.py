"""Reads scenarios from a CSV file: a column for each input and a row for each scenario."""

import itertools
import math
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from ..analysis.scenarios import BATCH, Batch, Scenarios
from ..datasets.numbers import decimal_mark, in_declared_unit, parse
from ..errors import InputError, within
from ..model.arrays import input_named
from ..model.artefacts import InputInfo, Program
from ..model.numpy_player import Array
from ..names import key
from . import limits
from .sheets import csv_rows
from .text import decode

FILE_BYTES = 200_000_000
_OWN_COLUMNS = {"scenario", "valid", "name", "note", "notes", "comment", "comments", ""}
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[-+]?[0-9]+)?")
_MOST_REPORTED = 5


def read_scenarios(path: Path, program: Program, faults: list[str]) -> Scenarios:
    """A cell that is no valid number makes its scenario invalid. The first few go into `faults`."""
    with within(path):
        text = decode(limits.read_bytes(path, FILE_BYTES))
        delimiter, rows = _filled_rows(text)
        _, headings = next(rows, (0, []))
        columns = _columns(headings, program)
        sample = [row for _, row in itertools.islice(rows, 1000)]
        count = len(sample) + sum(1 for _ in rows)
        if not count:
            raise InputError("it has no scenarios below its headings.")
    mark = decimal_mark(row[at] for row in sample for at in columns if at < len(row))

    def number(line: int, row: list[str], at: int) -> float:
        name = columns[at]
        try:
            if at >= len(row) or any(map(str.strip, row[len(headings) :])):
                raise InputError("the row does not have one value for each heading.")
            return _number(row[at], program.inputs[name], mark, delimiter != ";")
        except InputError as error:
            if len(faults) < _MOST_REPORTED:
                faults.append(f"{path}: row {line}, {name}: {error}")
            return math.nan

    def batches() -> Iterator[Batch]:
        body = itertools.islice(_filled_rows(text)[1], 1, None)
        while chunk := list(itertools.islice(body, BATCH)):
            values: Array = np.array([[number(*row, at) for row in chunk] for at in columns])
            yield partial(np.asarray, values)

    return Scenarios(list(columns.values()), count, f"the rows of {path}", batches)


def _filled_rows(text: str) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    delimiter, rows = csv_rows(text)
    return delimiter, ((line, row) for line, row in enumerate(rows, 1) if any(map(str.strip, row)))


def _columns(headings: list[str], program: Program) -> dict[int, str]:
    """A sweep's own output can be read back, since its numbering and results are passed over."""
    passed_over = _OWN_COLUMNS | set(map(key, program.results))
    columns, problems = {}, list[str]()
    for at, heading in enumerate(headings):
        if key(heading) not in passed_over:
            try:
                columns[at] = input_named(program, heading)
            except InputError as error:
                problems.append(f"column {at + 1}: {error}")
    if len(set(columns.values())) < len(columns):
        problems.append("two columns name the same input.")
    if problems or not columns:
        raise InputError(*problems or ["its first row names no input."])
    return columns


def _number(text: str, info: InputInfo, mark: str | None, point_is_usual: bool) -> float:
    if mark != "," and point_is_usual and _PLAIN_NUMBER.fullmatch(text):  # the common case, quickly
        value = float(text)
        if (
            math.isfinite(value)
            and (info.low is None or value >= info.low)
            and (info.high is None or value <= info.high)
        ):
            return value
    return float(
        in_declared_unit(parse(text, mark, point_is_usual=point_is_usual), info.unit, info)
    )
