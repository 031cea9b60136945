"""Takes the verdicts back from a workbook that reviewers have signed in."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, within
from ..files import limits
from ..files.cells import Fault
from ..files.spreadsheets.sheets import CellRef, Sheet
from ..files.spreadsheets.workbooks import read_sheets
from ..names import key
from ..wording import briefly, quoted
from .review_items import Review
from .sheet import (
    COLUMNS,
    COMMENT,
    FORMULAS,
    KEY,
    KEY_FORMAT,
    PARAGRAPH,
    REVIEWER,
    SENTENCE,
    VERDICT,
    WORDS,
    Key,
    shown_digest,
)
from .signoff_file import VERDICTS, SignOff, as_saved

_HEADINGS = {key(heading): heading for heading in COLUMNS}
_NEEDED = (PARAGRAPH, VERDICT, REVIEWER, COMMENT, WORDS, FORMULAS, KEY)
_VERDICTS = {key(word): verdict for verdict, past in VERDICTS.items() for word in (verdict, past)}


class Answer(NamedTuple):
    place: str
    key: Key
    name: str
    verdict: str
    comment: str


@dataclass
class Taken:
    """`stale` says why rows sign nothing. `repeated` counts those that the file has already."""

    new: list[SignOff] = field(default_factory=list)
    repeated: int = 0
    stale: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def taken_from(
    paths: Sequence[Path], review: Review, earlier: Sequence[SignOff], name: str, day: date
) -> Taken:
    """`name` is for rows that have none. Any row that is not understood refuses them all."""
    taken = Taken()
    answers = [each for path in paths for each in answers_in(path, name, taken.notes)]
    _refuse_contradictions(answers)
    known = {_substance(each) for each in earlier}
    for place, signed_key, *verdict in answers:
        part, under_review = signed_key.part, review.under_review
        now = under_review.digests(part) if part in under_review.parts else {}
        if not now or any(getattr(signed_key, what) != digest for what, digest in now.items()):
            what = "formulas" if now.get("words") == signed_key.words else "words"
            advice = (
                f" It was made for {signed_key.model}."
                if signed_key.model != str(review.model)
                else ""
            )
            taken.stale.append(
                f"{place}: {part} is not signed, since its {what} have changed since the sheet was "
                f"made.{advice}"
            )
            continue
        signed = as_saved(review.sign_off(part, verdict[0], day, *verdict[1:]))
        if _substance(signed) not in known:
            known.add(_substance(signed))
            taken.new.append(signed)
            continue
        taken.repeated += 1
        standing = under_review.states(part, [*earlier, *taken.new])
        if all(_substance(state.sign_off) != _substance(signed) for state in standing):
            taken.notes.append(
                f"{place}: this was taken before, and a later verdict stands. To go back to it, "
                "change its comment."
            )
    return taken


def _substance(signed: SignOff) -> SignOff:
    return replace(signed, date=date.min, version="", method="", reading="")


def has_work_in_it(path: Path) -> bool:
    """Whether a file is anything but a sheet in which nobody has signed or written."""
    notes: list[str] = []
    try:
        return bool(answers_in(path, "", notes) or notes)
    except InputError:
        return True


def answers_in(path: Path, name: str, notes: list[str]) -> list[Answer]:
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
        heading = _HEADINGS.get(key(ref.text))
        if heading and columns.setdefault(heading, ref.column) != ref.column:
            raise InputError(
                f"{ref.place}: {heading} heads two columns. For a second reviewer, copy the row or "
                "the file."
            )
    if lacking := [heading for heading in _NEEDED if heading not in columns]:
        raise InputError(f"{sheet.place(top, 0)}: no column in this row is headed {lacking[0]}.")
    return columns


def _unread(sheet: Sheet, top: int, columns: Mapping[str, int]) -> Iterator[str]:
    own = {column for row in sheet.rows if row > top for column in sheet.filled(row)}
    if added := sorted(own - set(columns.values())):
        names = [quoted(sheet.text(top, column)) or sheet.place(top, column) for column in added]
        yield f"These columns are your own, and are not taken: {briefly(names, 6)}."
    if sheet.comments:
        places = [sheet.place(*at) for at in sheet.comments]
        yield f"Only the column {COMMENT} is taken, and not the notes on {briefly(places)}."


def _answer(cells: Mapping[str, CellRef], name: str) -> Answer | None:
    verdict, reviewer, comment = (_text(cells[each]) for each in (VERDICT, REVIEWER, COMMENT))
    if not verdict and not comment:
        return None
    place = cells[VERDICT].place
    if key(verdict) not in _VERDICTS or not verdict.isalpha():
        found = f"{quoted(verdict)} is no verdict" if verdict else "a comment has no verdict"
        raise InputError(f"{place}: {found}. Pick {' or '.join(VERDICTS)}.")
    if not (reviewer or name):
        raise InputError(f"{cells[REVIEWER].place}: a verdict needs a name, here or with --name.")
    return Answer(place, _key(cells), reviewer or name, _VERDICTS[key(verdict)], comment)


def _text(cell: CellRef) -> str:
    if isinstance(cell.value, Fault):
        raise InputError(f"{cell.place}: {cell.value.cause}")
    if cell.sheet.merged_into(cell.row, cell.column):
        raise InputError(f"{cell.place}: it is merged with another. Give each row its own.")
    return unicodedata.normalize("NFC", " ".join(cell.text.split()))


def _key(cells: Mapping[str, CellRef]) -> Key:
    """The key, once the rest of the row is found to be what it was made with."""
    start, *parts = _text(cells[KEY]).split("|", len(Key._fields))
    if start != KEY_FORMAT or len(parts) != len(Key._fields):
        raise InputError(f"{cells[KEY].place}: this is not the key that pcdm wrote for the row.")
    found = Key(*parts)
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
    if shown_digest(_text(cells[WORDS]), _text(cells[FORMULAS])) != found.shown:
        raise InputError(
            f"{cells[WORDS].place}: the words or formulas here are not those that pcdm wrote for "
            f"{found.part}. Put any remark under {COMMENT}."
        )
    return found


def _refuse_contradictions(answers: Sequence[Answer]) -> None:
    first: dict[tuple[str, str], Answer] = {}
    for answer in answers:
        other = first.setdefault((answer.name, answer.key.part), answer)
        if (other.verdict, other.comment) != (answer.verdict, answer.comment):
            raise InputError(
                f"{answer.place}: {quoted(answer.name)} says something else of {answer.key.part} "
                f"at {other.place}. Keep one."
            )
