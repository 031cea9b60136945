"""Finds Method M's numbered tables in a YAML tree or in a workbook's sheets."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...files.cells import Fault, Raw, as_text
from ...files.spreadsheets.sheets import Sheet
from ...files.trees import Pairs, Tree, as_raw
from ..validate import is_figure

_TITLE = re.compile(r"(?i)(table\s*)?(1[0-9]{3})\s*(?:([.:]|[-–] )\s*|\s+)(?=[^\W\d])")


class Cell(NamedTuple):
    """An empty cell's value is the empty string."""

    label: str
    value: Raw
    place: str


class Column(NamedTuple):
    heading: str
    place: str
    cells: list[Cell]


@dataclass(frozen=True)
class NumberedTable:
    """`notes` stand between its title and its headings, or above every table of its sheet."""

    number: int
    title: str
    place: str
    columns: list[Column]
    notes: Sequence[Cell] = ()
    sheet: Sheet | None = None


def tables_in_tree(tree: Tree, problems: list[str]) -> Iterator[NumberedTable]:
    if not isinstance(tree, Pairs):
        return
    for name, body in tree.items:
        if not re.fullmatch(r"[0-9]{4}", name.strip()):
            if re.search(r"[0-9]{3}", name):
                problems.append(f"{name!r} is not a table number.")
        elif not isinstance(body, list) or not body:
            fault = Fault("expected a list of a title and then columns.")
            yield NumberedTable(int(name), "", f"table {name}", [_faulty(f"table {name}", fault)])
        else:
            head = dict(body[0].items) if isinstance(body[0], Pairs) else {"_table": body[0]}
            columns = [_tree_column(name, n, column) for n, column in enumerate(body[1:], 1)]
            note = Cell("", as_raw(head.get("_note")), f"table {name}, _note")
            title = as_text(as_raw(head.get("_table")))
            yield NumberedTable(int(name), title, f"table {name}", columns, [note])


def _faulty(place: str, fault: Fault) -> Column:
    return Column("", place, [Cell("", fault, place)])


def _tree_column(table: str, number: int, column: Tree) -> Column:
    place = f"table {table}, column {number}"
    if not isinstance(column, Pairs):
        return _faulty(place, Fault("expected labels with values."))
    unfilled = Fault("no value is given. Write 0, or '' for an empty cell.")
    cells = [
        Cell(label, unfilled if value is None else as_raw(value), f"{place}, row {label!r}")
        for label, value in column.items
        if not label.startswith("_")
    ]
    return Column(as_text(as_raw(dict(column.items).get("_column"))), f"column {number}", cells)


def tables_in_sheets(
    sheets: Sequence[Sheet], is_known: Callable[[int, str], bool]
) -> Iterator[NumberedTable]:
    """A table is a numbered title, any notes, a row of headings, and labelled rows.

    A note may start with a number too, so a title must be punctuated as one, or be known.
    """
    for sheet in sheets:
        starts = {row: filled[0] for row in sheet.rows if (filled := sheet.filled(row))}
        found = {row: _TITLE.match(sheet.text(row, at)) for row, at in starts.items()}
        titles = [
            row
            for row, title in found.items()
            if title and (title[1] or title[3] or is_known(int(title[2]), title.string))
        ]
        above = [row for row in starts if titles and row < titles[0]]
        for top, end in zip(titles, [*titles[1:], max(starts, default=0) + 1], strict=False):
            left, rows = starts[top], [row for row in starts if top < row < end]
            if heads := [row for row in rows if sheet.filled(row) != [left]]:
                # Notes have text in the label column, and the row of headings has none.
                unlabelled = (
                    r for r in heads if sheet.cell(r, left) is None and _is_wordy(sheet, r)
                )
                head = next(unlabelled, heads[0])
                notes = [*above, top, *(row for row in rows if row < head)]
                yield _sheet_table(sheet, top, left, notes, head, [r for r in rows if r > head])


def _is_wordy(sheet: Sheet, row: int) -> bool:
    return not all(is_figure(sheet.cell(row, at)) for at in sheet.filled(row))


def _sheet_table(
    sheet: Sheet, top: int, left: int, notes: list[int], head: int, rows: list[int]
) -> NumberedTable:
    title = sheet.text(top, left)
    number = int(re.findall(r"[0-9]{4}", title)[0])

    def cell(row: int, column: int) -> Cell:
        value, label = sheet.cell(row, column), sheet.cell(row, left)
        if isinstance(label, Fault):
            return Cell("", label, f"table {number}, {sheet.place(row, left)}")
        if value is None and (into := sheet.merged_into(row, column)) and into[1] != left:
            value = Fault(f"it is merged with {sheet.place(*into)}, and has no figure of its own.")
        place = f"table {number}, {sheet.place(row, column)}"
        return Cell(sheet.text(row, left), "" if value is None else value, place)

    filled = {at for row in (head, *rows) for at in sheet.filled(row) if at != left}
    used = sorted(filled, key=lambda at: (at < left, at))  # positions count from the labels
    columns = [
        Column(sheet.text(head, at), sheet.place(head, at), [cell(row, at) for row in rows])
        for at in used
    ]
    spots = [(row, at) for row in notes for at in sheet.filled(row) if (row, at) != (top, left)]
    asides = [Cell("", sheet.cell(*at), sheet.place(*at)) for at in (*spots, (head, left))]
    return NumberedTable(number, title, sheet.place(top, left), columns, asides, sheet)
