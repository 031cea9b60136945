"""Reads back the CSV and JSON that `pcdm published` writes, and the JSON of `pcdm run`."""

import math
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal

from ..catalogue.artefacts import CDCM, Cell
from ..datasets.cell_contents import as_written
from ..datasets.ledger import Ledger, ReadTable, notes_on
from ..errors import InputError, within
from ..files.cells import as_text
from ..files.spreadsheets.sheets import WHOLE_SHEET, CellRef, Sheet
from ..files.trees import Pairs, Tree, as_raw, parse_json
from ..names import key
from ..wording import quoted
from .discount_table import require_whole, rounded
from .discounts import Estimate, Published

HEADINGS = (
    "input", "company", "charging_year", "consistent", "category", "end_user", *Estimate._fields
)  # fmt: skip
_ABOUT = HEADINGS[:4]


def is_own_json(text: str) -> bool:
    """Return whether a text looks like pcdm's own JSON output."""
    return text.lstrip().startswith("{") and '"discounts"' in text


def is_own_csv(sheet: Sheet) -> bool:
    """Return whether a sheet has the headings of pcdm's own CSV output."""
    return _head(sheet) is not None


def _head(sheet: Sheet) -> int | None:
    wanted = set(map(key, HEADINGS))
    return next((r for r in sheet.rows if {key(s.text) for s in sheet.refs(r)} >= wanted), None)


def read_json(text: str, cells: Collection[Cell]) -> list[Published]:
    """Read pcdm's own JSON output, which has one object, or one on each line."""
    lines = text.strip().splitlines()
    is_lines = all(line.startswith("{") and line.rstrip().endswith("}") for line in lines)
    found = []
    for number, line in enumerate(lines if is_lines else [text], 1):
        with within(f"record {number}"):
            record = _fields(parse_json(line))
            tables = {**_fields(record.get("discounts")), CDCM: record.get("cdcm_discounts")}
            figures = {(c, u): v for c, row in tables.items() for u, v in _fields(row).items()}
            about = {name: as_text(as_raw(record[name])) for name in _ABOUT if name in record}
            found.append(_published(_estimates(figures), about, cells, ()))
    return found


def read_csv(sheet: Sheet, cells: Collection[Cell]) -> list[Published]:
    """Read pcdm's own CSV output, with one table for each file that it lists."""
    head = _head(sheet) or 0
    if not (rows := [row for row in sheet.rows if row > head and sheet.filled(row)]):
        raise InputError("it has no discounts below its headings.")
    columns = {key(ref.text): ref.column for ref in sheet.refs(head)}
    at = {name: columns[key(name)] for name in HEADINGS}
    known = {tuple(map(key, cell)): cell for cell in cells}
    ledger = Ledger([sheet])
    ledger.take(*(CellRef(sheet, row, at[name]) for row in (head, *rows) for name in HEADINGS))
    ledger.add(ReadTable(sheet, WHOLE_SHEET, head, []))
    files: dict[tuple[str, ...], dict[Cell, Estimate]] = {}
    for row in rows:
        category, user = (sheet.text(row, at[name]) for name in ("category", "end_user"))
        cell = known.get(
            (key("0000" if category == "0" else category), key(user)), (category, user)
        )
        figures = files.setdefault(tuple(sheet.text(row, at[name]) for name in _ABOUT), {})
        numbers = [_number(CellRef(sheet, row, at[name])) for name in Estimate._fields]
        with within(f"row {row + 1}"):
            if cell in figures:
                raise InputError(f"{', '.join(cell)} is given twice.")
            figures[cell] = _estimate(*numbers)
    notes = tuple(notes_on(ledger.leftovers()))
    return [
        _published(figures, dict(zip(_ABOUT, about, strict=True)), cells, notes)
        for about, figures in files.items()
    ]


def _published(
    figures: dict[Cell, Estimate],
    about: Mapping[str, str],
    cells: Collection[Cell],
    notes: tuple[str, ...],
) -> Published:
    """Build a table from pcdm's own output, keeping any faults of the original file."""
    if unknown := [", ".join(cell) for cell in figures if cell not in cells]:
        raise InputError(f"the method has no discount called {quoted(unknown[0])}.")
    verdict, source = about.get("consistent", "true").lower(), about.get("input", "its source")
    if verdict == "true":
        require_whole(figures, cells)
    return Published(
        {cell: figures[cell] for cell in cells if cell in figures},
        about.get("company", ""),
        about.get("charging_year", ""),
        notes,
        faults=(f"{source} was not consistent with itself.",) if verdict == "false" else (),
        unread=() if verdict in ("true", "false") else (f"{source} was not read in full.",),
    )


def _fields(tree: Tree) -> dict[str, Tree]:
    if tree is not None and not isinstance(tree, Pairs):
        raise InputError("expected labels with values.")
    fields = dict(tree.items) if tree else {}
    if tree and len(fields) < len(tree.items):
        raise InputError("a label is given twice.")
    return fields


def _estimates(figures: Mapping[Cell, Tree]) -> dict[Cell, Estimate]:
    plain = {cell: v for cell, v in figures.items() if isinstance(v, Decimal) and v.is_finite()}
    return rounded(plain) | dict(_ranges({c: v for c, v in figures.items() if c not in plain}))


def _ranges(figures: Mapping[Cell, Tree]) -> Iterator[tuple[Cell, Estimate]]:
    for cell, tree in figures.items():
        with within(", ".join(cell)):
            numbers = [
                n for n in map(_fields(tree).get, Estimate._fields) if isinstance(n, Decimal)
            ]
            if len(numbers) < len(Estimate._fields):
                raise InputError("expected a value, a low and a high.")
            yield cell, _estimate(*map(float, numbers))


def _number(ref: CellRef) -> float:
    with within(ref.place):
        written = as_written(ref.figure, "." if ref.sheet.point_is_usual else None, True)
        if written is None or written.unit not in ("", "%"):
            raise InputError("this is not a fraction or a percentage.")
        return float(written.value.scaleb(-2) if written.unit else written.value)


def _estimate(value: float, low: float, high: float) -> Estimate:
    if not -math.inf < low <= value <= high < math.inf:
        raise InputError("its value is not between its low and its high.")
    return Estimate(value, low, high)
