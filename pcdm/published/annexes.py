"""Finds the annexes of a schedule of charges, and the company and year that they are for."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..datasets.inputs import starting_year
from ..errors import InputError
from ..files.spreadsheets.sheets import Sheet
from ..names import key
from ..wording import quoted
from .areas import area_of

ORDINARY, LDNO, PASSED_THROUGH = 1, 4, 7
CONTENTS = {ORDINARY: "the all-the-way tariffs", LDNO: "the LDNO charges"}

# The usual sheets that have no part in the discounts. Most of a schedule's bytes are in these.
_OTHER_SHEETS = re.compile(
    r"annex[235689](?!\d).*|nodalprices|ssc.*lookup|residualchargingbands|chargecalculator"
    r"|tnuosmapping"
)
_TITLE_ROWS = 6


class Title(NamedTuple):
    """The company and year that one sheet of a schedule states."""

    sheet: str
    company: str
    year: str


def may_hold_tariffs(sheet: str) -> bool:
    """Return whether a sheet with this name is worth reading for tariffs."""
    return not _OTHER_SHEETS.fullmatch(key(sheet))


def annex(sheets: Sequence[Sheet], number: int) -> Sheet | None:
    """Return the sheet that is named as this annex, if there is one."""
    return only([s for s in sheets if re.match(rf"(?i)\s*annex\s*{number}(?!\d)", s.name)], number)


def only(found: Sequence[Sheet], number: int) -> Sheet | None:
    """Return the one sheet that was found for an annex, and refuse more than one."""
    if len(found) > 1:
        names = " and ".join(quoted(sheet.name) for sheet in found)
        raise InputError(f"the sheets {names} could each be Annex {number}. Keep one.")
    for sheet in found:
        sheet.require_whole()
    return found[0] if found else None


def company_and_year(sheets: Sequence[Sheet], notes: list[str]) -> tuple[str, str]:
    """Return the company and year that most sheets state, since one is often stale."""
    titles = [title for sheet in sheets for title in _titles(sheet)]
    if not titles:
        notes.append("The company and the year are not known, because no title states them.")
        return "", ""
    year = _commonest({title.sheet: title.year for title in titles}, notes)
    areas = {title.sheet: area_of(title.company) for title in titles if area_of(title.company)}
    area = _commonest(areas, notes) if areas else ""
    # An annex's title is preferred, as the overview may have a shorter name.
    ordered = sorted(titles, key=lambda title: not key(title.sheet).startswith("annex"))
    return next(title.company for title in ordered if area_of(title.company) == area), year


def _commonest(said: dict[str, str], notes: list[str]) -> str:
    """The answer that most sheets give, with a note on each that differs. The first wins a tie."""
    [(answer, _)] = Counter(said.values()).most_common(1)
    agreeing = ", ".join(sheet for sheet in said if said[sheet] == answer)
    notes += [
        f"Sheet {sheet} is headed {other}, but the schedule is taken to be for {answer}, as in "
        f"{agreeing}."
        for sheet, other in said.items()
        if other != answer
    ]
    return answer


def _titles(sheet: Sheet) -> Iterator[Title]:
    """Find the company and year, in a title like "X - Effective from 1 April 2022" or in cells."""
    for row in list(sheet.rows)[:_TITLE_ROWS]:
        headings = {key(ref.text): ref.column for ref in sheet.refs(row)}
        if {"companylicencename", "year"} <= headings.keys():
            company, year = (
                sheet.text(row + 1, headings[h]) for h in ("companylicencename", "year")
            )
            if start := starting_year(year):
                yield Title(sheet.name, " ".join(company.split()), f"{start}/{start + 1}")
            return
        for ref in sheet.refs(row):
            if title := re.match(r"(?is)(.+?)[\s–-]*effective\b(.*?)(20\d\d)", ref.text[:400]):
                # A charging year starts in April.
                is_early = re.search(r"(?i)\b(jan|feb|mar)|\d/0?[123]/$", title[2])
                start = int(title[3]) - bool(is_early)
                yield Title(sheet.name, " ".join(title[1].split()), f"{start}/{start + 1}")
                return
