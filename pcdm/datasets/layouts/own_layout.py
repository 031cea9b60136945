"""The project's own layout, as a tree (TOML, JSON) or as rows (CSV, workbooks)."""

import re
from collections.abc import Iterator, Sequence

from ...errors import InputError
from ...files.cells import Fault, Raw, as_text
from ...files.spreadsheets.sheets import Sheet
from ...files.trees import Pairs, Tree, as_raw
from ...names import key
from ...wording import quoted
from ..entries import FORMAT_VERSION, METADATA, Entry, Findings, Stated
from ..validate import is_figure
from ..written_units import split_units

VERSION_FIELD = "format_version"
LABEL_HEADINGS = ("Row", "Column", "Year")
HEADINGS = ("Input", *LABEL_HEADINGS, "Value", "Unit", "Paragraph", "Description")

_FIELDS = {key(name): name for name in (VERSION_FIELD, *METADATA)}


def read_tree(tree: Pairs) -> Findings:
    findings = Findings()
    for name, body in tree.items:
        if key(name) in _FIELDS:
            _set_field(findings, name, name, as_raw(body))
        elif not isinstance(body, Pairs):
            wordy = isinstance(body, str) and not is_figure(body)
            findings.entries.append(Entry(name, name, (), as_raw(body), "", may_be_note=wordy))
        else:
            findings.entries += _tree_entries(name, body, (), "")
    return _with_version_checked(findings)


def _tree_entries(name: str, body: Pairs, labels: tuple[str, ...], unit: str) -> Iterator[Entry]:
    """A table's `unit` applies to all below it, unless a row has a `unit` of its own."""
    units = [as_text(as_raw(value)) for label, value in body.items if key(label) == "unit"]
    if len(units) > 1:
        yield Entry(_path(name, labels), name, labels, Fault("the unit is given twice."), "")
    unit = units[0] if units else unit
    for label, value in body.items:
        path = labels if key(label) == "value" else (*labels, label)
        if isinstance(value, Pairs):
            yield from _tree_entries(name, value, path, unit)
        elif key(label) != "unit":
            yield Entry(_path(name, path), name, path, as_raw(value), unit)


def _path(name: str, labels: Sequence[str]) -> str:
    return " ".join([f"[{name}]", *map(quoted, labels)])


def is_own_tree(tree: Tree) -> bool:
    return isinstance(tree, Pairs) and any(key(name) in _FIELDS for name, _ in tree.items)


def heading_row(sheet: Sheet) -> int | None:
    """The row that holds this layout's column headings, if the sheet has one."""
    for row, cells in sheet.rows.items():
        words = [cell for cell in cells.values() if isinstance(cell, str)]
        if "input" in map(key, words) and "value" in map(_heading, words):
            return row
    return None


def states_a_version(sheet: Sheet) -> bool:
    """This is what tells a dataset from another sheet with such headings, such as a change log."""
    cells = (cell for row in sheet.rows.values() for cell in row.values())
    return any(isinstance(cell, str) and key(cell) == key(VERSION_FIELD) for cell in cells)


def read_rows(sheet: Sheet, start: int) -> Findings:
    sheet.require_whole()
    findings = Findings(point_is_usual=sheet.point_is_usual)
    columns = _columns(sheet, start)
    value_at = columns.pop("value")
    stated = tuple(_stated_above(sheet, start, value_at))
    unread: dict[int, int] = {}
    for row in (row for row in sheet.rows if row > start):
        # A name, label or unit may be merged down over the rows that share it.
        at = {h: sheet.merged_into(row, c) or (row, c) for h, c in columns.items()}
        words = {h: sheet.text(*cell) for h, cell in at.items() if cell[1] == columns[h]}
        name, value = words.get("input", ""), sheet.cell(row, value_at)
        place = sheet.place(row, value_at)
        faults = [(cell, f) for cell in at.values() if isinstance(f := sheet.cell(*cell), Fault)]
        others = [c for c in sheet.filled(row) if c != value_at and c not in columns.values()]
        if key(name) in _FIELDS:
            text = sheet.rows[row].get(value_at)
            escaped = isinstance(text, str) and sheet.delimiter and text.startswith("'")
            _set_field(findings, place, name, str(text)[1:] if escaped else text)
        elif faults:
            findings.problems += [f"{sheet.place(*cell)}: {fault.cause}" for cell, fault in faults]
        elif (key(name), _heading(as_text(value))) != ("input", "value"):
            unread |= {c: row for c in others if c not in unread and is_figure(sheet.cell(row, c))}
            if shared := sheet.merged_into(row, value_at) if name and value is None else None:
                value = (
                    Fault(f"it is merged with {sheet.place(*shared)}.")
                    if shared[1] == value_at
                    else None
                )
            if value is not None:
                labels = filter(None, (words.get(key(heading)) for heading in LABEL_HEADINGS))
                unit = words.get("unit", "")
                findings.entries.append(
                    Entry(place, name, tuple(labels), value, unit, stated=stated)
                )
    for row in (row for row in sheet.rows if row < start):
        if sheet.text(row, columns["input"]) and is_figure(sheet.cell(row, value_at)):
            findings.warnings.append(
                f"{sheet.place(row, value_at)} is above the headings, and is not read."
            )
    findings.warnings += [
        f"The figures under {quoted(sheet.text(start, column))} ({sheet.place(row, column)}) are "
        "not read."
        for column, row in unread.items()
        if key(sheet.text(start, column)) not in map(key, HEADINGS)
    ]
    return _with_version_checked(findings)


def _heading(text: str) -> str:
    return key(split_units(text)[0] if text.lstrip().casefold().startswith("value") else text)


def _stated_above(sheet: Sheet, start: int, value_at: int) -> Iterator[Stated]:
    for row in (row for row in sheet.rows if row <= start):
        for column in sheet.filled(row) if row < start else [value_at]:
            units = split_units(sheet.text(row, column))[1]
            yield from (Stated(sheet.place(row, column), unit, broad=True) for unit in units)


def _columns(sheet: Sheet, row: int) -> dict[str, int]:
    wanted = {key(heading) for heading in ("Input", *LABEL_HEADINGS, "Value", "Unit")}
    columns: dict[str, int] = {}
    for column in sheet.filled(row):
        heading = _heading(sheet.text(row, column))
        if heading in columns:
            raise InputError(
                f"{sheet.place(row, columns[heading])} and {sheet.place(row, column)}: two columns "
                f"are headed {heading!r}."
            )
        if heading in ("scale", "multiplier", "currency"):
            raise InputError(f"{sheet.place(row, column)}: put the {heading} in the Unit column.")
        if heading in wanted:
            columns[heading] = column
    return columns


def _set_field(findings: Findings, place: str, name: str, value: Raw) -> None:
    field = _FIELDS[key(name)]
    if field in findings.metadata:
        findings.problems.append(f"{place}: {field} is given twice.")
    findings.describe(place, field, value)


def _with_version_checked(findings: Findings) -> Findings:
    version = findings.metadata.pop(VERSION_FIELD, "").strip()
    if not version:
        findings.problems.append(f"{VERSION_FIELD} is missing. Set it to 1.")
    elif not re.fullmatch(rf"[1-{FORMAT_VERSION}]([.,]0*)?", version):
        raise InputError(
            f"{VERSION_FIELD} is {quoted(version)}, but this pcdm reads up to {FORMAT_VERSION}. "
            "A later version needs a later pcdm."
        )
    return findings
