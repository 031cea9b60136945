"""Finds Method M's numbered tables in a YAML tree or in a workbook's sheets."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...files.cells import BadCell, Raw, as_text
from ...files.spreadsheets.sheets import LAST_COLUMN, LAST_ROW, Area, CellRef, Sheet
from ...files.trees import Pairs, Tree, as_raw
from ...wording import quoted
from ..cell_contents import is_figure, units_stated

_TITLE = re.compile(r"(?i)(table\s*)?(1[0-9]{3})\s*(?:([.:]|[-–] )\s*|\s+)(?=[^\W\d])")
_TREE_NOTES, _TREE_HEAD = 1, 2  # the rows of a table in YAML, when it is laid out on a sheet
_UNFILLED = BadCell("no value is given. Write 0, or '' for an empty cell.")


class Cell(NamedTuple):
    """One cell of a numbered table. An empty cell's value is the empty string."""

    label: str
    value: Raw
    place: str
    ref: CellRef


class NumberedColumn(NamedTuple):
    """One column of a numbered table, with its heading and its cells."""

    heading: str
    place: str
    cells: list[Cell]
    ref: CellRef


@dataclass(frozen=True)
class NumberedTable:
    """One of Method M's numbered tables, as found in a file.

    It runs from its title's `corner` to the row `bottom`, and has its headings in row `head`.

    A table in YAML is laid out on a sheet of its own, so that a ledger can account for it.
    """

    number: int
    title: str
    place: str
    columns: list[NumberedColumn]
    corner: CellRef
    head: int
    bottom: int

    @property
    def sheet(self) -> Sheet:
        """The sheet that holds the table."""
        return self.corner.sheet

    @property
    def is_in_yaml(self) -> bool:
        """Whether the table came from a YAML file, and not from a spreadsheet."""
        return bool(self.sheet.places)

    @property
    def area(self) -> Area:
        """The rows that the table takes up, across the whole sheet."""
        return Area(self.corner.row, 0, self.bottom, LAST_COLUMN)

    @property
    def refs(self) -> list[CellRef]:
        """The cells in use in the table's rows."""
        rows = (row for row in self.sheet.rows if self.corner.row <= row <= self.bottom)
        return [ref for row in rows for ref in self.sheet.refs(row)]

    def label_of(self, cell: Cell) -> CellRef:
        """Return the cell that holds the label of a cell's row."""
        return CellRef(self.sheet, cell.ref.row, self.corner.column)


def tables_in_tree(tree: Tree, problems: list[str]) -> Iterator[NumberedTable]:
    """Find the numbered tables in a YAML or JSON tree, adding any faults to `problems`."""
    if not isinstance(tree, Pairs):
        return
    for name, body in tree.items:
        if not re.fullmatch(r"[0-9]{4}", name.strip()):
            if re.search(r"[0-9]{3}", name):
                problems.append(f"{name!r} is not a table number.")
        else:
            yield _tree_table(name, body)


def loose_fields(tree: Tree) -> Sheet:
    """Lay out whatever a YAML file holds beside its tables, with a row for each value."""
    sheet = Sheet("")

    def walk(node: Tree, path: tuple[str, ...]) -> None:
        if isinstance(node, Pairs):
            for name, below in node.items:
                if path or not re.search(r"[0-9]{3}", name):
                    walk(below, (*path, name))
        elif not isinstance(node, list):
            row = len(sheet.rows)
            for column, value in enumerate((*path, node)):
                _put(sheet, row, column, value, f"the field {quoted(' '.join(path))}")

    with sheet.filling():
        walk(tree, ())
    return sheet


def _put(sheet: Sheet, row: int, column: int, value: Raw, place: str) -> CellRef:
    sheet.put(row, column, value)
    sheet.places[row, column] = place
    return CellRef(sheet, row, column)


def _tree_table(name: str, body: Tree) -> NumberedTable:
    sheet, place = Sheet(""), f"table {name}"
    first, *others = body if isinstance(body, list) and body else [None, None]
    about = dict(first.items) if isinstance(first, Pairs) else {"_table": first}
    title = as_text(as_raw(about.pop("_table", None)))
    corner = _put(sheet, 0, 0, title, place)
    for column, (field, value) in enumerate(about.items()):
        if not isinstance(value, Pairs | list):
            _put(sheet, _TREE_NOTES, column, value, f"{place}, {field}")
    rows: dict[tuple[str, int], int] = {}
    columns = [_tree_column(sheet, place, at, each, rows) for at, each in enumerate(others, 1)]
    return NumberedTable(int(name), title, place, columns, corner, _TREE_HEAD, LAST_ROW)


def _tree_column(
    sheet: Sheet, table: str, at: int, column: Tree, rows: dict[tuple[str, int], int]
) -> NumberedColumn:
    """Lay out one column of a YAML table on its sheet.

    `rows` has the sheet's row for each label, and for each repeat of a label.
    """
    place, misshapen = (
        f"{table}, column {at}",
        BadCell("expected a title, and then labelled values."),
    )
    items = column.items if isinstance(column, Pairs) else [("", misshapen)]
    heading = as_text(as_raw(dict(items).get("_column")))
    cells, seen = [], Counter[str]()
    for label, tree in items:
        if label.startswith("_"):
            continue
        seen[label] += 1
        row = rows.setdefault((label, seen[label]), _TREE_HEAD + 1 + len(rows))
        value = _UNFILLED if tree is None else as_raw(tree)
        _put(sheet, row, 0, label, f"{table}, row {label!r}")
        ref = _put(sheet, row, at, value, f"{place}, row {label!r}")
        cells.append(Cell(label, value, ref.place, ref))
    return NumberedColumn(
        heading, f"column {at}", cells, _put(sheet, _TREE_HEAD, at, heading, place)
    )


def tables_in_sheets(
    sheets: Sequence[Sheet], is_known: Callable[[int, str], bool]
) -> Iterator[NumberedTable]:
    """Find the numbered tables in a workbook.

    A table is a numbered title, any notes, a row of headings, and labelled rows.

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
        for top, end in zip(titles, [*titles[1:], max(starts, default=0) + 1], strict=False):
            left, rows = starts[top], [row for row in starts if top < row < end]
            if heads := [row for row in rows if sheet.filled(row) != [left]]:
                # Notes have text in the label column, and the row of headings has none.
                unlabelled = (
                    r for r in heads if sheet.cell(r, left) is None and _is_wordy(sheet, r)
                )
                head = next(unlabelled, heads[0])
                body = [row for row in rows if row > head]
                yield _sheet_table(CellRef(sheet, top, left), head, body, end - 1)


def _is_wordy(sheet: Sheet, row: int) -> bool:
    return not all(is_figure(s.value) or units_stated(s.value) for s in sheet.refs(row))


def _sheet_table(corner: CellRef, head: int, rows: list[int], bottom: int) -> NumberedTable:
    sheet, left, title = corner.sheet, corner.column, corner.text
    number = int(re.findall(r"[0-9]{4}", title)[0])

    def cell(row: int, column: int) -> Cell:
        ref = CellRef(sheet, row, column)
        value, label = ref.value, sheet.cell(row, left)
        if isinstance(label, BadCell):
            return Cell("", label, f"table {number}, {sheet.place(row, left)}", ref)
        if value is None and (into := sheet.merged_into(row, column)) and into[1] != left:
            value = BadCell(
                f"it is merged with {sheet.place(*into)}, and has no figure of its own."
            )
        place = f"table {number}, {ref.place}"
        return Cell(sheet.text(row, left), "" if value is None else value, place, ref)

    filled = {at for row in (head, *rows) for at in sheet.filled(row) if at != left}
    used = sorted(filled, key=lambda at: (at < left, at))  # positions count from the labels
    # A row that holds nothing but units is not one of the table's.
    rows = [row for row in rows if not all(units_stated(s.value) for s in sheet.refs(row))]
    headings = (CellRef(sheet, head, at) for at in used)
    columns = [
        NumberedColumn(s.text, s.place, [cell(row, s.column) for row in rows], s) for s in headings
    ]
    return NumberedTable(number, title, corner.place, columns, corner, head, bottom)
