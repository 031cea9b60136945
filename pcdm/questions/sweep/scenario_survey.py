"""Accounts for whatever a file of scenarios holds beside the inputs' own figures."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from ...catalogue.artefacts import InputInfo, Program
from ...datasets.cell_contents import is_surely_figure, units_stated
from ...datasets.ledger import Ledger, ReadTable, notes_on
from ...datasets.numbers import is_number
from ...datasets.written_units import power_of
from ...errors import InputError
from ...files.spreadsheets.sheets import WHOLE_SHEET, CellRef, Sheet
from ...names import key, nearest, suggestion
from ...wording import quoted
from .summary_rows import may_be_summary, refuse_by_name, summaries

Row: TypeAlias = tuple[int, list[str]]  # a line's number, and its cells

MOST_REPORTED = 5
_MISSPELT = 0.85  # how like an input's name a heading must be, to be taken for a slip
_COMMENTED_OUT = re.compile(r"\s*(#(?!\d|[A-Z/0]+[!?]|N/A)|//)")  # but not #1, or an error
_MODEL_OPTIONS = ("method", "reading", "read", "amendment")
_LEAVES_OUT = re.compile(r"(exclude|ignore|disable)d?|skip|omit")
_CONTROL = re.compile(
    "|".join([*_MODEL_OPTIONS, _LEAVES_OUT.pattern, r"(include|use|enable)d?|active"])
)
_YES = ("y", "yes", "true", "x")


class ScenarioColumn(NamedTuple):
    """A column of a file of scenarios: the figure that it gives, and its unit."""

    figure: str
    info: InputInfo
    unit: str


def above_the_scenarios(
    titles: list[Row], head: Row, read: Collection[int], delimiter: str
) -> Sheet:
    """The titles' figures, and the headings of columns that are not read."""
    sheet = Sheet("", delimiter)
    for line, row in (*titles, head):
        for at, cell in enumerate(row):
            is_left = (at not in read) if line == head[0] else is_number(cell)
            if is_left:
                sheet.put(line - 1, at, cell)
    return sheet


class Survey(NamedTuple):
    """The number of scenarios in a file, and the names of rows that may be totals of the others."""

    scenarios: int
    suspects: dict[int, str]


def surveyed(
    rows: Iterator[Row],
    headings: list[str],
    columns: Collection[int],
    own: Collection[int],
    rest: Sheet,
    names_an_input: Callable[[str], bool],
) -> Survey:
    """Scan the rows, and add to `rest` any unread cell that may be a figure or a unit.

    The file may be too long to keep whole.

    The `own` columns name a scenario, or hold a sweep's results.
    """
    count, named, name, suspects = 0, 0, "", {}
    for line, row in rows:
        count, name = count + 1, ""
        if _COMMENTED_OUT.match(row[0]):
            raise InputError(
                f"row {line} starts with #. Remove the row, or remove the # to run it."
            )
        for at, cell in enumerate(row):
            if not cell or (at in columns and _is_plain_figure(cell)):
                continue
            _refuse_swallowed_rows(line, cell, len(headings), rest.delimiter)
            refuse_by_name(line, cell)
            if at in columns and names_an_input(cell):
                raise InputError(
                    f"row {line} has new headings. Put its block in a file of its own."
                )
            if at < len(headings) and _CONTROL.fullmatch(key(headings[at])):
                _refuse_control(line, headings[at], cell)
            # Any other cell is read, or makes its scenario invalid.
            is_remark = at not in columns and at < len(headings)
            if is_remark:
                name += f" {cell}"
            if (is_remark and is_number(cell) and at not in own) or units_stated(cell):
                with rest.filling():
                    rest.put(line - 1, at, cell)
        named += bool(name.strip())
        if may_be_summary(name):
            suspects[line] = name
    if not count:
        raise InputError("it has no scenarios below its headings.")
    if named == count - 1 and not name.strip():  # the last row alone has no name
        suspects[line] = ""
    return Survey(count, suspects)


def _refuse_control(line: int, heading: str, cell: str) -> None:
    """Refuse a column that says how or whether to run a row, which a sweep cannot obey."""
    if key(heading) in _MODEL_OPTIONS:
        raise InputError(
            f"the column {quoted(heading)} cannot be used, because a sweep has only one model. "
            f"Remove it, and use --{key(heading)}."
        )
    if (key(cell) in _YES) == bool(_LEAVES_OUT.fullmatch(key(heading))):
        raise InputError(
            f"row {line} has {quoted(cell)} under {quoted(heading)}, but every row is run. Remove "
            "the row, or the column."
        )


def _is_plain_figure(cell: str) -> bool:
    """Test quickly whether a cell is an ordinary number. £000 ends in a digit, but is a unit."""
    if cell.endswith("000") and not cell.strip("£'’,0 "):
        return False
    return cell[-1].isdigit() and "\n" not in cell


def _refuse_swallowed_rows(line: int, cell: str, width: int, delimiter: str) -> None:
    for part in cell.split("\n")[1:]:
        if part.count(delimiter) >= width - 1 and any(map(is_number, part.split(delimiter))):
            raise InputError(
                f"line {line}: a quotation mark opens here and swallows the rows after it."
            )


def account_for(
    rest: Sheet, head: Row, columns: dict[int, ScenarioColumn], program: Program
) -> list[str]:
    """Return notes on the unread cells, or refuse any that could be an input or its unit."""
    ledger, headings = Ledger([rest]), head[1]
    ledger.add(ReadTable(rest, WHOLE_SHEET, head[0] - 1, []))
    left = ledger.leftovers()
    below = [each for each in left if each.ref.row >= head[0] and not each.units]
    unknown = {each.ref.column: each.ref for each in reversed(below)}
    above = [each for each in left if each.ref.row < head[0] and not each.units]
    notes = notes_on(above)
    if not key(headings[0]) and 0 in unknown:
        del unknown[0]
        notes.append("The first column has no heading, and is taken for numbering.")
    problems = []
    for row in dict.fromkeys(each.ref.row for each in above):
        if all(is_surely_figure(rest.cell(row, at)) for at in columns):
            place = rest.place(row, min(columns))
            problems.append(f"{place}: this looks like a scenario, but is above the headings.")
    problems += _unknown_columns(rest, head, columns, unknown, program)
    doubts = [each for each in left if any(_is_news(u, columns.values()) for u in each.units)]
    problems += [
        f"{each.ref.place} says {each.contents}, which may be the unit of an input. Put a unit "
        "in its column's heading, as in losses (MWh), or with each number."
        for each in doubts[:MOST_REPORTED]
    ]
    if problems or rest.cut:
        raise InputError(*problems or [rest.cut])
    return notes


def _unknown_columns(
    rest: Sheet,
    head: Row,
    columns: Mapping[int, ScenarioColumn],
    unread: Mapping[int, CellRef],
    program: Program,
) -> Iterator[str]:
    """Name each column that has unread figures, or whose heading is nearly an input's name."""
    line, headings = head
    for at, heading in enumerate(headings):
        is_near = at not in columns and nearest(heading, program.inputs, likeness=_MISSPELT)
        if at in unread or is_near:
            rows = [line - 1, unread[at].row] if at in unread else [line - 1]
            where = " and ".join(rest.place(row, at) for row in rows)
            near = suggestion(heading, program.inputs)
            yield f"column {at + 1}: no input is called {quoted(heading)}.{near} See {where}."


def _is_news(unit: str, columns: Iterable[ScenarioColumn]) -> bool:
    """Whether a stated unit differs from that of some column which it could describe."""
    pairs = [(power_of(unit, c.info), power_of(c.unit, c.info)) for c in columns]
    applying = [(theirs, ours) for theirs, ours in pairs if theirs is not None]
    return not applying or any(theirs != ours for theirs, ours in applying)


def refuse_summaries(
    rows: Iterator[Row], suspects: Mapping[int, str], figures: Callable[[list[str]], list[float]]
) -> None:
    """Refuse any suspect row that is a total or another statistic of the other rows."""
    others, found = [], {}
    for line, row in rows:
        with suppress(InputError):  # an invalid scenario is reported when it is run
            if line in suspects:
                found[line] = suspects[line], figures(row)
            else:
                others.append(figures(row))
    if others and (problems := list(summaries(found, list(zip(*others, strict=True))))):
        raise InputError(*problems)
