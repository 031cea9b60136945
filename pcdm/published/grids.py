"""Finds discounts in a sheet by their labels: a grid either way up, or one discount to a row."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from ..catalogue.artefacts import CDCM, TABLES, Cell
from ..datasets.cell_contents import is_surely_figure
from ..datasets.ledger import Ledger, ReadTable
from ..engine.selection import Selection
from ..files.spreadsheets.sheets import Area, CellRef, Sheet
from ..names import key
from ..wording import quoted

_MARGIN = 2  # cells around a table that count as beside it
_NAMES = ("discount", "cdcmdiscount")  # in its corner, these say that a table is of discounts
_OWN_COLUMNS = re.compile(r"(model)?checksum\d*|nodiscount|chargingyear|company|input")
_FEWEST_IN_A_ROW = 2
_ALSO_LEVELS = {"132kv", "132kvehv", "ehv"}  # so alone they are no sign of a discount table


@dataclass
class DiscountGrid:
    """A block of cells whose labels are those of discounts.

    It `is_named` if its corner says that these are the discounts.
    """

    sheet: Sheet
    head: int
    is_named: bool
    headings: dict[int, str]
    found: list[tuple[Cell, CellRef]] = field(default_factory=list)
    labels: list[CellRef] = field(default_factory=list)

    @property
    def kinds(self) -> set[bool]:
        """The kinds of discount in the grid: true for the CDCM's, and false for the others."""
        return {category == CDCM for (category, _), _ in self.found}


def discounts_in(
    sheets: Sequence[Sheet], cells: Collection[Cell], ledger: Ledger
) -> list[tuple[Cell, CellRef]]:
    """Find the cell of each discount in a workbook's grids.

    A named grid is preferred to an unnamed one of the same kind, whose cells are left in the
    ledger.
    """
    grids = grids_in(sheets, cells, ledger)
    named = {kind for grid in grids if grid.is_named for kind in grid.kinds}
    grids = [grid for grid in grids if grid.is_named or not grid.kinds <= named]
    for grid in grids:
        grid.sheet.require_whole()
        _enter(grid, ledger)
    return [item for grid in grids for item in grid.found]


def grids_in(
    sheets: Sequence[Sheet], cells: Collection[Cell], ledger: Ledger
) -> list[DiscountGrid]:
    """Find every table that has the discounts' labels, and is not under another figure's name."""
    for sheet in sheets:
        _pass_over_other_figures(sheet, ledger)
    return [grid for sheet in sheets for grid in _grids_on(sheet, cells, ledger) if grid.found]


def tables_left(cells: Collection[Cell], ledger: Ledger) -> Iterator[str]:
    """Names each sheet in which a discount's label stands unread, with a figure beside or below."""
    labels = {_key(label) for cell in cells for label in cell if label != CDCM}
    named: set[Sheet] = set()
    for row in ledger.rows_left():
        sheet, number, _ = row[0]
        is_wide = sum(is_surely_figure(ref.value) for ref in row) >= _FEWEST_IN_A_ROW
        telling = labels if is_wide and ledger.has_table_on(sheet) else labels - _ALSO_LEVELS
        for ref in row:
            words = ref.text if isinstance(ref.value, str) and ref.text != "0" else ""
            if sheet in named or not (_key(words) in telling or re.match(r"[LI]DNO .+:", words)):
                continue
            below = (s for s in ledger.left_in(sheet, number + 1) if s.column == ref.column)
            if any(is_surely_figure(s.value) for s in (*row, *below) if s != ref):
                named.add(sheet)
                yield (
                    f"{ref.place}: the figures for {quoted(words)} are outside the tables that "
                    "were read."
                )


def _pass_over_other_figures(sheet: Sheet, ledger: Ledger) -> None:
    """Skip an exported workbook's other tables, which have the same labels."""
    others = Selection().catalogue.quantities.keys() - set(TABLES)
    is_other = False
    for row in sheet.rows:
        refs = sheet.refs(row)
        is_other = is_other and row - 1 in sheet.rows
        if refs and (is_other := is_other or refs[0].text in others):
            ledger.take(*refs)


def _grids_on(sheet: Sheet, cells: Collection[Cell], ledger: Ledger) -> list[DiscountGrid]:
    by_keys = {frozenset(_key(label) for label in cell if label != CDCM): cell for cell in cells}
    labels = frozenset[str]().union(*by_keys)
    grids: list[DiscountGrid] = []
    for row in sheet.rows:
        keys = {ref.column: _key(ref.text) for ref in ledger.left_in(sheet, row)}
        if grid := _headed_by(sheet, row, keys, labels):
            grids.append(grid)
        elif grids:
            grid = grids[-1]
            side = {at: k for at, k in keys.items() if k in labels and at not in grid.headings}
            is_labelled = side or "ldnodiscount" in keys.values()
            if not is_labelled and min(keys, default=-1) not in grid.headings:
                continue
            for at, heading in grid.headings.items():
                if cell := by_keys.get(frozenset({*side.values(), heading} - {"discount"})):
                    grid.found.append((cell, CellRef(sheet, row, at)))
                    grid.labels += (CellRef(sheet, row, column) for column in side)
    return grids


def _headed_by(
    sheet: Sheet, row: int, keys: dict[int, str], labels: frozenset[str]
) -> DiscountGrid | None:
    words = [found for found in keys.values() if found in labels and found != "0000"]
    corner = keys.get(min(keys, default=0))
    if corner == "cdcmdiscount":
        keys = {at: found.replace("value", "discount") for at, found in keys.items()}
    if len(words) <= 2 and not (len(keys) > 1 and "discount" in keys.values()):
        return None
    headings = {at: found for at, found in keys.items() if found in {*labels, "discount"}}
    if corner in _NAMES and len(headings) > 1:  # alone, it heads a column of discounts
        headings.pop(min(keys), None)
    return DiscountGrid(sheet, row, corner in _NAMES, headings)


def _enter(grid: DiscountGrid, ledger: Ledger) -> None:
    sheet, figures = grid.sheet, [ref for _, ref in grid.found]
    ledger.take(*grid.labels, *(CellRef(sheet, grid.head, at) for at in grid.headings))
    for heading in sheet.refs(grid.head):
        if _OWN_COLUMNS.fullmatch(key(heading.text)):
            ledger.take(*(CellRef(sheet, ref.row, heading.column) for ref in figures))
    columns = [ref.column for ref in (*figures, *grid.labels)]
    top, bottom = grid.head - _MARGIN, figures[-1].row + _MARGIN
    area = Area(top, min(columns) - _MARGIN, bottom, max(columns) + _MARGIN)
    ledger.add(ReadTable(sheet, area, grid.head, figures))


def _key(label: str) -> str:
    found = re.sub(r"^(boundary|category)|(?<=.)endusers?$|%$", "", key(label))
    return "0000" if found == "0" else found  # a spreadsheet drops the leading zeros
