"""Gives the map of a workbook: the user's, or that of a layout which pcdm knows."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from ..catalogue.artefacts import Catalogue, Cell
from ..datasets.cell_contents import is_figure
from ..datasets.layouts import method_m
from ..datasets.layouts.detection import findings_in, is_hand_made
from ..datasets.layouts.method_m_tables import TABLES
from ..datasets.layouts.numbered_tables import tables_in_sheets
from ..datasets.ledger import Ledger
from ..datasets.maps.mapped import map_for
from ..datasets.maps.places import CellMap, Contents, Place
from ..datasets.validate import cells_of_figures
from ..files.excel.values import Address
from ..files.spreadsheets.sheets import CellRef
from ..published.grids import discounts_in


def map_of(
    contents: Contents, catalogue: Catalogue, results: Mapping[Cell, str], path: Path | None
) -> CellMap:
    """Our own layout and the numbered tables are found as a dataset and a discount table are."""
    sheets = list(contents.sheets)
    if path or is_hand_made(sheets):
        return map_for(contents, catalogue, path)
    findings = findings_in(sheets)
    places = [
        Place(figure, (address(ref),), unit, is_given=catalogue.about(figure).calculated)
        for figure, ref, unit in cells_of_figures(findings, catalogue)
    ]
    found = discounts_in(sheets, results, Ledger(sheets))
    places += (Place(results[cell], (address(ref),)) for cell, ref in found)
    if findings.shape:
        return CellMap("pcdm's own layout", places)
    mapped = {cell for place in places for cell in place.cells}
    spare = [cell for cell in _input_cells(contents) if cell not in mapped]
    return CellMap("Method M's numbered tables", places, spare=spare)


def address(ref: CellRef) -> Address:
    return Address(ref.sheet.name, ref.row, ref.column)


def _input_cells(contents: Contents) -> Iterator[Address]:
    """The cells where a figure may be typed, in the numbered tables that pcdm reads."""
    tables = list(tables_in_sheets(contents.sheets, method_m.is_known_title))
    for table in method_m.input_tables(tables):
        if table.number in TABLES and table.number != method_m.IDENTITY:
            cells = (cell for column in table.columns if column.heading for cell in column.cells)
            for cell in cells:
                if cell.label and (cell.value == "" or is_figure(cell.value)):
                    yield address(cell.ref)
