"""Sets each LDNO charge of a "Schedule of charges and other tables" beside what it comes from."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ..datasets.cell_contents import is_surely_figure
from ..datasets.ledger import Ledger, notes_on
from ..errors import InputError
from ..files.spreadsheets.sheets import Sheet
from ..names import key
from ..wording import briefly, quoted
from . import annexes
from .tariff_rows import GROUPS, LDNO_TARIFF, TariffRow, has_adders, is_pence, tariff_rows


class Printed(NamedTuple):
    """One charge of an LDNO tariff, in pence, beside what it comes from."""

    tariff: str
    boundary: str
    group: str
    charge: str
    ldno: Fraction
    all_the_way: Fraction
    passed_through: Fraction
    place: str
    source_place: str
    coarseness: Fraction = Fraction()  # how far a schedule with fewer places than usual may round


@dataclass
class ChargesSchedule:
    """The LDNO charges in a company's schedule of charges.

    `unread` says which tariffs or cells could not be checked, and why.
    """

    company: str = ""
    year: str = ""
    charges: list[Printed] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_schedule(sheets: Sequence[Sheet]) -> ChargesSchedule:
    """Pair each LDNO charge in a schedule with the ordinary charge that it comes from."""
    found = {number: annexes.annex(sheets, number) for number in annexes.CONTENTS}
    ordinary_sheet, ldno_sheet = found.values()
    if ordinary_sheet is None or ldno_sheet is None:
        lacking = [number for number, sheet in found.items() if sheet is None]
        raise InputError(
            *(f"it has no sheet Annex {n}, with {annexes.CONTENTS[n]}." for n in lacking)
        )
    schedule, ledger = ChargesSchedule(), Ledger(sheets)
    schedule.company, schedule.year = annexes.company_and_year(sheets, schedule.notes)
    ordinary = _by_name(tariff_rows(ordinary_sheet, annexes.ORDINARY, ledger))
    rows = tariff_rows(ldno_sheet, annexes.LDNO, ledger)
    others = [sheet for sheet in sheets if sheet not in (ordinary_sheet, ldno_sheet)]
    passed = _by_name(_passed_through(others, ledger, schedule.notes))
    known = {*ordinary, *(_name_key(row.name) for row in rows)}
    strays = [
        f"{quoted(r[0].name)} ({r[0].ref.place})" for n, r in passed.items() if n not in known
    ]
    if strays:
        schedule.notes.append(
            f"Annex 7 names tariffs that are in no other annex: {briefly(strays)}."
        )
    for row in rows:
        try:
            schedule.charges += _charges(row, ordinary, passed)
        except InputError as error:
            schedule.unread += [p for p in error.problems if p not in schedule.unread]
    _account_for_the_rest(ledger, schedule)
    if not schedule.charges:
        causes = schedule.unread or [f"sheet {ldno_sheet.name} has no LDNO tariffs."]
        raise InputError(*causes, *schedule.notes)
    return schedule


def _passed_through(sheets: Sequence[Sheet], ledger: Ledger, notes: list[str]) -> list[TariffRow]:
    sheet = annexes.annex(sheets, annexes.PASSED_THROUGH)
    if sheet is None:
        sheet = annexes.only(list(filter(has_adders, sheets)), annexes.PASSED_THROUGH)
        notes.append(
            f"Sheet {sheet.name} is taken to be Annex 7, since it has the amounts passed through."
            if sheet
            else "There is no Annex 7, so nothing is taken as passed through."
        )
    return tariff_rows(sheet, annexes.PASSED_THROUGH, ledger) if sheet else []


def _account_for_the_rest(ledger: Ledger, schedule: ChargesSchedule) -> None:
    """Reports the cells not read. A stray figure gets only a note.

    If it is a charge that has left its cell, that charge's group fails its check anyway.
    """
    stranded: dict[Sheet, list[str]] = {}
    for row in ledger.rows_left():
        names = [ref for ref in row if LDNO_TARIFF.fullmatch(ref.text)]
        if names and any(is_surely_figure(ref.value) for ref in row):
            stranded.setdefault(row[0].sheet, []).append(names[0].place)
            ledger.take(*row)
    for places in stranded.values():
        schedule.unread.append(f"{briefly(places)}: an LDNO tariff is outside the table.")
    leftovers = ledger.leftovers()
    doubts = [each for each in leftovers if not all(map(is_pence, each.units))]
    schedule.unread += [
        f"{each.ref.place} says {each.contents}, but charges must be in pence." for each in doubts
    ]
    schedule.notes += notes_on(each for each in leftovers if not each.units)


def _charges(
    row: TariffRow, ordinary: Mapping[str, list[TariffRow]], passed: Mapping[str, list[TariffRow]]
) -> list[Printed]:
    if not row.name:
        cells = [ref.place for ref in row.charges.values() if ref.value is not None]
        raise InputError(f"{row.ref.place}: no tariff is named, for the charge in {cells[0]}.")
    parts = LDNO_TARIFF.fullmatch(row.name)
    name = _name_key(parts[2]) if parts else ""
    group = next((group for group, pattern in GROUPS.items() if re.match(pattern, name)), None)
    if not parts or not group or name not in ordinary:
        cause = "is not in Annex 1" if group else "is not a kind of tariff that pcdm knows"
        raise InputError(f"{row.ref.place}: the tariff {quoted(row.name)} {cause}.")
    source, amounts = ordinary[name][0], _agreed(ordinary[name])
    own = row.amounts
    if one_sided := sorted(own.keys() ^ amounts.keys()):
        raise InputError(f"only one of Annex 1 and Annex 4 has a column for {briefly(one_sided)}.")
    adders = passed.get(_name_key(row.name)) or passed.get(name)
    through = sum(_agreed(adders).values(), Fraction()) if adders else Fraction()
    return [
        Printed(
            row.name,
            parts[1],
            group,
            charge,
            own[charge],
            amounts[charge],
            through if charge == "fixed" else Fraction(),
            row.charges[charge].place,
            source.charges[charge].place,
        )
        for charge in own
    ]


def _by_name(rows: Iterable[TariffRow]) -> dict[str, list[TariffRow]]:
    found: dict[str, list[TariffRow]] = {}
    for row in rows:
        found.setdefault(_name_key(row.name), []).append(row)
    return found


def _name_key(name: str) -> str:
    return key(name).removesuffix("withresidual").replace("aggregatedorct", "aggregated")


def _agreed(rows: Sequence[TariffRow]) -> Mapping[str, Fraction]:
    first, *others = (row.amounts for row in rows)
    if any(other != first for other in others):
        raise InputError(
            f"{rows[-1].ref.place}: {quoted(rows[0].name)} is given twice, with different charges."
        )
    return first
