"""Reads the rows of one annex of a schedule: each tariff's name and its charges."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from ..datasets.cell_contents import as_written, is_nil, is_surely_figure, units_stated
from ..datasets.ledger import Ledger, ReadTable
from ..datasets.numbers import decimal_mark
from ..errors import InputError
from ..files.spreadsheets.sheets import LAST_COLUMN, LAST_ROW, Area, CellRef, Sheet
from ..names import key
from .annexes import LDNO, PASSED_THROUGH

# The first that fits a heading's key names its charge.
_CHARGES = {
    "exceeded capacity": r"(exceeded|excess)capacity",
    "capacity": r"capacitycharge",
    "reactive": r"reactive",
    "fixed": r"fixedcharge",
    "red": r"^red|unit(charge|rate)1",
    "amber": r"^amber|unit(charge|rate)2",
    "green": r"^green|unit(charge|rate)3",
}
# The first that fits the key of a tariff's name gives its group.
GROUPS = {
    "LV Sub generation": r"lvsubgeneration",
    "LV generation": r"lvgeneration",
    "HV generation": r"hvgeneration",
    "LV Sub demand": r"lvsub(sitespecific|hh|medium)",
    "HV demand": r"hv(sitespecific|hh|medium)",
    "LV demand": r"(small)?(non)?domestic|unmetered|nhhums|lv(sitespecific|hh|medium|network|ums)",
}
LDNO_TARIFF = re.compile(r"(?is)[LI]DNO\s*([^:]+?)\s*:\s*(.+)")
_CODES = re.compile(r"llfc|^pcs?$|profileclass|identifier|tariffid")  # headings of other columns
_TOTAL = re.compile(r"(?i)\b(total|sum|average|check)")
_PENCE = re.compile(r"(?i)(p|pence)( ?/.*)?|")
_FEWEST_CHARGES = 4  # that a row must name, to be a row of headings
_ROUNDING = Fraction(1, 100)  # of a total, in pence


@dataclass(frozen=True)
class TariffRow:
    """One tariff's row in an annex: its name, the cell of that name, and its charges."""

    name: str
    ref: CellRef
    charges: Mapping[str, CellRef]
    decimal_mark: str

    @cached_property
    def amounts(self) -> Mapping[str, Fraction]:
        """The amount of each charge. An empty cell is zero."""
        return {charge: _amount(ref, self.decimal_mark) for charge, ref in self.charges.items()}


def has_adders(sheet: Sheet) -> bool:
    """Return whether a sheet has a column for an amount that is added to the charges."""
    return any("adder" in key(ref.text) for row in sheet.rows for ref in _adders(sheet, row))


def tariff_rows(sheet: Sheet, annex: int, ledger: Ledger) -> list[TariffRow]:
    """Read an annex's tariffs. In Annex 7, the charges are the amounts passed through."""
    adders = annex == PASSED_THROUGH
    heads = {row: found for row in sheet.rows if (found := _columns(sheet, row, adders))}
    if not heads:
        meant = (row for row in sheet.rows if any(map(_is_name_heading, sheet.refs(row))))
        raise InputError(
            f"sheet {sheet.name}: no row of headings names its charges.",
            *(problem for row in meant for problem in _figures_among(sheet, row)),
        )
    rows = list[TariffRow]()
    for head, end in zip(heads, [*list(heads)[1:], LAST_ROW], strict=True):
        table = list(_rows_between(sheet, head, end, heads[head]))
        if annex != LDNO:  # there, every row of charges has to be checked
            table = [row for row in table if is_tariff(row.name)]
        if adders:
            table = _without_totals(table, head)
        _enter(sheet, table, Area(head if rows else 0, 0, end - 1, LAST_COLUMN), head, ledger)
        rows += table
    return rows


def _rows_between(
    sheet: Sheet, head: int, end: int, columns: Mapping[str, int]
) -> Iterator[TariffRow]:
    """Yield rows that are named as tariffs, or have charges and are not someone's workings."""
    left = next((ref.column for ref in sheet.refs(head) if _is_name_heading(ref)), 0)
    names = {n: " ".join(sheet.text(n, left).split()) for n in sheet.rows if head < n < end}
    cells = (sheet.cell(row, at) for row in names for at in columns.values())
    mark = decimal_mark(raw for raw in cells if isinstance(raw, str)) or "."
    tariffs = {row for row, name in names.items() if is_tariff(name)}
    last = max(tariffs, default=head)
    for number, name in names.items():
        charges = {charge: CellRef(sheet, number, at) for charge, at in columns.items()}
        if number not in tariffs:
            values = [ref.value for ref in charges.values()]
            has_charges = any(is_surely_figure(value) and not is_nil(value) for value in values)
            if not has_charges or _TOTAL.search(name) or (number > last and not name):
                continue
        yield TariffRow(name, CellRef(sheet, number, left), charges, mark)


def is_tariff(name: str) -> bool:
    """Return whether a row's name is that of a tariff."""
    return bool(LDNO_TARIFF.fullmatch(name) or re.match("|".join(GROUPS.values()), key(name)))


def _enter(sheet: Sheet, rows: Sequence[TariffRow], area: Area, head: int, ledger: Ledger) -> None:
    ledger.take(*(row.ref for row in rows))
    ledger.take(*(CellRef(sheet, head, s.column) for row in rows[:1] for s in row.charges.values()))
    for heading in sheet.refs(head):
        if _CODES.search(key(heading.text)):
            codes = (CellRef(sheet, row.ref.row, heading.column) for row in rows)
            ledger.take(*(ref for ref in codes if not units_stated(ref.value)))
    figures = [ref for row in rows for ref in row.charges.values()]
    ledger.add(ReadTable(sheet, area, head, figures, blank_is_nil=True))


def _without_totals(rows: list[TariffRow], head: int) -> list[TariffRow]:
    """Drop any column that is headed as a total, or that adds up the others."""
    if not rows or len(rows[0].charges) == 1:
        return rows
    for name, ref in rows[0].charges.items():
        if _TOTAL.search(ref.sheet.text(head, ref.column)) or _adds_up(name, rows):
            return [
                replace(r, charges={n: s for n, s in r.charges.items() if n != name}) for r in rows
            ]
    return rows


def _adds_up(column: str, rows: Sequence[TariffRow]) -> bool:
    has_parts = False
    for row in rows:
        try:
            others = dict(row.amounts)
        except InputError:  # it is reported when its tariff is read
            continue
        if abs(others.pop(column) - sum(others.values())) > _ROUNDING:
            return False
        has_parts = has_parts or sum(abs(amount) > _ROUNDING for amount in others.values()) > 1
    return has_parts


def _adders(sheet: Sheet, row: int) -> list[CellRef]:
    words = [ref for ref in sheet.refs(row) if isinstance(ref.value, str)]
    found = [ref for ref in words if re.search("adder|pmpanday", key(ref.text))]
    return found if len(words) > 1 and not is_tariff(words[0].text) else []


def _columns(sheet: Sheet, row: int, adders: bool) -> dict[str, int]:
    if adders:
        named = [(str(ref.column), ref) for ref in _adders(sheet, row)]
    else:
        words = [ref for ref in sheet.refs(row) if isinstance(ref.value, str)]
        named = [(charge, ref) for ref in words if (charge := _charge_of(ref.text))]
        if len(dict(named)) < _FEWEST_CHARGES:
            return {}
    for charge, ref in named:
        if dict(named)[charge] != ref:
            raise InputError(f"{ref.place}: two columns are for the {charge} charge.")
        if "£" in ref.text:
            raise InputError(f"{ref.place}: charges must be in pence.")
    # Older schedules have no charge for exceeded capacity.
    absent = [c for c in _CHARGES if c not in dict(named) and c != "exceeded capacity"]
    if absent and not adders:
        raise InputError(
            f"sheet {sheet.name}, row {row + 1}: there is no heading for the {absent[0]} charge.",
            *_figures_among(sheet, row),
        )
    return {charge: ref.column for charge, ref in named}


def _is_name_heading(ref: CellRef) -> bool:
    return key(ref.text) == "tariffname"


def _figures_among(sheet: Sheet, headings: int) -> list[str]:
    figures = (ref for ref in sheet.refs(headings) if is_surely_figure(ref.value))
    return [f"{ref.place}: there is a figure among the headings." for ref in figures]


def _charge_of(heading: str) -> str | None:
    return next((c for c, form in _CHARGES.items() if re.search(form, key(heading))), None)


def is_pence(unit: str) -> bool:
    """Return whether a unit is a charge in pence."""
    return bool(_PENCE.fullmatch(unit))


def _amount(ref: CellRef, mark: str) -> Fraction:
    try:
        written = as_written(ref.figure, mark, True)
    except InputError as error:
        raise InputError(f"{ref.place}: {error}") from None
    if written is None:
        return Fraction()
    if not is_pence(written.unit) or written.value.adjusted() not in range(-30, 12):
        raise InputError(f"{ref.place}: this is not a charge in pence.")
    return Fraction(written.value)
