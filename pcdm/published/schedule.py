"""Reads the tariffs of a "Schedule of charges and other tables" workbook."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ..datasets.numbers import decimal_mark
from ..datasets.validate import as_written
from ..errors import InputError, within
from ..files.spreadsheets.sheets import Sheet
from ..names import key
from ..wording import briefly, quoted

_ANNEXES = {1: "the all-the-way tariffs", 4: "the LDNO charges", 7: "the amounts passed through"}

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
_GROUPS = {
    "LV Sub generation": r"lvsubgeneration",
    "LV generation": r"lvgeneration",
    "HV generation": r"hvgeneration",
    "LV Sub demand": r"lvsub(sitespecific|hh|medium)",
    "HV demand": r"hv(sitespecific|hh|medium)",
    "LV demand": r"(small)?(non)?domestic|unmetered|nhhums|lv(sitespecific|hh|medium|network|ums)",
}
_LDNO = re.compile(r"(?is)[LI]DNO\s*([^:]+?)\s*:\s*(.+)")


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


@dataclass
class Schedule:
    """`unread` says which tariffs or cells could not be checked, and why."""

    company: str = ""
    year: str = ""
    charges: list[Printed] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class _Row(NamedTuple):
    name: str
    sheet: Sheet
    number: int
    place: str
    columns: Mapping[str, int]
    decimal_mark: str


def is_schedule(sheets: Sequence[Sheet]) -> bool:
    return any(re.match(r"(?i)\s*annex\s*\d", sheet.name) for sheet in sheets)


def read_schedule(sheets: Sequence[Sheet]) -> Schedule:
    ordinary_sheet, ldno_sheet, passed_sheet = (_annex(sheets, number) for number in _ANNEXES)
    if ordinary_sheet is None or ldno_sheet is None:
        lacking = [n for n, sheet in ((1, ordinary_sheet), (4, ldno_sheet)) if sheet is None]
        raise InputError(*(f"it has no sheet Annex {n}, with {_ANNEXES[n]}." for n in lacking))
    schedule = Schedule(*_heading(ldno_sheet))
    if (other := _heading(ordinary_sheet)[1]) != schedule.year and other and schedule.year:
        schedule.notes.append(f"Annex 1 is headed {other}, but Annex 4 {schedule.year}.")
    ordinary = _by_name(_rows(ordinary_sheet))
    passed = _by_name(_rows(passed_sheet, adders=True)) if passed_sheet else {}
    if not passed_sheet:
        schedule.notes.append("There is no Annex 7, so nothing is taken as passed through.")
    rows = list(_rows(ldno_sheet))
    known = {*ordinary, *(_name_key(row.name) for row in rows)}
    strays = [found[0].name for name, found in passed.items() if name not in known]
    if strays:
        schedule.notes.append(f"Annex 7 names tariffs that no other does: {briefly(strays)}.")
    for row in rows:
        try:
            schedule.charges += _charges(row, ordinary, passed)
        except InputError as error:
            schedule.unread += [p for p in error.problems if p not in schedule.unread]
    if not schedule.charges:
        raise InputError(*schedule.unread or [f"sheet {ldno_sheet.name} has no LDNO tariffs."])
    return schedule


def _charges(
    row: _Row, ordinary: Mapping[str, list[_Row]], passed: Mapping[str, list[_Row]]
) -> list[Printed]:
    parts = _LDNO.fullmatch(row.name)
    name = _name_key(parts[2]) if parts else ""
    group = next((group for group, pattern in _GROUPS.items() if re.match(pattern, name)), None)
    if not parts or not group or name not in ordinary:
        cause = "is not in Annex 1" if group else "is of no known kind"
        raise InputError(f"{row.place}: the tariff {quoted(row.name)} {cause}.")
    source, amounts = ordinary[name][0], _agreed(ordinary[name])
    own = _amounts(row)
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
            row.sheet.place(row.number, row.columns[charge]),
            source.sheet.place(source.number, source.columns[charge]),
        )
        for charge in own
    ]


def _annex(sheets: Sequence[Sheet], number: int) -> Sheet | None:
    found = [s for s in sheets if re.match(rf"(?i)\s*annex\s*{number}(?![0-9])", s.name)]
    if len(found) > 1:
        names = " and ".join(quoted(sheet.name) for sheet in found)
        raise InputError(f"the sheets {names} could each be Annex {number}. Keep one.")
    for sheet in found:
        sheet.require_whole()
    return found[0] if found else None


def _heading(sheet: Sheet) -> tuple[str, str]:
    """The company and the charging year, from a title such as "X - Effective from 1 April 2022"."""
    for text in (sheet.text(row, at) for row in list(sheet.rows)[:6] for at in sheet.filled(row)):
        if title := re.match(r"(?is)(.*?)[\s–-]*effective\b(.*?)(20\d\d)", text[:400]):
            # A charging year starts in April.
            is_early = re.search(r"(?i)\b(jan|feb|mar)|\d/0?[123]/$", title[2])
            start = int(title[3]) - bool(is_early)
            return " ".join(title[1].split()), f"{start}/{start + 1}"
    return "", ""


def _rows(sheet: Sheet, *, adders: bool = False) -> Iterator[_Row]:
    """The rows under the headings that are tariffs, and not notes."""
    columns: dict[str, int] = {}
    left = 0
    mark = "."
    for number in sheet.rows:
        texts = {at: sheet.text(number, at) for at in sheet.filled(number)}
        if found := _columns(sheet, number, texts, adders):
            columns = found
            left = next((at for at, text in texts.items() if key(text) == "tariffname"), 0)
            below = (sheet.cell(r, at) for r in sheet.rows if r > number for at in found.values())
            mark = decimal_mark(raw for raw in below if isinstance(raw, str)) or "."
        elif columns:
            name = " ".join(texts.get(left, "").split())
            has_figures = not texts.keys().isdisjoint(columns.values())
            is_named = _LDNO.fullmatch(name) or re.match("|".join(_GROUPS.values()), key(name))
            if has_figures or is_named:
                yield _Row(name, sheet, number, sheet.place(number, left), columns, mark)
    if not columns:
        raise InputError(f"sheet {sheet.name}: no row of headings names its charges.")


def _columns(sheet: Sheet, row: int, texts: Mapping[int, str], adders: bool) -> dict[str, int]:
    keys = {at: key(text) for at, text in texts.items()}
    if adders:
        found = {str(at): at for at, text in keys.items() if re.search("adder|pmpanday", text)}
        return found if len(keys) > 1 else {}
    named = [
        (charge, at)
        for at, text in keys.items()
        if (charge := next((c for c, form in _CHARGES.items() if re.search(form, text)), None))
    ]
    if len(dict(named)) < 4:
        return {}
    for charge, at in named:
        if dict(named)[charge] != at:
            raise InputError(f"{sheet.place(row, at)}: two columns are for the {charge} charge.")
        if "£" in texts[at]:
            raise InputError(f"{sheet.place(row, at)}: charges must be in pence.")
    # Older schedules have no charge for exceeded capacity.
    for charge in (c for c in _CHARGES if c not in dict(named) and c != "exceeded capacity"):
        raise InputError(
            f"sheet {sheet.name}, row {row + 1}: no heading is for the {charge} charge."
        )
    return dict(named)


def _by_name(rows: Iterator[_Row]) -> dict[str, list[_Row]]:
    found: dict[str, list[_Row]] = {}
    for row in rows:
        found.setdefault(_name_key(row.name), []).append(row)
    return found


def _name_key(name: str) -> str:
    return key(name).removesuffix("withresidual").replace("aggregatedorct", "aggregated")


def _agreed(rows: Sequence[_Row]) -> dict[str, Fraction]:
    first, *others = map(_amounts, rows)
    if any(other != first for other in others):
        raise InputError(
            f"{rows[-1].place}: {quoted(rows[0].name)} is given twice, with different charges."
        )
    return first


def _amounts(row: _Row) -> dict[str, Fraction]:
    """An empty cell is a charge of nothing."""
    amounts = {}
    for charge, at in row.columns.items():
        with within(row.sheet.place(row.number, at)):
            written = as_written(row.sheet.cell(row.number, at), row.decimal_mark, True)
            if written and (
                written.unit not in ("", "p") or written.value.adjusted() not in range(-30, 12)
            ):
                raise InputError("this is not a charge in pence.")
            amounts[charge] = Fraction(written.value if written else 0)
    return amounts
