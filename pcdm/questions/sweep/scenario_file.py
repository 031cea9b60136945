"""Reads scenarios from a CSV file: a column for each input and a row for each scenario."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from ...catalogue.artefacts import Program
from ...datasets.cell_contents import is_surely_figure
from ...datasets.numbers import decimal_mark, in_declared_unit, parse
from ...datasets.written_units import power_of, required_power, split_units
from ...engine.arrays.numpy_backend import Array
from ...errors import InputError, within
from ...files import limits
from ...files.decoding import decode
from ...files.spreadsheets.delimited import csv_rows
from ...files.spreadsheets.sheets import cell_name
from ...files.spreadsheets.workbooks import is_workbook, refuse_other_formats
from ...names import key, suggestion
from ...wording import quoted
from .batches import BATCH, Batch, Scenarios
from .scenario_survey import (
    MOST_REPORTED,
    Row,
    ScenarioColumn,
    above_the_scenarios,
    account_for,
    refuse_summaries,
    surveyed,
)

FILE_BYTES = 200_000_000
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[-+]?[0-9]+)?")
_SAMPLE = 1000


def read_scenarios(path: Path, program: Program, faults: list[str]) -> Scenarios:
    """Read scenarios from a CSV file, one to a row.

    A cell that is not a valid number makes its scenario invalid. The first few are described in
    `faults`.
    """
    with within(path):
        data = limits.read_bytes(path, FILE_BYTES)
        refuse_other_formats(data)
        if is_workbook(data):
            raise InputError("this is a workbook. Save the sheet of scenarios as CSV.")
        text = decode(data)
        delimiter, titles, rows = _table_rows(text, program)
        _, headings = head = next(rows)
        columns = _columns(headings, titles, program)
        sample = list(itertools.islice(rows, _SAMPLE))
        known = {"scenario", "name", *map(key, program.results)}
        own = {at for at, heading in enumerate(headings) if key(heading) in known}
        rest = above_the_scenarios(titles, head, {*columns, *own}, delimiter)
        names_an_input = partial(_names_an_input, inputs=set(map(key, program.inputs)))
        every = itertools.chain(sample, rows)
        survey = surveyed(every, headings, columns, own, rest, names_an_input)
        notes = account_for(rest, head, columns, program)
    mark = decimal_mark(row[at] for _, row in sample for at in columns if at < len(row))

    def read(row: list[str], at: int) -> float:
        if at >= len(row) or any(map(str.strip, row[len(headings) :])):
            raise InputError("the row does not have one value for each heading.")
        return _number(row[at], columns[at], mark, delimiter != ";")

    def number(line: int, row: list[str], at: int) -> float:
        try:
            return read(row, at)
        except InputError as error:
            if len(faults) < MOST_REPORTED:
                cell = cell_name(line - 1, _at_fault(row, at, len(headings)))
                faults.append(f"{path}: row {line}, {columns[at].figure}: {error} See cell {cell}.")
            return math.nan

    def body() -> Iterator[Row]:
        return itertools.islice(_table_rows(text, program)[2], 1, None)

    def batches() -> Iterator[Batch]:
        waiting = body()
        while chunk := list(itertools.islice(waiting, BATCH)):
            values: Array = np.array([[number(*row, at) for row in chunk] for at in columns])
            yield partial(np.asarray, values)

    seen: dict[str, list[float]] = {column.figure: [] for column in columns.values()}
    for (_, row), at in itertools.product(sample, columns):
        with suppress(InputError):
            seen[columns[at].figure].append(read(row, at))
    if survey.suspects:
        with within(path):
            refuse_summaries(body(), survey.suspects, lambda row: [read(row, at) for at in columns])
    extremes = [
        {name: end(filter(None, map(abs, values)), default=0) for name, values in seen.items()}
        for end in (min, max)
    ]
    return Scenarios(list(seen), survey.scenarios, f"the rows of {path}", batches, extremes, notes)


def _table_rows(text: str, program: Program) -> tuple[str, list[Row], Iterator[Row]]:
    """The delimiter, any titles, and the numbered rows from the first one that names an input."""
    delimiter, rows = csv_rows(text)
    inputs = set(map(key, program.inputs))
    filled = ((line, row) for line, row in enumerate(rows, 1) if any(map(str.strip, row)))
    titles: list[Row] = []
    for line, row in itertools.islice(filled, _SAMPLE):
        if any(_names_an_input(cell, inputs) for cell in row):
            return delimiter, titles, itertools.chain([(line, row)], filled)
        titles.append((line, row))
    near = next(
        filter(None, (suggestion(c, program.inputs) for _, r in titles[:3] for c in r[:9])), ""
    )
    raise InputError(f"no row of headings names an input, such as losses.{near}")


def _names_an_input(heading: str, inputs: set[str]) -> bool:
    return key(_split(heading, inputs)[0]) in inputs


def _split(heading: str, inputs: set[str]) -> tuple[str, Sequence[str]]:
    """A heading's name and units. A pound sign is no part of a key, so it is always looked for."""
    return (heading, ()) if key(heading) in inputs and "£" not in heading else split_units(heading)


def _columns(headings: list[str], titles: list[Row], program: Program) -> dict[int, ScenarioColumn]:
    inputs = {key(name): name for name in program.inputs}
    above = {
        unit: cell_name(line - 1, at)
        for line, row in titles
        for at, cell in enumerate(row)
        for unit in split_units(cell)[1]
        if not is_surely_figure(cell)
    }
    columns: dict[int, ScenarioColumn] = {}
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
            columns[at] = ScenarioColumn(figure, info, units[0] if units else info.unit)
    for unit in above:
        if all(power_of(unit, info) is None for info in program.inputs.values()):
            raise InputError(f"cell {above[unit]}: the unit {quoted(unit)} is not understood.")
    return columns


def _at_fault(row: list[str], at: int, width: int) -> int:
    """The column of a cell beyond the headings, if there is one, and otherwise this one."""
    return next((beyond for beyond in range(width, len(row)) if row[beyond].strip()), at)


def _number(text: str, column: ScenarioColumn, mark: str | None, point_is_usual: bool) -> float:
    _, info, unit = column
    # The common case, quickly.
    if mark != "," and point_is_usual and unit == info.unit and _PLAIN_NUMBER.fullmatch(text):
        value = float(text)
        if math.isfinite(value) and info.admits(value):
            return value
    return float(in_declared_unit(parse(text, mark, point_is_usual=point_is_usual), unit, info))
