"""Reads the verdicts in a workbook that reviewers have signed in."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, within
from ..files import limits
from ..files.cells import BadCell
from ..files.spreadsheets.sheets import STRUCK, CellRef, Sheet
from ..files.spreadsheets.workbooks import read_sheets
from ..names import key
from ..wording import briefly, quoted
from .sheet import (
    COLUMNS,
    COMMENT,
    CONTINUED,
    FORMULAS,
    KEY,
    PARAGRAPH,
    REVIEWER,
    SENTENCE,
    VERDICT,
    WORDS,
)
from .sheet_key import Key, shown_digest
from .signoff_file import VERDICTS

_HEADINGS = {key(heading): heading for heading in COLUMNS}
_CONTINUATION = re.compile(rf"({'|'.join(COLUMNS)}), {CONTINUED} (\d{{1,4}})")
_NEEDED = (PARAGRAPH, VERDICT, REVIEWER, COMMENT, WORDS, FORMULAS, KEY)
_VERDICTS = {key(word): verdict for verdict, past in VERDICTS.items() for word in (verdict, past)}


class Answer(NamedTuple):
    """One reviewer's verdict in one row of a sheet."""

    place: str
    key: Key
    name: str
    verdict: str
    comment: str


def answers_in(path: Path, name: str, notes: list[str]) -> list[Answer]:
    """Read the verdicts in a workbook, and refuse them all if any row is not understood.

    `name` is used for rows that do not name their reviewer.
    """
    answers, problems = [], list[str]()
    with within(path):
        sheets = read_sheets(limits.read_bytes(path))
        headed = [(sheet, row) for sheet in sheets if (row := _heading_row(sheet)) is not None]
        if not headed:
            raise InputError(
                f"no sheet has the headings {', '.join(_NEEDED)}. Make one with --sheet."
            )
        for sheet, top in headed:
            sheet.require_whole()
            columns = _columns(sheet, top)
            notes += (f"{path}: {note}" for note in _unread(sheet, top, columns))
            for row in sorted(number for number in sheet.rows if number > top):
                cells = {
                    heading: CellRef(sheet, row, column) for heading, column in columns.items()
                }
                try:
                    if answer := _answer(cells, name):
                        answers.append(answer._replace(place=f"{path}: {answer.place}"))
                except InputError as error:
                    problems += error.problems
        if problems:
            raise InputError(*problems)
    return answers


def _heading_row(sheet: Sheet) -> int | None:
    for row in sorted(sheet.rows):
        headings = {_HEADINGS.get(key(ref.text)) for ref in sheet.refs(row)}
        if len(headings.intersection(_NEEDED)) > len(_NEEDED) / 2:
            return row
    return None


def _columns(sheet: Sheet, top: int) -> dict[str, int]:
    columns: dict[str, int] = {}
    for ref in sheet.refs(top):
        heading = _HEADINGS.get(key(ref.text)) or (_CONTINUATION.fullmatch(ref.text) and ref.text)
        if heading and columns.setdefault(heading, ref.column) != ref.column:
            raise InputError(
                f"{ref.place}: two columns are headed {heading}. For a second reviewer, copy the "
                "row or the file."
            )
    if lacking := [heading for heading in _NEEDED if heading not in columns]:
        raise InputError(f"{sheet.place(top, 0)}: no column in this row is headed {lacking[0]}.")
    return columns


def _unread(sheet: Sheet, top: int, columns: Mapping[str, int]) -> Iterator[str]:
    own = {column for row in sheet.rows if row > top for column in sheet.filled(row)}
    if added := sorted(own - set(columns.values())):
        names = [quoted(sheet.text(top, column)) or sheet.place(top, column) for column in added]
        yield f"These columns were added to the sheet, and are not recorded: {briefly(names, 6)}."
    if sheet.comments:
        places = [sheet.place(*at) for at in sheet.comments]
        yield f"Only the column {COMMENT} is recorded, and not the notes on {briefly(places)}."


def _answer(cells: Mapping[str, CellRef], name: str) -> Answer | None:
    verdict, reviewer, comment = (_text(cells[each]) for each in (VERDICT, REVIEWER, COMMENT))
    if not verdict and not comment:
        return None
    for cell in (cells[each] for each in (VERDICT, REVIEWER, COMMENT)):
        if (cell.row, cell.column) in cell.sheet.struck:
            raise InputError(f"{cell.place}: {STRUCK.cause}")
    place = cells[VERDICT].place
    if key(verdict) not in _VERDICTS or not verdict.isalpha():
        found = f"{quoted(verdict)} is no verdict" if verdict else "a comment has no verdict"
        raise InputError(f"{place}: {found}. Pick {' or '.join(VERDICTS)}.")
    if not (reviewer or name):
        raise InputError(f"{cells[REVIEWER].place}: a verdict needs a name, here or with --name.")
    return Answer(place, _key(cells), reviewer or name, _VERDICTS[key(verdict)], comment)


def _text(cell: CellRef) -> str:
    if isinstance(cell.value, BadCell):
        raise InputError(f"{cell.place}: {cell.value.cause}")
    if cell.sheet.merged_into(cell.row, cell.column):
        raise InputError(f"{cell.place}: it is merged with another. Give each row its own.")
    return unicodedata.normalize("NFC", " ".join(cell.text.split()))


def _key(cells: Mapping[str, CellRef]) -> Key:
    """Read a row's key, and check that the rest of the row is as pcdm wrote it."""
    if (found := Key.parsed(_text(cells[KEY]))) is None:
        raise InputError(f"{cells[KEY].place}: this is not the key that pcdm wrote for the row.")
    number, typed = found.part.partition("/")[0], cells[PARAGRAPH].value
    # A spreadsheet may have made a number of 25.10. The key says which paragraph it was.
    is_that_number = isinstance(typed, Decimal) and number in (str(typed), f"{typed}0")
    sentence = _text(cells[SENTENCE]) if SENTENCE in cells else ""
    if (_text(cells[PARAGRAPH]) != number and not is_that_number) or sentence not in (
        "",
        found.part,
    ):
        raise InputError(
            f"{cells[PARAGRAPH].place}: the key in this row is for {found.part}. Were only some "
            "columns sorted?"
        )
    if shown_digest(f"{_whole(cells, WORDS)} {_whole(cells, FORMULAS)}") != found.shown:
        raise InputError(
            f"{cells[WORDS].place}: the words or formulas here are not those that pcdm wrote for "
            f"{found.part}. Put any remark under {COMMENT}."
        )
    return found


def _whole(cells: Mapping[str, CellRef], heading: str) -> str:
    """A column's text, with that of the columns which continue it."""
    matches = filter(None, map(_CONTINUATION.fullmatch, cells))
    later = sorted((int(each[2]), each[0]) for each in matches if each[1] == heading)
    return " ".join(_text(cells[each]) for each in (heading, *(name for _, name in later)))
