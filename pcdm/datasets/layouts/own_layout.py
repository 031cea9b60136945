"""The project's own layout, as a tree (TOML, JSON) or as rows (CSV, workbooks)."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import starmap

from ...errors import InputError
from ...files.cells import BadCell, Raw, as_text
from ...files.spreadsheets.sheets import WHOLE_SHEET, CellRef, Sheet
from ...files.trees import Pairs, Tree, as_raw
from ...names import key
from ...wording import quoted
from ..cell_contents import is_figure, is_nil, is_surely_figure, units_stated
from ..entries import FITTED, FORMAT_VERSION, METADATA, Blank, Findings, FoundFigure, Mark, Stated
from ..finder import is_commented_out
from ..ledger import Ledger, ReadTable, unusual_unit
from ..written_units import split_units

VERSION_FIELD = "format_version"
LABEL_HEADINGS = ("Row", "Column", "Year")
HEADINGS = ("Input", *LABEL_HEADINGS, "Value", "Unit", "Paragraph", "Description")

_FIELDS = {key(name): name for name in (VERSION_FIELD, *METADATA)}
_HEADING_KEYS = frozenset(map(key, HEADINGS))
_PARAGRAPH = re.compile(r"[1-9]\d\.\d\d?(?!\d)")
_USUAL_UNITS = frozenset({"£", "%", "gwh"})


def read_tree(tree: Pairs) -> Findings:
    """Read a TOML or JSON dataset in pcdm's own layout."""
    findings = Findings()
    for name, body in tree.items:
        if key(name) in _FIELDS:
            _set_field(findings, name, name, as_raw(body))
        elif key(name) == FITTED and isinstance(body, Pairs):
            marks = ((_path(name, [n]), n, as_text(as_raw(source))) for n, source in body.items)
            findings.marks += starmap(Mark, marks)
        elif not isinstance(body, Pairs):
            wordy = isinstance(body, str) and not is_figure(body)
            findings.entries.append(
                FoundFigure(name, name, (), as_raw(body), "", may_be_note=wordy)
            )
        else:
            findings.entries += _tree_entries(name, body, (), "")
    return _with_version_checked(findings)


def _tree_entries(
    name: str, body: Pairs, labels: tuple[str, ...], unit: str
) -> Iterator[FoundFigure]:
    """Yield the figures in a nested table.

    A table's `unit` applies to all below it, unless a row has a `unit` of its own.
    """
    units = [as_text(as_raw(value)) for label, value in body.items if key(label) == "unit"]
    if len(units) > 1:
        yield FoundFigure(
            _path(name, labels), name, labels, BadCell("the unit is given twice."), ""
        )
    unit = units[0] if units else unit
    for label, value in body.items:
        path = labels if key(label) == "value" else (*labels, label)
        if isinstance(value, Pairs):
            yield from _tree_entries(name, value, path, unit)
        elif key(label) != "unit":
            yield FoundFigure(_path(name, path), name, path, as_raw(value), unit)


def _path(name: str, labels: Sequence[str]) -> str:
    return " ".join([f"[{name}]", *map(quoted, labels)])


def is_own_tree(tree: Tree) -> bool:
    """Return whether a tree has any of the fields that describe a dataset of pcdm's."""
    return isinstance(tree, Pairs) and any(key(name) in _FIELDS for name, _ in tree.items)


def heading_row(sheet: Sheet) -> int | None:
    """The row that holds this layout's column headings, if the sheet has one."""
    for row, cells in sheet.rows.items():
        words = [cell for cell in cells.values() if isinstance(cell, str)]
        if "input" in map(key, words) and "value" in map(_heading, words):
            return row
    return None


def states_a_version(sheet: Sheet) -> bool:
    """Return whether a sheet has `format_version`, which marks it as a dataset."""
    cells = (cell for row in sheet.rows.values() for cell in row.values())
    return any(isinstance(cell, str) and key(cell) == key(VERSION_FIELD) for cell in cells)


def read_rows(sheet: Sheet, start: int, ledger: Ledger) -> Findings:
    """Read a sheet in pcdm's own layout, whose headings are in row `start`."""
    sheet.require_whole()
    columns = _columns(sheet, start)
    value_at = columns.pop("value")
    shape = columns["input"], value_at
    findings = Findings(ledger, point_is_usual=sheet.point_is_usual, shape=shape)
    stated = tuple(_stated_above(sheet, start, value_at, ledger))
    ledger.take(*(ref for ref in sheet.refs(start) if _heading(ref.text) in _HEADING_KEYS))
    for row in (row for row in sheet.rows if row > start):
        # A name, label or unit may be merged down over the rows that share it.
        cells = {h: sheet.merged_into(row, c) or (row, c) for h, c in columns.items()}
        words = {h: CellRef(sheet, *cell) for h, cell in cells.items() if cell[1] == columns[h]}
        _read_row(CellRef(sheet, row, value_at), words, stated, findings)
    _pass_over_descriptions(sheet, start, ledger)
    figures = [entry.ref for entry in findings.entries if entry.ref]
    figures += [blank.ref for blank in findings.blanks]
    ledger.add(ReadTable(sheet, WHOLE_SHEET, start, figures, usual=_USUAL_UNITS))
    return _with_version_checked(findings)


def _read_row(
    ref: CellRef, words: Mapping[str, CellRef], stated: tuple[Stated, ...], findings: Findings
) -> None:
    """Reads one row. The ledger reports any cell that this does not take."""
    ledger = findings.ledger
    name, unit = (words[h].text if h in words else "" for h in ("input", "unit"))
    labels = tuple(words[h].text for h in map(key, LABEL_HEADINGS) if h in words and words[h].text)
    faults = [(word, word.value) for word in words.values() if isinstance(word.value, BadCell)]
    if name and "unit" in words:
        findings.unit_cells.append(words["unit"])
    if is_commented_out(name):
        ledger.take(*(word for heading, word in words.items() if heading != "input"))
    elif key(name) in _FIELDS:
        _set_field(findings, ref.place, name, _as_typed(ref))
        findings.metadata_cells[_FIELDS[key(name)]] = ref
        ledger.take(ref, words["input"])
    elif key(name) == FITTED:
        findings.marks.append(Mark(ref.place, " ".join(labels), as_text(_as_typed(ref))))
        ledger.take(ref, *(word for heading, word in words.items() if heading != "unit"))
    elif faults:
        findings.problems += [f"{word.place}: {fault.cause}" for word, fault in faults]
        ledger.take(ref, *words.values())
    elif (key(name), _heading(ref.text)) == ("input", "value"):  # as on each printed page
        ledger.take(*words.values())
        if not split_units(ref.text)[1]:
            ledger.take(ref)
    elif (name or labels or unit) and (value := _value(ref, name)) is not None:
        findings.entries.append(
            FoundFigure(
                ref.place,
                name,
                labels,
                value,
                unit,
                stated=stated,
                ref=ref,
                words=(*words.values(),),
            )
        )
        # A figure that has slipped into one of these is left to be reported. 0000 is a label.
        ledger.take(
            *(w for w in words.values() if is_nil(w.value) or not is_surely_figure(w.value))
        )
    elif name:
        findings.blanks.append(Blank(ref, words["input"], tuple(words.values()), unit))


def _as_typed(ref: CellRef) -> Raw:
    """Return a cell with its spaces, but without the apostrophe that protects it in CSV."""
    text = ref.sheet.rows[ref.row].get(ref.column)
    return text.removeprefix("'") if isinstance(text, str) and ref.sheet.delimiter else text


def _value(ref: CellRef, name: str) -> Raw:
    shared = ref.sheet.merged_into(ref.row, ref.column) if name and ref.value is None else None
    if shared and shared[1] == ref.column:
        return BadCell(f"it is merged with {ref.sheet.place(*shared)}.")
    return ref.value


def _pass_over_descriptions(sheet: Sheet, start: int, ledger: Ledger) -> None:
    """Mark a template's descriptions and paragraph numbers as used, since they are not figures."""
    for heading in sheet.refs(start):
        below = (CellRef(sheet, row, heading.column) for row in sheet.rows if row > start)
        if key(heading.text) == "paragraph":
            ledger.take(*(ref for ref in below if _PARAGRAPH.match(ref.text)))
        elif key(heading.text) == "description":
            words = (s for s in below if not is_figure(s.value) and not units_stated(s.value))
            ledger.take(*(s for s in words if not unusual_unit(s.text, _USUAL_UNITS)))


def _heading(text: str) -> str:
    return key(split_units(text)[0] if text.lstrip().casefold().startswith("value") else text)


def _stated_above(sheet: Sheet, start: int, value_at: int, ledger: Ledger) -> Iterator[Stated]:
    """The units in the titles and in the heading of the values."""
    rows = [sheet.refs(row) for row in sheet.rows if row < start]
    titles = [s for row in rows if not any(is_figure(s.value) for s in row) for s in row]
    for ref in (*titles, CellRef(sheet, start, value_at)):
        if not units_stated(ref.value):  # the ledger sees to those
            ledger.take(ref)
            yield from (Stated(ref.place, u, broad=True) for u in split_units(ref.text)[1])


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
    version = findings.metadata[field].strip() if field == VERSION_FIELD else ""
    if version and not re.fullmatch(rf"[1-{FORMAT_VERSION}]([.,]0*)?", version):
        where = "" if place == name else f"{place}: "
        raise InputError(
            f"{where}{VERSION_FIELD} is {quoted(version)}, but this release of pcdm reads "
            f"versions up to {FORMAT_VERSION}. A later version needs a later release."
        )


def _with_version_checked(findings: Findings) -> Findings:
    if not findings.metadata.pop(VERSION_FIELD, "").strip():
        findings.problems.append(f"{VERSION_FIELD} is missing. Set it to 1.")
    return findings
