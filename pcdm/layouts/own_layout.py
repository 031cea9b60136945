"""The project's own layout, as a tree (TOML, JSON) or as rows (CSV, workbooks)."""

import re
from collections.abc import Iterator, Sequence

from ..containers.cells import Fault, Raw, as_text
from ..containers.sheets import Sheet
from ..containers.trees import Pairs, Tree, as_raw
from ..datasets.entries import FORMAT_VERSION, METADATA, Entry, Findings
from ..errors import InputError
from ..names import key, suggestion
from ..wording import quoted

VERSION_FIELD = "format_version"
LABEL_HEADINGS = ("Row", "Column", "Year")
HEADINGS = ("Input", *LABEL_HEADINGS, "Value", "Unit", "Paragraph", "Description")

_FIELDS = {key(name): name for name in (VERSION_FIELD, *METADATA)}


def read_tree(tree: Pairs) -> Findings:
    findings = Findings()
    for name, body in tree.items:
        if key(name) in _FIELDS:
            _set_field(findings, name, name, as_raw(body))
        elif isinstance(body, str) and not re.search("[0-9]", body):
            near = suggestion(name, METADATA)
            findings.warnings.append(f"The field {quoted(name)} is not one that pcdm keeps.{near}")
        elif not isinstance(body, Pairs):
            findings.entries.append(Entry(name, name, (), as_raw(body), ""))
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
    for row, cells in enumerate(sheet.rows):
        if {"input", "value"} <= {key(cell) for cell in cells if isinstance(cell, str)}:
            return row
    return None


def read_rows(sheet: Sheet, start: int) -> Findings:
    findings = Findings(point_is_usual=sheet.point_is_usual)
    columns = _columns(sheet, start)
    name_at, value_at = columns["input"], columns["value"]
    for row in range(start + 1, len(sheet.rows)):
        name, value = sheet.text(row, name_at), sheet.cell(row, value_at)
        place = sheet.place(row, value_at)
        used = (at for at in columns.values() if at != value_at)
        if faults := [(at, c) for at in used if isinstance(c := sheet.cell(row, at), Fault)]:
            findings.problems += [f"{sheet.place(row, at)}: {fault.cause}" for at, fault in faults]
        elif key(name) in _FIELDS:
            text = sheet.rows[row][value_at] if value_at < len(sheet.rows[row]) else None
            escaped = isinstance(text, str) and sheet.delimiter and text.startswith("'")
            _set_field(findings, place, name, str(text)[1:] if escaped else text)
        elif value is not None and (key(name), key(as_text(value))) != ("input", "value"):
            labels = (sheet.text(row, columns.get(key(heading))) for heading in LABEL_HEADINGS)
            unit = sheet.text(row, columns.get("unit"))
            findings.entries.append(Entry(place, name, tuple(filter(None, labels)), value, unit))
    return _with_version_checked(findings)


def _columns(sheet: Sheet, row: int) -> dict[str, int]:
    wanted = {key(heading) for heading in ("Input", *LABEL_HEADINGS, "Value", "Unit")}
    columns: dict[str, int] = {}
    for column in sheet.filled(row):
        heading = key(sheet.text(row, column))
        if heading in columns:
            raise InputError(f"{sheet.place(row, column)}: two columns are headed {heading!r}.")
        if heading in wanted:
            columns[heading] = column
    return columns


def _set_field(findings: Findings, place: str, name: str, value: Raw) -> None:
    field = _FIELDS[key(name)]
    if isinstance(value, Fault):
        findings.problems.append(f"{place}: {value.cause}")
    elif field in findings.metadata:
        findings.problems.append(f"{place}: {field} is given twice.")
    findings.metadata[field] = as_text(value)


def _with_version_checked(findings: Findings) -> Findings:
    version = findings.metadata.pop(VERSION_FIELD, "").strip()
    if not version:
        findings.problems.append(f"{VERSION_FIELD} is missing. Set it to {FORMAT_VERSION}.")
    elif not re.fullmatch(rf"{FORMAT_VERSION}([.,]0*)?", version):
        raise InputError(
            f"{VERSION_FIELD} is {quoted(version)}, but this pcdm reads version {FORMAT_VERSION}. "
            "A later version needs a later pcdm."
        )
    return findings
