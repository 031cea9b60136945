"""Finds Method M's numbered tables in a YAML tree or in a workbook's sheets."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..containers.cells import Fault, Raw, as_text
from ..containers.sheets import Sheet
from ..containers.trees import Pairs, Tree, as_raw

_TITLE = re.compile(r"(?:table\s*)?(1[0-9]{3})\s*(?:[.:]\s*|\s+)(?=[^\W\d])", re.IGNORECASE)


class Cell(NamedTuple):
    """An empty cell's value is the empty string."""

    label: str
    value: Raw
    place: str


class Column(NamedTuple):
    heading: str
    cells: list[Cell]


@dataclass(frozen=True)
class NumberedTable:
    """A workbook's columns go by their headings if those are known; a YAML file's by position."""

    number: int
    title: str
    columns: list[Column]
    by_heading: bool


def tables_in_tree(tree: Tree, problems: list[str]) -> Iterator[NumberedTable]:
    for name, body in tree.items if isinstance(tree, Pairs) else ():
        if not re.fullmatch(r"[0-9]{4}", name.strip()):
            if re.search(r"[0-9]{3}", name):
                problems.append(f"{name!r} is not a table number.")
        elif not isinstance(body, list) or not body:
            problems.append(f"table {name}: expected a list of a title and then columns.")
        else:
            title = dict(body[0].items).get("_table") if isinstance(body[0], Pairs) else body[0]
            columns = [_tree_column(name, n, column) for n, column in enumerate(body[1:], 1)]
            yield NumberedTable(int(name), as_text(as_raw(title)), columns, by_heading=False)


def _tree_column(table: str, number: int, column: Tree) -> Column:
    place = f"table {table}, column {number}"
    if not isinstance(column, Pairs):
        return Column("", [Cell("", Fault("expected labels with values."), place)])
    unfilled = Fault("no value is given. Write 0, or '' for an empty cell.")
    cells = [
        Cell(label, unfilled if value is None else as_raw(value), f"{place}, row {label!r}")
        for label, value in column.items
        if not label.startswith("_")
    ]
    return Column(as_text(as_raw(dict(column.items).get("_column"))), cells)


def tables_in_sheets(sheets: Sequence[Sheet]) -> Iterator[NumberedTable]:
    """A table is a numbered title, any notes, a row of headings, and labelled rows."""
    for sheet in sheets:
        starts = [
            (row, sheet.filled(row)[0]) for row in range(len(sheet.rows)) if sheet.filled(row)
        ]
        titles = [(row, at) for row, at in starts if _TITLE.match(sheet.text(row, at))]
        ends = [row for row, _ in titles[1:]] + [len(sheet.rows)]
        for (top, left), end in zip(titles, ends, strict=False):
            rows = [row for row in range(top + 1, end) if sheet.filled(row)]
            heads = [row for row in rows if sheet.filled(row) != [left]]
            if heads:
                # Notes have text in the label column, and the row of headings has none.
                head = next((row for row in heads if sheet.cell(row, left) is None), heads[0])
                yield _sheet_table(sheet, top, left, head, [row for row in rows if row > head])


def _sheet_table(sheet: Sheet, top: int, left: int, head: int, rows: list[int]) -> NumberedTable:
    title = sheet.text(top, left)
    number = int(re.findall(r"[0-9]{4}", title)[0])

    def cell(row: int, column: int) -> Cell:
        value, label = sheet.cell(row, column), sheet.cell(row, left)
        if isinstance(label, Fault):
            return Cell("", label, f"table {number}, {sheet.place(row, left)}")
        place = f"table {number}, {sheet.place(row, column)}"
        return Cell(sheet.text(row, left), "" if value is None else value, place)

    filled = {at for row in (head, *rows) for at in sheet.filled(row) if at != left}
    used = sorted(filled, key=lambda at: (at < left, at))  # positions count from the labels
    columns = [Column(sheet.text(head, at), [cell(row, at) for row in rows]) for at in used]
    return NumberedTable(number, title, columns, by_heading=True)
