"""Reads Method M's numbered tables as a dataset."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from ...errors import InputError
from ...files.cells import Fault, Raw, as_text
from ...names import key
from ...wording import briefly, plural, quoted
from ..entries import Entry, Findings, Stated
from ..validate import is_figure
from ..written_units import split_units, unit_key
from .method_m_columns import columns_for, only_row
from .method_m_tables import NOT_ASSETS, TABLES, UNUSED_COLUMNS, UNUSED_TABLES, Meaning
from .numbered_tables import Cell, Column, NumberedTable

_INPUT_TABLES = range(1300, 1400)
_STATEMENT = (
    r"(note|nb|all|the|figures?|values?|amounts?|costs?|numbers?|data|units?|below|here|are|is|in|"
    r"stated|shown|given|expressed)*"
)
_AMOUNT = r"[£$€] ?[1-9]|\d ?[kMG]Wh"
_BEFORE_THE_SPLIT = (
    "this dataset is from before LV was split into services and mains (it has no table 1360 or "
    "1380), and pcdm does not model the method of that time."
)


def is_known_title(number: int, title: str) -> bool:
    return number in TABLES and bool(re.search(TABLES[number].title, key(title)))


def input_tables(tables: Sequence[NumberedTable]) -> list[NumberedTable]:
    """Those that may hold inputs. A numbered note is no table if a real one has its number."""
    sure = [
        table for table in tables if not table.sheet or is_known_title(table.number, table.title)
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


def read_tables(tables: Sequence[NumberedTable]) -> Findings:
    findings = Findings(
        homes={m.name: f"table {number}" for number, found in TABLES.items() for m in found.columns}
    )
    present = {table.number for table in tables}
    if {1350, 1370} <= present and present.isdisjoint({1355, 1360, 1369, 1380}):
        raise InputError(_BEFORE_THE_SPLIT)
    unused = []
    for table in tables:
        layout = TABLES.get(table.number)
        if layout and present.isdisjoint(layout.in_place_of):
            _read_guarded(table, [t for t in tables if t.number == table.number], findings)
        elif layout or table.number in UNUSED_TABLES:
            if _has_figures(table):
                unused.append(str(table.number))
        elif table.number in _INPUT_TABLES and _has_figures(table):
            findings.warnings.append(
                f"Table {table.number} is not one that pcdm knows, and is not read."
            )
    if unused:
        findings.left_out.append(f"{plural(len(unused), 'table')} {' '.join(unused)}")
    return findings


def _read_guarded(table: NumberedTable, copies: list[NumberedTable], findings: Findings) -> None:
    """A fault in one table spoils its own inputs, and no others."""
    if table.sheet:
        table.sheet.require_whole()
    try:
        if len(copies) > 1:
            places = f", at {copies[0].place} and {copies[1].place}" if table.sheet else ""
            raise InputError(f"table {table.number} is given twice{places}.")
        _read_table(table, findings)
    except InputError as error:
        problem = f"table {table.number}: {error}"
        names = list(dict.fromkeys(m.name for m in TABLES[table.number].columns if m.name))
        if table.number == 1300:
            findings.warnings.append(f"{problem} It is not read.")
        elif table is copies[0]:
            findings.unreadable.append((problem, names))


def _read_table(table: NumberedTable, findings: Findings) -> None:
    layout = TABLES[table.number]
    columns = columns_for(table, layout.columns, findings.warnings)
    others = [column for column in table.columns if not any(column is used for used in columns)]
    row = None if layout.labelled else only_row(table, columns)
    around = list(_stated_around(table, others, findings))
    unread: list[Cell] = []
    for meaning, column in zip(layout.columns, columns, strict=False):
        for cell in column.cells:
            if row is not None and cell.label != row:
                unread.append(cell)
            elif table.number == 1300:
                findings.describe(cell.place, meaning.name, cell.value)
            elif table.number == 1355 and re.fullmatch(NOT_ASSETS, key(cell.label)):
                unread.append(cell)
            elif meaning.name:
                stated = _stated(table, meaning, column, cell, around, findings)
                findings.entries += _entries(meaning, cell, stated, labelled=layout.labelled)
    _note_unread(table, unread, others, findings)
    comments = dict.fromkeys(
        cell.value.strip()
        for column in others
        for cell in column.cells
        if isinstance(cell.value, str) and re.search(r"[A-Za-z]{2}", cell.value)
    )
    lines = (text if table.number == 1300 else f"Table {table.number}: {text}" for text in comments)
    findings.metadata["notes"] = "\n".join(filter(None, (findings.metadata.get("notes"), *lines)))


def _entries(
    meaning: Meaning, cell: Cell, stated: Sequence[Stated], *, labelled: bool
) -> Iterator[Entry]:
    value = Decimal(0) if isinstance(cell.value, str) and not cell.value.strip() else cell.value
    for label in meaning.labels or [""]:
        yield Entry(
            cell.place,
            meaning.name,
            (*([cell.label] if labelled else []), *filter(None, [label])),
            value,
            meaning.unit,
            may_be_heading=labelled and _is_nil(cell.value),
            stated=tuple(stated),
            assumed=True,
        )


def _stated(
    table: NumberedTable,
    meaning: Meaning,
    column: Column,
    cell: Cell,
    around: Sequence[Stated],
    findings: Findings,
) -> list[Stated]:
    """The units that are stated for a cell."""
    layout = TABLES[table.number]
    mixed = len({m.unit for m in layout.columns}) > 1
    label = "" if layout.labelled else cell.label
    own = [
        Stated(place, unit, broad)
        for place, text, broad in (
            ("the heading", column.heading, False),
            ("the title", table.title, mixed),
            ("the row's label", label, False),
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
    return [*(changed or own), *around]


def _stated_around(
    table: NumberedTable, others: Iterable[Column], findings: Findings
) -> Iterator[Stated]:
    """A note such as "All figures in £m" counts. One that only mentions a unit is pointed out."""
    if table.number == 1300:  # the company and year, which have no unit
        return
    usual = {unit_key(m.unit).removesuffix("each") for m in TABLES[table.number].columns}
    beside = (cell for column in others for cell in column.cells)
    for cell in (*table.notes, *beside):
        words, units = split_units(cell.value) if isinstance(cell.value, str) else ("", ())
        if units and re.fullmatch(_STATEMENT, key(words)):
            yield from (Stated(cell.place, unit, broad=True) for unit in units)
            continue
        unusual = [unit for unit in units if unit_key(unit) not in {*usual, "£", "%"}]
        if unusual and not re.search(_AMOUNT, str(cell.value)):
            findings.warnings.append(
                f"{cell.place} mentions {quoted(unusual[0])}. That is not taken for the unit of "
                "any figure: to state one, put it in the column's heading."
            )


def _note_unread(
    table: NumberedTable, cells: Iterable[Cell], columns: Iterable[Column], findings: Findings
) -> None:
    rows = dict.fromkeys(f"row {quoted(cell.label)}" for cell in cells if _counts(cell.value))
    spare = [
        f"column {quoted(column.heading)} ({column.place})"
        for column in columns
        if any(_counts(cell.value) for cell in column.cells)
        and not (table.number == 1331 and re.fullmatch(UNUSED_COLUMNS, key(column.heading)))
    ]
    if (rows or spare) and table.number != 1300:
        findings.warnings.append(
            f"Table {table.number} has figures that are not read: {briefly([*rows, *spare], 4)}."
        )


def _has_figures(table: NumberedTable) -> bool:
    return any(_counts(cell.value) for column in table.columns for cell in column.cells)


def _counts(value: Raw) -> bool:
    return is_figure(value) and not _is_nil(value)


def _is_nil(value: Raw) -> bool:
    return not isinstance(value, Fault) and as_text(value).strip(" -–0.") == ""
