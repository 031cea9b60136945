"""Tells a file's format and layout, and hands it to the right reader."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

from ...errors import InputError, within
from ...files import limits, trees
from ...files.decoding import decode
from ...files.spreadsheets.sheets import Sheet
from ...files.spreadsheets.workbooks import is_workbook, read_sheets, refuse_other_formats
from ...names import key
from ..entries import Findings
from ..ledger import Ledger
from . import method_m, own_layout
from .exports import exported_model
from .numbered_tables import loose_fields, tables_in_sheets, tables_in_tree

# Reads a spreadsheet through a map of its cells, or returns None if no map applies to it.
MapReader: TypeAlias = Callable[[bytes, list[Sheet]], Findings | None]

_FEW_TABLES = 2  # so many beside a dataset of ours are an extract, and no rival to it

_PARSERS = {
    ".toml": trees.parse_toml,
    ".json": trees.parse_json,
    ".yml": trees.parse_yaml,
    ".yaml": trees.parse_yaml,
}
_UNRECOGNISED = (
    "this is not a layout that pcdm reads. It reads its own (see `pcdm template`) as .toml, .json, "
    ".csv or .xlsx, and Method M's numbered input tables (1300 to 1380) as .yml, .xlsx, .xlsm, "
    ".xls or .ods. It does not read the official DCUSA PCDM workbook, or any other, without "
    "--map: see `pcdm draft-map`."
)
_A_SCHEDULE = (
    "this is a schedule of charges, which has prices and no inputs. To see the discounts in one "
    "or several, use `pcdm published`. To check a dataset against one, use `pcdm compare DATASET "
    "--published FILE`."
)


def read_findings(path: Path, read_mapped: MapReader) -> Findings:
    """Read everything that a file holds, without checking it against a model's inputs."""
    with within(path):
        data = limits.read_bytes(path)
        refuse_other_formats(data)
        suffix = path.suffix.lower()
        if not is_workbook(data) and (parser := _PARSERS.get(suffix) or _sniffed(decode(data))):
            findings = findings_in_tree(parser(decode(data)))
        else:
            findings = findings_in_workbook(data, read_sheets(data), read_mapped)
        limits.require(len(findings.entries), limits.ROWS, "figures")
    return findings


def findings_in_workbook(data: bytes, sheets: list[Sheet], read_mapped: MapReader) -> Findings:
    """Read a spreadsheet through a map if one applies, and otherwise by its own layout."""
    findings = read_mapped(data, sheets) or findings_in(sheets)
    findings.exported = exported_model(sheets)
    return findings


def is_schedule(sheets: Sequence[Sheet]) -> bool:
    """Return whether a workbook is a schedule of charges, judging by its annexes."""
    return any(re.match(r"annex\d", key(sheet.name)) for sheet in sheets)


def findings_in(sheets: list[Sheet]) -> Findings:
    """Read a spreadsheet in pcdm's own layout, or in Method M's numbered tables."""
    headed = [(s, row) for s in sheets if (row := own_layout.heading_row(s)) is not None]
    own = [(sheet, row) for sheet, row in headed if own_layout.states_a_version(sheet)]
    numbered = list(tables_in_sheets(sheets, method_m.is_known_title))
    tables, ledger = method_m.input_tables(numbered), Ledger(sheets)
    if len(own) > 1:
        raise InputError(f"the sheets {own[0][0].name} and {own[1][0].name} both hold a dataset.")
    if own and len(tables) > _FEW_TABLES:
        raise InputError(
            f"sheet {own[0][0].name} holds a dataset, and so do the tables from {tables[0].place}."
        )
    if tables and not own:
        for table in numbered:
            if table.number not in method_m.INPUT_TABLES:  # the workbook's own calculations
                ledger.take(*table.refs)
        findings = method_m.read_tables(tables, ledger)
        findings.point_is_usual = sheets[0].point_is_usual
        return findings
    if not headed and is_schedule(sheets):
        raise InputError(_A_SCHEDULE)
    if not headed:
        raise InputError(*[sheet.cut for sheet in sheets if sheet.cut] or [_UNRECOGNISED])
    chosen, row = (own or headed)[0]
    findings = own_layout.read_rows(chosen, row, ledger)
    unread = [f"Sheet {s.name} has no format_version" for s, _ in headed if s is not chosen]
    unread += [f"Table {table.number} ({table.place}) is an extract" for table in tables]
    findings.warnings += [f"{reason}, and is not read." for reason in unread]
    return findings


def _sniffed(text: str) -> Callable[[str], trees.Tree] | None:
    """Choose a parser from the text itself, for a pipe or a file with an unknown ending."""
    if text.lstrip().startswith("{"):
        return trees.parse_json
    if re.search(r"(?m)^format_version *=", text):
        return trees.parse_toml
    return trees.parse_yaml if re.search(r"(?m)^13[0-9]{2}:", text) else None


def findings_in_tree(tree: trees.Tree) -> Findings:
    """Read TOML, JSON or YAML in pcdm's own layout, or in Method M's numbered tables."""
    problems: list[str] = []
    if tables := method_m.input_tables(list(tables_in_tree(tree, problems))):
        findings = method_m.read_tables(tables, Ledger([loose_fields(tree)]))
        findings.problems += problems
    elif isinstance(tree, trees.Pairs) and own_layout.is_own_tree(tree):
        findings = own_layout.read_tree(tree)
    else:
        raise InputError(_UNRECOGNISED)
    findings.decimal_mark = "." if trees.has_decimal_point(tree) else ""
    return findings
