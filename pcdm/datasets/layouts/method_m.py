"""Reads Method M's numbered tables as a dataset."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from ...errors import InputError
from ...files.cells import BadCell, ZeroOrBlank
from ...files.spreadsheets.sheets import LAST_COLUMN, Area, CellRef, cell_name
from ...names import key
from ...wording import plural, quoted
from ..cell_contents import is_figure, is_nil, is_surely_figure
from ..entries import Findings, FoundFigure, Stated
from ..ledger import Ledger, ReadTable
from ..written_units import split_units, unit_key
from .method_m_columns import columns_for, only_row
from .method_m_tables import NOT_ASSETS, TABLES, UNUSED_COLUMNS, UNUSED_TABLES, Meaning
from .numbered_tables import Cell, NumberedColumn, NumberedTable

INPUT_TABLES = range(1300, 1400)
IDENTITY = 1300  # the company, year and version
_BEFORE_THE_SPLIT = (
    "this dataset is from before LV was split into services and mains (it has no table 1360 or "
    "1380), and pcdm does not model the method of that time."
)


def is_known_title(number: int, title: str) -> bool:
    """Return whether a number and title are those of one of Method M's tables."""
    return number in TABLES and bool(re.search(TABLES[number].title, key(title)))


def input_tables(tables: Sequence[NumberedTable]) -> list[NumberedTable]:
    """Pick the tables that may hold inputs, skipping notes that share a table's number."""
    sure = [
        table for table in tables if table.is_in_yaml or is_known_title(table.number, table.title)
    ]
    numbers, sheets = {table.number for table in sure}, {id(table.sheet) for table in sure}
    kept = [
        table
        for table in tables
        if any(table is other for other in sure)
        or (
            table.number not in numbers
            and (not sure or id(table.sheet) in sheets or _has_figures(table))
        )
    ]
    return kept if any(table.number in TABLES for table in kept) else []


def read_tables(tables: Sequence[NumberedTable], ledger: Ledger) -> Findings:
    """Read the figures in Method M's numbered tables."""
    homes = {m.name: f"table {number}" for number, found in TABLES.items() for m in found.columns}
    findings = Findings(ledger, homes=homes)
    present = {table.number for table in tables}
    if {1350, 1370} <= present and present.isdisjoint({1355, 1360, 1369, 1380}):
        raise InputError(_BEFORE_THE_SPLIT)
    unused = []
    for table in tables:
        layout = TABLES.get(table.number)
        if layout and present.isdisjoint(layout.in_place_of):
            _read_guarded(table, [t for t in tables if t.number == table.number], findings)
            continue
        ledger.take(*table.refs)
        if layout or table.number in UNUSED_TABLES:
            if _has_figures(table):
                unused.append(str(table.number))
        elif table.number in INPUT_TABLES and _has_figures(table):
            findings.warnings.append(
                f"Table {table.number} is not one that pcdm knows, and is not read."
            )
    _check_above_the_tables(tables, findings)
    if unused:
        findings.left_out.append(f"{plural(len(unused), 'table')} {' '.join(unused)}")
    return findings


def _read_guarded(table: NumberedTable, copies: list[NumberedTable], findings: Findings) -> None:
    """Reads one table. A fault in it affects its own inputs and no others."""
    table.sheet.require_whole()
    try:
        if len(copies) > 1:
            places = "" if table.is_in_yaml else f", at {copies[0].place} and {copies[1].place}"
            raise InputError(f"table {table.number} is given twice{places}.")
        figures = _read_table(table, findings)
    except InputError as error:
        problem = f"table {table.number}: {error}"
        names = list(dict.fromkeys(m.name for m in TABLES[table.number].columns if m.name))
        if table.number == IDENTITY:
            findings.warnings.append(f"{problem} It is not read.")
        elif table is copies[0]:
            findings.unreadable.append((problem, names))
        figures = []
        _take_what_is_in_order(table, findings.ledger)
    findings.ledger.take(table.corner)
    findings.ledger.add(_as_read(table, table.area, figures))


def _take_what_is_in_order(table: NumberedTable, ledger: Ledger) -> None:
    """Mark a refused table's sound cells as used, so that those left may show the cause."""
    for column in table.columns:
        if _is_words(column.heading):
            ledger.take(*(cell.ref for cell in column.cells if _is_words(cell.label)))


def _as_read(table: NumberedTable, area: Area, figures: Sequence[CellRef]) -> ReadTable:
    units = {unit_key(m.unit).removesuffix("each") for m in TABLES[table.number].columns}
    usual = frozenset({*units, "£", "%"})
    return ReadTable(table.sheet, area, table.head, figures, blank_is_nil=True, usual=usual)


def _check_above_the_tables(tables: Sequence[NumberedTable], findings: Findings) -> None:
    """Ask the ledger to check above each sheet's first table, where a unit may be stated."""
    for sheet in dict.fromkeys(table.sheet for table in tables if not table.is_in_yaml):
        first = min(table.corner.row for table in tables if table.sheet is sheet)
        figures = [e.ref for e in findings.entries if e.ref and e.ref.sheet is sheet]
        area, usual = Area(0, 0, first - 1, LAST_COLUMN), frozenset({"£", "%"})
        findings.ledger.add(ReadTable(sheet, area, first, figures, blank_is_nil=True, usual=usual))


def _read_table(table: NumberedTable, findings: Findings) -> list[CellRef]:
    """Reads a table's entries, and returns the cells that it read as figures."""
    layout, ledger = TABLES[table.number], findings.ledger
    columns = columns_for(table, layout.columns, findings.warnings)
    others = [column for column in table.columns if not any(column is used for used in columns)]
    row = None if layout.labelled else only_row(table, columns)
    figures = []
    for meaning, column in zip(layout.columns, columns, strict=False):
        if not is_surely_figure(column.ref.value):
            ledger.take(column.ref)
        for cell in column.cells:
            if not _is_wanted(table, cell, row):
                continue
            ledger.take(cell.ref)
            if _is_words(cell.label):
                ledger.take(table.label_of(cell))
            if table.number == IDENTITY:
                findings.describe(cell.place, meaning.name, cell.value)
                findings.metadata_cells[meaning.name] = cell.ref
            elif meaning.name:
                stated = _stated(table, meaning, column, cell, findings)
                findings.entries += _entries(table, meaning, cell, stated)
                figures.append(cell.ref)
    for column in others:
        if table.number == 1331 and re.fullmatch(UNUSED_COLUMNS, key(column.heading)):
            ledger.take(*(cell.ref for cell in column.cells))
    _keep_comments(table, others, findings)
    return figures


def _is_wanted(table: NumberedTable, cell: Cell, only: str | None) -> bool:
    if only is not None:
        return cell.label == only
    if table.number == 1355 and re.fullmatch(NOT_ASSETS, key(cell.label)):
        return False
    return bool(cell.label) or isinstance(cell.value, BadCell) or not TABLES[table.number].labelled


def _keep_comments(
    table: NumberedTable, others: Iterable[NumberedColumn], findings: Findings
) -> None:
    comments = dict.fromkeys(
        cell.value.strip()
        for column in others
        for cell in column.cells
        if isinstance(cell.value, str) and re.search(r"[A-Za-z]{2}", cell.value)
    )
    prefix = "" if table.number == IDENTITY else f"Table {table.number}: "
    lines = [findings.metadata.get("notes"), *(prefix + text for text in comments)]
    findings.metadata["notes"] = "\n".join(filter(None, lines))


def _entries(
    table: NumberedTable, meaning: Meaning, cell: Cell, stated: Sequence[Stated]
) -> Iterator[FoundFigure]:
    labelled = TABLES[table.number].labelled
    is_blank = isinstance(cell.value, str) and not cell.value.strip()
    value = Decimal(0) if is_blank or isinstance(cell.value, ZeroOrBlank) else cell.value
    for label in meaning.labels or [""]:
        yield FoundFigure(
            cell.place,
            meaning.name,
            (*([cell.label] if labelled else []), *filter(None, [label])),
            value,
            meaning.unit,
            may_be_heading=labelled and is_nil(value),
            stated=tuple(stated),
            assumed=True,
            ref=cell.ref,
            words=(table.label_of(cell),) if labelled and not table.is_in_yaml else (),
        )


def _stated(
    table: NumberedTable,
    meaning: Meaning,
    column: NumberedColumn,
    cell: Cell,
    findings: Findings,
) -> list[Stated]:
    """The units that are stated for a cell."""
    layout = TABLES[table.number]
    mixed = len({m.unit for m in layout.columns}) > 1
    label = "" if layout.labelled else cell.label
    own = [
        Stated(place, unit, broad)
        for place, text, broad in (
            (_at("the heading", column.ref), column.heading, False),
            (_at("the title", table.corner), table.title, mixed),
            (_at("the row's label", table.label_of(cell)), label, False),
        )
        for unit in split_units(text)[1]
    ]
    # People change one of these and leave the rest as the workbook had them.
    usual = {unit_key(meaning.unit), unit_key(meaning.unit).removesuffix("each")}
    changed = [stated for stated in own if unit_key(stated.unit) not in usual]
    if changed and own[0] not in changed and not changed[0].broad:
        findings.warnings.append(
            f"Table {table.number} is read in {quoted(changed[0].unit)}, as {changed[0].place} "
            f"says, though {own[0].place} says {quoted(own[0].unit)}."
        )
    return changed or own


def _at(part: str, ref: CellRef) -> str:
    return part if ref.sheet.places else f"{part} (cell {cell_name(ref.row, ref.column)})"


def _has_figures(table: NumberedTable) -> bool:
    cells = (cell.value for column in table.columns for cell in column.cells)
    return any(is_figure(value) and not is_nil(value) for value in cells)


def _is_words(text: str) -> bool:
    return bool(text) and not is_surely_figure(text)
