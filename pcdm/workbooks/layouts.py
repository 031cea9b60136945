"""Gives the map of a workbook: the user's, or that of a layout which pcdm knows.

The discounts are also sought by their labels, whatever the map says, so that a table which has
moved, or a second one, does not go unseen.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..catalogue.artefacts import Catalogue, Cell
from ..datasets.cell_contents import is_figure
from ..datasets.layouts import method_m
from ..datasets.layouts.detection import findings_in
from ..datasets.layouts.method_m_tables import TABLES
from ..datasets.layouts.numbered_tables import tables_in_sheets
from ..datasets.ledger import Ledger
from ..datasets.validate import cells_of_figures
from ..files.spreadsheets.sheets import UNCALCULATED, CellRef, Sheet
from ..published.grids import DiscountGrid, grids_in
from .cell_ranges import ranges
from .doubts import USE_A_MAP, Doubt
from .excel.book import Book
from .excel.references import linked_value
from .excel.values import Address
from .maps.mapped import map_for
from .maps.places import CellMap, Place, StoredCells
from .maps.reading import is_hand_made

Labelled = dict[Address, str]  # a table's cells, each with the figure that its labels name


class Layout(NamedTuple):
    """The map of a workbook, with any doubts about whether it fits.

    `other_tables` have the discounts' labels, and are not in the map.

    If anything is `unclear`, the map may not have the cells that are meant. `unread` says which
    rows among the inputs name no figure.
    """

    cell_map: CellMap
    other_tables: Sequence[Labelled]
    unclear: Sequence[Doubt]
    unread: Sequence[str]


def layout_of(
    contents: StoredCells,
    book: Book,
    catalogue: Catalogue,
    results: Mapping[Cell, str],
    path: Path | None,
) -> Layout:
    """Find where a workbook keeps each figure, from the user's map or a known layout."""
    sheets = [_with_linked_labels(sheet, book) for sheet in contents.sheets]
    grids = grids_in(sheets, results, Ledger(sheets))
    tables = [{address(ref): results[cell] for cell, ref in grid.found} for grid in grids]
    unread: list[str] = []
    if path:
        cell_map = map_for(contents, catalogue, path)
        unclear = list(_against_labels(cell_map, tables))
    elif is_hand_made(sheets):
        cell_map, unclear = _by_labels(map_for(contents, catalogue, None), tables, results)
    else:
        meant, unclear = _meant(grids, tables, book)
        cell_map = _known_map(contents, catalogue, meant, unread)
    mapped = {cell for place in cell_map.places for cell in place.cells}
    return Layout(
        cell_map, [table for table in tables if mapped.isdisjoint(table)], unclear, unread
    )


def address(ref: CellRef) -> Address:
    """Return the address of a cell that a reader found."""
    return Address(ref.sheet.name, ref.row, ref.column)


def _with_linked_labels(sheet: Sheet, book: Book) -> Sheet:
    """Fill in labels that link to another cell, in a file with no stored results."""
    rows = {row: dict(cells) for row, cells in sheet.rows.items()}
    for row, cells in rows.items():
        for column in (column for column, value in cells.items() if value is UNCALCULATED):
            if isinstance(text := linked_value(book, Address(sheet.name, row, column)), str):
                cells[column] = text
    return replace(sheet, rows=rows)


def _against_labels(cell_map: CellMap, tables: Sequence[Labelled]) -> Iterator[Doubt]:
    labelled = {cell: figure for table in tables for cell, figure in table.items()}
    figures = set(labelled.values())
    for figure, (cell, *_), *_ in cell_map.places:
        if figure in figures and labelled.get(cell, figure) != figure:
            yield Doubt(cell, f"the map takes it for {figure}, but it is labelled {labelled[cell]}")


def _by_labels(
    cell_map: CellMap, tables: Sequence[Labelled], results: Mapping[Cell, str]
) -> tuple[CellMap, list[Doubt]]:
    """Give each result the figure that its labels say, if all are still in the map's cells."""
    labelled = {cell: figure for table in tables for cell, figure in table.items()}
    own = [place for place in cell_map.places if place.figure in results.values()]
    if lost := [place.cells[0] for place in own if place.cells[0] not in labelled]:
        reason = (
            f"the layout has moved, or its labels have changed: {ranges(lost, 3)} should be "
            f"labelled as discounts. {USE_A_MAP}"
        )
        return cell_map, [Doubt(lost[0], reason)]
    places = [
        place._replace(figure=labelled[place.cells[0]]) if place in own else place
        for place in cell_map.places
    ]
    return replace(cell_map, places=places), []


def _meant(
    grids: Sequence[DiscountGrid], tables: Sequence[Labelled], book: Book
) -> tuple[Labelled, list[Doubt]]:
    """Choose the table of results.

    A table of formulas is preferred to a typed one, and a named table to an unnamed one.
    """

    def rank(grid: DiscountGrid, table: Labelled) -> tuple[bool, bool]:
        return not book.formulas.keys().isdisjoint(table), grid.is_named

    best: dict[bool, tuple[bool, bool]] = {}
    for grid, table in zip(grids, tables, strict=True):
        for kind in grid.kinds:
            best[kind] = max(best.get(kind, (False, False)), rank(grid, table))
    meant: Labelled = {}
    rivals: list[Address] = []
    for grid, table in zip(grids, tables, strict=True):
        if any(best[kind] == rank(grid, table) for kind in grid.kinds):
            grid.sheet.require_whole()
            if grid.is_named or set(table.values()).isdisjoint(meant.values()):
                meant |= table
            else:
                rivals += table
    if not rivals:
        return meant, []
    reason = f"any of these may be the discounts: {ranges([*meant, *rivals], 6)}. {USE_A_MAP}"
    return meant, [Doubt(None, reason)]


def _known_map(
    contents: StoredCells, catalogue: Catalogue, results: Labelled, unread: list[str]
) -> CellMap:
    """Make a map of pcdm's own layout or of Method M's tables, by reading it as a dataset."""
    findings = findings_in(list(contents.sheets))
    places = [
        Place(figure, (address(ref),), unit, is_given=catalogue.about(figure).calculated)
        for figure, ref, unit in cells_of_figures(findings, catalogue, unread)
    ]
    places += (Place(figure, (cell,)) for cell, figure in results.items())
    about = {name: address(ref) for name, ref in findings.metadata_cells.items()}
    if findings.shape:
        units = list(map(address, findings.unit_cells))
        return CellMap("pcdm's own layout", places, about=about, units=units)
    mapped = {cell for place in places for cell in place.cells}
    spare = [cell for cell in _input_cells(contents) if cell not in mapped]
    return CellMap("Method M's numbered tables", places, spare=spare, about=about)


def _input_cells(contents: StoredCells) -> Iterator[Address]:
    """The cells where a figure may be typed, in the numbered tables that pcdm reads."""
    tables = list(tables_in_sheets(contents.sheets, method_m.is_known_title))
    for table in method_m.input_tables(tables):
        if table.number in TABLES and table.number != method_m.IDENTITY:
            cells = (cell for column in table.columns if column.heading for cell in column.cells)
            for cell in cells:
                if cell.label and (cell.value == "" or is_figure(cell.value)):
                    yield address(cell.ref)
