"""What each of Method M's numbered tables holds."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from ..containers.cells import Fault, Raw, as_text
from ..datasets.entries import Entry, Findings
from ..errors import InputError
from ..names import key
from .numbered_tables import Cell, Column, NumberedTable


class Meaning(NamedTuple):
    """One column: a pattern for its heading's key, and the input, unit and label that it gives."""

    heading: str
    name: str = ""
    unit: str = "£"
    label: str = ""


def _by_level(name: str) -> list[Meaning]:
    levels = {"lv": "LV", "hvlv|lvhv": "HV/LV", "hv": "HV", "ehv.*": "EHV and 132kV"}
    return [Meaning(heading, name, "£", label) for heading, label in levels.items()]


_NOT_NOTES = "(?!notes?$|comments?$|sources?$).+"

_TABLES = {
    1300: [
        Meaning("company", "company"),
        Meaning(".*year", "charging_year"),
        Meaning(".*version", "version"),
    ],
    1301: [Meaning(_NOT_NOTES, "lv_mains_usage", "fraction")],
    1302: [Meaning(_NOT_NOTES, "hv_mains_usage", "fraction")],
    1310: [
        Meaning(".*return.*", "return_allowance"),
        Meaning(".*depreciation.*", "depreciation_allowance"),
        Meaning(".*operating.*", "operating_allowance"),
    ],
    1315: [
        Meaning("(total|allowed)revenue.*", "allowed_revenue"),
        Meaning(".*incentive.*", "net_incentive_revenue"),
    ],
    1321: [Meaning(_NOT_NOTES, "units_distributed", "GWh")],
    1322: [Meaning(_NOT_NOTES, "losses", "GWh")],
    1328: [Meaning(_NOT_NOTES, "additional_income")],
    1329: _by_level("connections_cost"),
    1330: _by_level("cost_at_level"),
    1331: [
        Meaning("gsps?"),
        Meaning("132kvcircuits|assets132kv", "cdcm_assets", "£", "132kV circuits"),
        Meaning("(assets)?132kvehv", "cdcm_assets", "£", "132kV/EHV"),
        Meaning("ehvcircuits|assetsehv", "cdcm_assets", "£", "EHV circuits"),
        Meaning("(assets)?ehvhv", "cdcm_assets", "£", "EHV/HV"),
        Meaning("(assets)?132kvhv", "cdcm_assets", "£", "132kV/HV"),
    ],
    1332: [Meaning(_NOT_NOTES, "edcm_assets")],
    1335: [Meaning(_NOT_NOTES, "total_cost")],
    1336: [Meaning(_NOT_NOTES, "smart_meter_cost")],
    1339: [
        Meaning(".*2007.*", "base_price_index", "number"),
        Meaning(".*current.*", "current_price_index", "number"),
    ],
    1355: [
        Meaning(".*quantity.*", "asset_quantity", "km or count"),
        Meaning(".*meav.*", "unit_meav", "£ each"),
    ],
    1369: [Meaning(_NOT_NOTES, "capex_total")],
    1380: [Meaning(_NOT_NOTES, "services_capex_share", "fraction")],
}
_LABELLED_ROWS = {1321, 1330, 1335, 1355, 1369}  # the others have one row, whose label varies
_INPUT_TABLES = range(1300, 1400)

# Rows of table 1355 that are not among the 85 assets. The workbooks ignore them.
_NOT_ASSETS = re.compile(
    r"(6611kv|20kv)breaker(primary|distribution)|scada"
    r"|(lv|hv|ehv|132kv)(network)?(overhead|underground|submarine|switchgear|transformers)?"
)


def holds_inputs(tables: Iterable[NumberedTable]) -> bool:
    return any(table.number in _TABLES for table in tables)


def read_tables(tables: Iterable[NumberedTable]) -> Findings:
    findings = Findings(
        homes={m.name: f"table {number}" for number, found in _TABLES.items() for m in found}
    )
    seen: set[int] = set()
    unused = []
    for table in tables:
        if table.number in seen:
            findings.problems.append(f"table {table.number} is given twice.")
        elif table.number in _TABLES:
            seen.add(table.number)
            try:
                _read_table(table, findings)
            except InputError as error:
                findings.problems.append(f"table {table.number}: {error}")
        elif table.number in _INPUT_TABLES and any(_has_figures(c) for c in table.columns):
            unused.append(str(table.number))
    if unused:
        findings.left_out.append(f"table{'s' * (len(unused) > 1)} {' '.join(unused)}")
    return findings


def _read_table(table: NumberedTable, findings: Findings) -> None:
    meanings = _TABLES[table.number]
    columns = _matched(table, meanings, findings)
    rows = None if table.number in _LABELLED_ROWS else _only_row(columns)
    for meaning, column in zip(meanings, columns, strict=False):
        for cell in column.cells if rows is None else column.cells[rows]:
            if table.number == 1300:
                findings.metadata[meaning.name] = as_text(cell.value)
            elif table.number == 1355 and _NOT_ASSETS.fullmatch(key(cell.label)):
                if not _is_nil(cell.value):
                    findings.left_out.append(f"table 1355 row {cell.label!r}")
            elif meaning.name:
                findings.entries.append(_entry(table, meaning, column, cell))
    comments = dict.fromkeys(
        cell.value.strip()
        for column in table.columns
        if not any(column is used for used in columns)
        for cell in column.cells
        if isinstance(cell.value, str) and re.search(r"[A-Za-z]{2}", cell.value)
    )
    lines = (text if table.number == 1300 else f"Table {table.number}: {text}" for text in comments)
    findings.metadata["notes"] = "\n".join(filter(None, (findings.metadata.get("notes"), *lines)))


def _entry(table: NumberedTable, meaning: Meaning, column: Column, cell: Cell) -> Entry:
    labelled = table.number in _LABELLED_ROWS
    labels = (*([cell.label] if labelled else []), *filter(None, [meaning.label]))
    unit = meaning.unit
    if unit.startswith("£") or unit.endswith("Wh"):
        stated = (
            _unit_in(text) for text in (column.heading, table.title, "" if labelled else cell.label)
        )
        # A heading that was changed to £m outranks a title that was left at £, and the reverse.
        changed = {found for found in stated if found and found not in unit}
        unit = " and ".join(sorted(changed)) or unit
    value = Decimal(0) if isinstance(cell.value, str) and not cell.value.strip() else cell.value
    may_be_heading = labelled and _is_nil(cell.value)
    return Entry(cell.place, meaning.name, labels, value, unit, may_be_heading)


def _unit_in(text: str) -> str:
    found = re.search(r"(?:£|\bGBP)[^()\s,]*(?: (?:million|thousand))?|\b[kMGT]Wh\b", text, re.I)
    return found[0].removesuffix("/year") if found else ""


def _matched(table: NumberedTable, meanings: list[Meaning], findings: Findings) -> list[Column]:
    """The table's columns in the order of their meanings."""
    found = [
        [column for column in table.columns if re.fullmatch(meaning.heading, _heading(column))]
        for meaning in meanings
    ]
    by_position = table.columns[: len(meanings)]
    if table.by_heading and all(found):
        if repeated := [options for options in found if sum(map(_has_figures, options)) > 1]:
            first, second, *_ = (column.heading for column in repeated[0])
            raise InputError(f"the columns {first!r} and {second!r} could hold the same input.")
        return [next(filter(_has_figures, options), options[0]) for options in found]
    misplaced = [
        options[0].heading
        for options, column in zip(found, by_position, strict=False)
        if len(meanings) > 1 and options and not any(column is option for option in options)
    ]
    if misplaced and (table.by_heading or len(by_position) < len(meanings)):
        raise InputError(f"a column is missing or unknown, so {misplaced[0]!r} is out of place.")
    if misplaced:
        findings.warnings.append(
            f"Table {table.number}: columns are read by position, but the heading "
            f"{misplaced[0]!r} suggests another order."
        )
    return by_position


def _heading(column: Column) -> str:
    return key(re.sub(r"\([^()]*\)", "", column.heading))


def _only_row(columns: Sequence[Column]) -> slice:
    """The row of a one-row table. In a workbook, notes may stand in rows of their own."""
    height = max((len(column.cells) for column in columns), default=0)
    filled = [
        row
        for row in range(height)
        if any(cell.value != "" for column in columns for cell in column.cells[row : row + 1])
    ]
    if len(filled) > 1:
        raise InputError(f"it should have one row of figures, but has {len(filled)}.")
    row = filled[0] if filled else 0
    return slice(row, row + 1)


def _has_figures(column: Column) -> bool:
    return any(
        not _is_nil(cell.value) and not re.search(r"[A-Za-z]{4}", as_text(cell.value))
        for cell in column.cells
    )


def _is_nil(value: Raw) -> bool:
    return not isinstance(value, Fault) and as_text(value).strip(" -–0.") == ""
