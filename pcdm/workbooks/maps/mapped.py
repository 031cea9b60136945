"""Reads a dataset from the cells that a map names."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path

from ...catalogue.artefacts import Catalogue
from ...datasets.cell_contents import as_written, is_nil
from ...datasets.entries import Findings, FoundFigure
from ...datasets.numbers import in_declared_unit
from ...errors import InputError
from ...files.cells import BadCell, Raw
from ...files.spreadsheets.sheets import Sheet
from ...wording import briefly
from ..excel.values import Address
from .hand_made import hand_made_map
from .map_file import read_map
from .places import CellMap, Place, StoredCells

_SAME = Decimal("1e-12")  # relative difference between two copies of a figure


def map_for(contents: StoredCells, catalogue: Catalogue, path: Path | None) -> CellMap:
    """The user's map or, if there is none, that of the hand-made layout."""
    return read_map(path, contents, catalogue) if path else hand_made_map(contents, catalogue)


def read_with_map(
    data: bytes, sheets: Sequence[Sheet], catalogue: Catalogue, path: Path | None
) -> Findings:
    """Read a dataset's figures from the cells that a map names."""
    contents = StoredCells(data, sheets)
    cell_map = map_for(contents, catalogue, path)
    findings, kept, empty = Findings(), dict[str, FoundFigure](), list[str]()
    for name, cell in cell_map.about.items():
        findings.describe(contents.place(cell), name, contents.raw(cell))
    for place in cell_map.places:
        if catalogue.about(place.figure).calculated and not place.is_given:
            continue
        value, where = _value(place, contents), contents.place(place.cells[0])
        if value is None and cell_map.blank_is_zero and not place.of:
            value = Decimal(0)
        entry = _entry(place.figure, where, value, place.unit, catalogue)
        first = kept.setdefault(place.figure, entry)
        if first is entry or _agree(first, entry, catalogue):
            continue
        if isinstance(value, BadCell) or is_nil(value):
            empty.append(where)
        else:
            cause = f"it differs from its copy, in {where}."
            kept[place.figure] = _entry(place.figure, first.place, BadCell(cause), "", catalogue)
    if empty:
        findings.warnings.append(
            f"Some figures have two cells, and the second is not filled in: {briefly(empty)}."
        )
    findings.entries += (entry for entry in kept.values() if entry.value is not None)
    findings.entries += (
        _entry(
            figure, f"fixed by {cell_map.layout}", value, catalogue.about(figure).unit, catalogue
        )
        for figure, value in cell_map.fixed.items()
    )
    return findings


def _entry(figure: str, place: str, value: Raw, unit: str, catalogue: Catalogue) -> FoundFigure:
    info = catalogue.about(figure)
    labels = next(labels for labels, name in info.figures.items() if name == figure)
    return FoundFigure(place, info.name, labels, value, unit)


def _value(place: Place, contents: StoredCells) -> Raw:
    if place.is_one_cell:
        return contents.raw(place.cells[0])
    try:
        total = _sum(place.cells, contents) - _sum(place.less, contents)
        if not place.of:
            return total
        return total / whole if (whole := _sum(place.of, contents)) else None
    except InputError as error:
        return BadCell(str(error))


def _sum(cells: Iterable[Address], contents: StoredCells) -> Decimal:
    total = Decimal(0)
    for cell in cells:
        try:
            written = as_written(contents.raw(cell), None, True)
        except InputError as error:
            raise InputError(f"in {cell}, {error}") from None
        if written and written.unit not in ("", "£"):
            raise InputError(f"{cell} has a unit of its own, and so cannot be added up.")
        total += written.value if written else 0
    return total


def _agree(first: FoundFigure, second: FoundFigure, catalogue: Catalogue) -> bool:
    values = []
    for entry in (first, second):
        try:
            written = as_written(entry.value, None, True)
            info = catalogue.quantities[entry.name]
            values.append(written and in_declared_unit(written, entry.unit, info))
        except InputError:  # a fault in the first is reported as that
            return entry is first
    one, other = values
    if one is None or other is None:
        return one is other
    return abs(one - other) <= _SAME * abs(one)
