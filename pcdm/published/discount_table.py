"""Reads a published discount table, and tells how it was rounded."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Context, Decimal
from pathlib import Path
from typing import NamedTuple

from ..artefacts import CDCM, Cell
from ..datasets.layouts.numbered_tables import tables_in_sheets, tables_in_tree
from ..datasets.numbers import decimal_mark
from ..datasets.validate import as_written
from ..errors import InputError
from ..files import limits
from ..files.cells import Raw
from ..files.decoding import decode
from ..files.spreadsheets.sheets import Sheet
from ..files.spreadsheets.workbooks import is_workbook, read_sheets, refuse_other_formats
from ..files.trees import parse_json, parse_yaml
from ..names import key
from ..wording import briefly
from .schedule import Printed, Schedule, is_schedule, read_schedule
from .tariff_model import company_and_year, discounts_in

# Tariff models carry figures from one workbook to the next with about this much noise.
_FINEST = 1e-9
_LARGEST_FRACTION = Decimal("1.5")


class _Found(NamedTuple):
    """`is_named` if the corner of its table says that these are the discounts."""

    cell: Cell
    sheet: Sheet
    row: int
    column: int
    is_named: bool


class Estimate(NamedTuple):
    """A discount, and the range that its rounding allows."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Published:
    """The last four are a schedule's.

    `faults` are charges that disagree with their group, whose discount is then `doubtful`.
    `unread` is what could not be checked. `charges` are those behind each discount.
    """

    discounts: dict[Cell, Estimate]
    company: str = ""
    year: str = ""
    notes: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()
    doubtful: frozenset[Cell] = frozenset()
    unread: tuple[str, ...] = ()
    charges: Mapping[Cell, tuple[Printed, ...]] = field(default_factory=dict)

    @property
    def is_consistent(self) -> bool | None:
        return False if self.faults else None if self.unread else True

    def misses(self, calculated: Mapping[Cell, float]) -> list[Cell]:
        return [
            c for c, each in self.discounts.items() if not each.low <= calculated[c] <= each.high
        ]


def read_published(path: Path, cells: Collection[Cell]) -> Published | Schedule:
    """Finds the cells by their labels: a grid either way up, or one discount to a row."""
    data = limits.read_bytes(path)
    refuse_other_formats(data)
    if not is_workbook(data) and _is_tariff_model(text := decode(data), path.suffix.lower()):
        parse = parse_json if text.lstrip().startswith("{") else parse_yaml
        tables = list(tables_in_tree(parse(text), []))
        written, point_is_usual = list(discounts_in(tables, cells)), True
    else:
        sheets = read_sheets(data)
        if is_schedule(sheets):
            return read_schedule(sheets)
        found = [item for sheet in sheets for item in _found_in(sheet, cells)]
        # An exported workbook has other tables with the same labels, such as that of P.
        found = [item for item in found if item.is_named] or found
        for sheet in (item.sheet for item in found):
            sheet.require_whole()
        tables = list(tables_in_sheets(sheets, lambda number, title: False))
        written = [
            (f.cell, f.sheet.cell(f.row, f.column), f.sheet.place(f.row, f.column)) for f in found
        ]
        point_is_usual = all(sheet.point_is_usual for sheet in sheets)
    values = _numbers(written, point_is_usual)
    if not values:
        raise InputError(
            "no discount table was found. Label its rows with the categories (0000, 132kV, "
            "132kV/EHV, EHV, HVplus) and its columns with the end users, as `pcdm run` does. A "
            "tariff model needs table 1181 or 1037, and a schedule of charges Annex 1 and Annex 4."
        )
    kinds = {category == CDCM for category, _ in values}
    if absent := [", ".join(c) for c in cells if (c[0] == CDCM) in kinds and c not in values]:
        raise InputError(f"the table lacks {briefly(absent, 5)}.")
    # 0 and 100% are exact, so how they are written says nothing of the rounding.
    places = max((_places(value) for value in values.values() if value not in (0, 1)), default=9)
    reach = max(0.5 * 10.0 ** -max(places, 2) + 1e-14, _FINEST)
    floats = {cell: float(values[cell]) for cell in cells if cell in values}
    estimates = {cell: Estimate(v, v - reach, v + reach) for cell, v in floats.items()}
    return Published(estimates, *company_and_year(tables))


def _is_tariff_model(text: str, suffix: str) -> bool:
    return suffix in (".yml", ".yaml", ".json") or bool(re.search(r"(?m)^'?(1181|1037)'?:", text))


def _places(value: Decimal) -> int:
    """The decimal places given, but for what floating point adds: 0.9209999999999999 has three."""
    tidy = Context(prec=13).normalize(value) if len(value.as_tuple().digits) > 13 else value
    return -int(tidy.as_tuple().exponent)


def _numbers(found: list[tuple[Cell, Raw, str]], point_is_usual: bool) -> dict[Cell, Decimal]:
    texts = [raw for _, raw, _ in found if isinstance(raw, str)]
    # No discount is in the thousands, so a comma here can only be a decimal mark.
    mark = decimal_mark(texts) or ("," if any("," in text for text in texts) else ".")
    read: list[tuple[Cell, Decimal, bool, str]] = []
    problems = []
    for cell, raw, place in found:
        try:
            if written := as_written(raw, mark, point_is_usual):
                if written.unit not in ("", "%") or abs(written.value.adjusted()) > 30:
                    raise InputError("this is not a fraction or a percentage.")
                read.append((cell, written.value, bool(written.unit), place))
        except InputError as error:
            problems.append(f"{place}: {error}")
    bare = [value for _, value, marked, _ in read if not marked]
    in_points = sum(value > _LARGEST_FRACTION for value in bare) > len(bare) / 2
    values: dict[Cell, tuple[Decimal, str]] = {}
    for cell, value, marked, place in read:
        if marked or in_points:
            value = value.scaleb(-2)
        if (first := values.setdefault(cell, (value, place)))[0] != value:
            problems.append(
                f"{place}: {', '.join(cell)} is given twice, with different values: see {first[1]}."
            )
    if problems:
        raise InputError(*problems)
    return {cell: value for cell, (value, _) in values.items()}


def _found_in(sheet: Sheet, cells: Collection[Cell]) -> Iterator[_Found]:
    by_keys = {frozenset(_key(label) for label in cell if label != CDCM): cell for cell in cells}
    labels = frozenset[str]().union(*by_keys)
    headings: dict[int, str] = {}
    is_named = False
    for row in sheet.rows:
        keys = {at: _key(sheet.text(row, at)) for at in sheet.filled(row)}
        named = {at: found for at, found in keys.items() if found in labels}
        words = {at: found for at, found in named.items() if found != "0000"}
        corner = keys.get(min(keys, default=0))
        if corner == "cdcmdiscount":
            keys = {at: found.replace("value", "discount") for at, found in keys.items()}
        if len(words) > 2 or (len(keys) > 1 and "discount" in keys.values()):
            is_named = corner in ("discount", "cdcmdiscount")
            headings = {at: found for at, found in keys.items() if found in {*labels, "discount"}}
            if is_named and len(headings) > 1:  # alone, it heads a column of discounts
                headings.pop(min(keys), None)
            continue
        side = {found for at, found in named.items() if at not in headings}
        for at, heading in headings.items():
            wanted = frozenset(side if heading == "discount" else {*side, heading})
            cell = by_keys.get(wanted)
            if cell and (
                side or "ldnodiscount" in keys.values() or min(keys, default=-1) in headings
            ):
                yield _Found(cell, sheet, row, at, is_named)


def _key(label: str) -> str:
    found = key(label).removesuffix("%").removeprefix("boundary").removeprefix("category")
    return "0000" if found == "0" else found  # a spreadsheet drops the leading zeros
