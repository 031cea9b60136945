"""Reads scenarios from a CSV file: a column for each input and a row for each scenario."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arrays.numpy_player import Array
from ..artefacts import InputInfo, Program
from ..datasets.numbers import decimal_mark, in_declared_unit, is_number, parse
from ..datasets.written_units import power_of, required_power, split_units
from ..errors import InputError, within
from ..files import limits
from ..files.decoding import decode
from ..files.spreadsheets.delimited import csv_rows
from ..files.spreadsheets.workbooks import is_workbook, refuse_other_formats
from ..names import key, nearest, suggestion
from ..wording import quoted
from .batches import BATCH, Batch, Scenarios

_Row: TypeAlias = tuple[int, list[str]]

FILE_BYTES = 200_000_000
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[-+]?[0-9]+)?")
_TOTAL = re.compile(
    r"(?i)\W*((grand|sub|overall|running)[ -]?)?(totals?|sum)( (of|for) .*|\W.*\))?\W*"
)
_MOST_REPORTED = 5
_SAMPLE = 1000


class _Column(NamedTuple):
    figure: str
    info: InputInfo
    unit: str


def read_scenarios(path: Path, program: Program, faults: list[str]) -> Scenarios:
    """A cell that is no valid number makes its scenario invalid. The first few go into `faults`."""
    with within(path):
        data = limits.read_bytes(path, FILE_BYTES)
        refuse_other_formats(data)
        if is_workbook(data):
            raise InputError("this is a workbook. Save the sheet of scenarios as CSV.")
        text = decode(data)
        delimiter, titles, rows = _table_rows(text, program)
        _, headings = next(rows, (0, []))
        columns = _columns(headings, titles, program)
        sample = list(itertools.islice(rows, _SAMPLE))
        count, notes = _survey(itertools.chain(sample, rows), headings, columns, program, delimiter)
    mark = decimal_mark(row[at] for _, row in sample for at in columns if at < len(row))

    def read(row: list[str], at: int) -> float:
        if at >= len(row) or any(map(str.strip, row[len(headings) :])):
            raise InputError("the row does not have one value for each heading.")
        return _number(row[at], columns[at], mark, delimiter != ";")

    def number(line: int, row: list[str], at: int) -> float:
        try:
            return read(row, at)
        except InputError as error:
            if len(faults) < _MOST_REPORTED:
                faults.append(f"{path}: row {line}, {columns[at].figure}: {error}")
            return math.nan

    def batches() -> Iterator[Batch]:
        body = itertools.islice(_table_rows(text, program)[2], 1, None)
        while chunk := list(itertools.islice(body, BATCH)):
            values: Array = np.array([[number(*row, at) for row in chunk] for at in columns])
            yield partial(np.asarray, values)

    seen: dict[str, list[float]] = {column.figure: [] for column in columns.values()}
    for (_, row), at in itertools.product(sample, columns):
        with suppress(InputError):
            seen[columns[at].figure].append(read(row, at))
    if count == len(sample) and _ends_in_a_total(sample, list(seen.values()), columns):
        raise InputError(f"{path}: row {sample[-1][0]} is a total, not a scenario. Remove it.")
    extremes = [
        {name: end(filter(None, map(abs, values)), default=0) for name, values in seen.items()}
        for end in (min, max)
    ]
    return Scenarios(list(seen), count, f"the rows of {path}", batches, extremes, notes)


def _table_rows(text: str, program: Program) -> tuple[str, list[_Row], Iterator[_Row]]:
    """The delimiter, any titles, and the numbered rows from the first one that names an input."""
    delimiter, rows = csv_rows(text)
    inputs = set(map(key, program.inputs))
    filled = ((line, row) for line, row in enumerate(rows, 1) if any(map(str.strip, row)))
    titles: list[_Row] = []
    for line, row in itertools.islice(filled, _SAMPLE):
        if not inputs.isdisjoint(key(_split(cell, inputs)[0]) for cell in row):
            return delimiter, titles, itertools.chain([(line, row)], filled)
        titles.append((line, row))
    near = next(
        filter(None, (suggestion(c, program.inputs) for _, r in titles[:3] for c in r[:9])), ""
    )
    raise InputError(f"no row of headings names an input, such as losses.{near}")


def _split(heading: str, inputs: set[str]) -> tuple[str, Sequence[str]]:
    """A heading's name and units. A pound sign is no part of a key, so it is always looked for."""
    return (heading, ()) if key(heading) in inputs and "£" not in heading else split_units(heading)


def _columns(headings: list[str], titles: list[_Row], program: Program) -> dict[int, _Column]:
    inputs = {key(name): name for name in program.inputs}
    above = [unit for _, row in titles for cell in row for unit in split_units(cell)[1]]
    columns: dict[int, _Column] = {}
    for at, heading in enumerate(headings):
        name, own = _split(heading, set(inputs))
        if figure := inputs.get(key(name)):
            info = program.inputs[figure]
            units = own or [unit for unit in above if power_of(unit, info) is not None]
            with within(f"column {at + 1}"):
                if len({required_power(unit, info) for unit in units}) > 1:
                    raise InputError(f"its unit is both {' and '.join(map(quoted, units))}.")
            if twin := [n for n, column in columns.items() if column.figure == figure]:
                raise InputError(f"columns {twin[0] + 1} and {at + 1} name the same input.")
            columns[at] = _Column(figure, info, units[0] if units else info.unit)
    for unit in above:
        if all(power_of(unit, info) is None for info in program.inputs.values()):
            raise InputError(f"its title gives a unit that is not understood, {quoted(unit)}.")
    return columns


def _survey(
    rows: Iterator[_Row],
    headings: list[str],
    columns: dict[int, _Column],
    program: Program,
    delimiter: str,
) -> tuple[int, list[str]]:
    """How many scenarios there are, and notes. Columns of words are the user's own remarks."""
    passed_over = {"scenario", "name", *map(key, program.results)}  # a sweep's own output
    others = [at for at in range(len(headings)) if at not in columns]
    unknown = {at for at in others if key(headings[at]) not in passed_over}
    with_figures = {at for at in unknown if nearest(headings[at], program.inputs, likeness=0.85)}
    count = 0
    for line, row in rows:
        count += 1
        for at, cell in enumerate(row):
            if cell[-1:].isdigit() and "\n" not in cell and at not in unknown:
                continue
            if _TOTAL.fullmatch(cell):
                raise InputError(f"row {line} is a total, not a scenario. Remove it.")
            if any(
                part.count(delimiter) >= len(headings) - 1
                and any(map(is_number, part.split(delimiter)))
                for part in cell.split("\n")[1:]
            ):
                raise InputError(f"line {line}: a quotation mark here takes in the rows after it.")
            if at in unknown and is_number(cell):
                with_figures.add(at)
    numbering = {0} & with_figures if not key(headings[0]) else set()
    if problems := [
        f"column {at + 1}: no input is called "
        f"{quoted(headings[at])}.{suggestion(headings[at], program.inputs)}"
        for at in sorted(with_figures - numbering)
    ]:
        raise InputError(*problems)
    if not count:
        raise InputError("it has no scenarios below its headings.")
    if numbering:
        return count, ["The first column has no heading, and is taken for numbering."]
    return count, []


def _ends_in_a_total(
    rows: list[_Row], figures: list[list[float]], columns: dict[int, _Column]
) -> bool:
    """Whether the last row adds up the others, and is named as a total or alone has no name."""
    *names, last = (
        " ".join(c for at, c in enumerate(row) if at not in columns).strip() for _, row in rows
    )
    suspect = re.search(r"(?i)\b(total|sum|all)", last) or (all(names) and not last)
    adds_up = all(len(v) > 2 and math.isclose(sum(v[:-1]), v[-1]) for v in figures)
    return bool(suspect) and adds_up


def _number(text: str, column: _Column, mark: str | None, point_is_usual: bool) -> float:
    _, info, unit = column
    # The common case, quickly.
    if mark != "," and point_is_usual and unit == info.unit and _PLAIN_NUMBER.fullmatch(text):
        value = float(text)
        if math.isfinite(value) and info.admits(value):
            return value
    return float(in_declared_unit(parse(text, mark, point_is_usual=point_is_usual), unit, info))
