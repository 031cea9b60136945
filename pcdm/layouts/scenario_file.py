"""Reads scenarios from a CSV file: a column for each input and a row for each scenario."""

import itertools
import math
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from ..arrays.batches import BATCH, Batch, Scenarios
from ..arrays.numpy_player import Array
from ..artefacts import InputInfo, Program
from ..containers import limits
from ..containers.sheets import csv_rows
from ..containers.text import decode
from ..datasets.numbers import decimal_mark, in_declared_unit, parse
from ..errors import InputError, within
from ..names import key, suggestion
from ..wording import quoted

FILE_BYTES = 200_000_000
_STARTS_AS_NUMBER = re.compile(r"[-−(£ .]*[0-9]")
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[-+]?[0-9]+)?")
_MOST_REPORTED = 5


def read_scenarios(path: Path, program: Program, faults: list[str]) -> Scenarios:
    """A cell that is no valid number makes its scenario invalid. The first few go into `faults`."""
    with within(path):
        text = decode(limits.read_bytes(path, FILE_BYTES))
        delimiter, rows = _table_rows(text, program)
        _, headings = next(rows, (0, []))
        sample = [row for _, row in itertools.islice(rows, 1000)]
        columns = _columns(headings, sample, program)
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
        body = itertools.islice(_table_rows(text, program)[1], 1, None)
        while chunk := list(itertools.islice(body, BATCH)):
            values: Array = np.array([[number(*row, at) for row in chunk] for at in columns])
            yield partial(np.asarray, values)

    return Scenarios(list(columns.values()), count, f"the rows of {path}", batches)


def _table_rows(text: str, program: Program) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    """The delimiter, and the numbered rows from the first one that names an input."""
    delimiter, rows = csv_rows(text)
    inputs = set(map(key, program.inputs))

    def below_titles() -> Iterator[tuple[int, list[str]]]:
        started = False
        for line, row in enumerate(rows, 1):
            started = started or not inputs.isdisjoint(map(key, row))
            if started and any(cell.strip().casefold() in ("total", "totals") for cell in row):
                raise InputError(f"row {line} is a total, not a scenario. Remove it.")
            if started and any(map(str.strip, row)):
                yield line, row

    return delimiter, below_titles()


def _columns(headings: list[str], sample: list[list[str]], program: Program) -> dict[int, str]:
    """Columns of words are notes. A sweep's own numbering and results are passed over too."""
    inputs = {key(name): name for name in program.inputs}
    passed_over = {"scenario", "name", "", *map(key, program.results)}
    columns, problems = {}, list[str]()
    for at, heading in enumerate(headings):
        cells = (row[at] for row in sample if at < len(row))
        if key(heading) in inputs:
            columns[at] = inputs[key(heading)]
        elif key(heading) not in passed_over and any(map(_STARTS_AS_NUMBER.match, cells)):
            near = suggestion(heading, program.inputs)
            problems.append(f"column {at + 1}: no input is called {quoted(heading)}.{near}")
    if len(set(columns.values())) < len(columns):
        problems.append("two columns name the same input.")
    if problems or not columns:
        raise InputError(*problems or ["no row of headings names an input, such as losses."])
    return columns


def _number(text: str, info: InputInfo, mark: str | None, point_is_usual: bool) -> float:
    if mark != "," and point_is_usual and _PLAIN_NUMBER.fullmatch(text):  # the common case, quickly
        value = float(text)
        if math.isfinite(value) and info.admits(value):
            return value
    return float(
        in_declared_unit(parse(text, mark, point_is_usual=point_is_usual), info.unit, info)
    )
