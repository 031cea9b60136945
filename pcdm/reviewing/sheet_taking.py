"""Decides what the verdicts in reviewers' sheets add to a review.

Sheets come back late, twice and out of order. An objection is always recorded, but a verdict ends
only the objections that its own sheet showed, since any other sheet may be an older copy.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from ..errors import InputError
from ..wording import quoted
from .review_items import Review, method_and_reading
from .sheet_reading import Answer, answers_in
from .signoff_file import SignOff, as_saved
from .signoffs import SignOffState, UnderReview, ending


@dataclass
class Taken:
    """The new sign-offs in some sheets.

    `repeated` counts those that the file already has, and `stale` says why other rows sign nothing.
    """

    new: list[SignOff] = field(default_factory=list)
    repeated: int = 0
    stale: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def taken_from(
    paths: Sequence[Path], review: Review, earlier: Sequence[SignOff], name: str, day: date
) -> Taken:
    """Decide what some sheets add to a review. `name` is used for rows that have none."""
    taken = Taken()
    answers = [each for path in paths for each in answers_in(path, name, taken.notes)]
    _refuse_contradictions(answers)
    for answer in answers:
        if reason := _out_of_date(answer, review, day):
            taken.stale.append(f"{answer.place}: {reason}")
        else:
            _take(answer, _sign_off(answer, review, day), review.under_review, earlier, taken)
    return taken


def _sign_off(answer: Answer, review: Review, day: date) -> SignOff:
    """Make a sign-off from a row, of the words, formulas and figures that the row showed."""
    key = answer.key
    method, reading = method_and_reading(key.model)
    signed = review.sign_off(key.part, answer.name, day, answer.verdict, answer.comment)
    return as_saved(
        replace(
            signed,
            words=key.words,
            formulas=key.formulas,
            rests_on=key.rests_on,
            method=method,
            reading=reading,
            sheet=key.sheet,
            figures=key.figures,
        )
    )


def _out_of_date(answer: Answer, review: Review, day: date) -> str:
    key, under_review = answer.key, review.under_review
    is_known = key.part in under_review.parts
    changed = under_review.changes_since(_sign_off(answer, review, day)) if is_known else ["words"]
    if not changed:
        return ""
    reason = (
        f"{key.part} is not signed, since its {changed[0]} have changed since the sheet was made."
    )
    if key.model != str(review.model):
        reason += f" It was made for {key.model}."
    if answer.verdict != "agree":
        reason += (
            f" {answer.name}'s objection is NOT recorded: run this again with the options and the "
            "legal text that made the sheet."
        )
    return reason


def _take(
    answer: Answer,
    signed: SignOff,
    under_review: UnderReview,
    earlier: Sequence[SignOff],
    taken: Taken,
) -> None:
    history, part = [*earlier, *taken.new], signed.part
    states, seen = under_review.states(part, history), answer.key.seen.split()
    own = [each for each in states if each.sign_off.name == signed.name]
    ended = [each for each in under_review.ended_by(signed, history) if each.label in seen]
    is_in_force = any(_says_the_same(each.sign_off, signed) for each in own)
    if any(_says_the_same(each, signed) and each.sheet == signed.sheet for each in history):
        taken.repeated += 1
        if not is_in_force:
            taken.notes.append(
                f"{answer.place}: this verdict was recorded before, and a later one has replaced "
                "it. To go back to it, give it in a new sheet."
            )
    elif signed.verdict == "agree" and (unseen := _unseen(own, signed, seen)):
        taken.stale.append(
            f"{answer.place}: {part} is not signed, since this sheet may be older than "
            f"{signed.name}'s objection of {unseen[0].sign_off.date}. To withdraw that, agree in a "
            "new sheet, or with --verdict."
        )
    elif signed.verdict == "agree" and is_in_force and not any(each.outcome for each in own):
        taken.repeated += 1
    else:
        taken.new.append(ending(signed, ended))


def _unseen(
    own: Sequence[SignOffState], signed: SignOff, seen: Sequence[str]
) -> list[SignOffState]:
    """The reviewer's objections, open or closed, that an agreement would cover but never showed."""
    return [
        each
        for each in own
        if each.outcome and not each.changed and each.label not in seen
        if signed.sentence in ("", each.sign_off.sentence)
    ]


def _says_the_same(one: SignOff, other: SignOff) -> bool:
    fields = "part", "name", "verdict", "comment", "words", "formulas", "rests_on"
    return all(getattr(one, name) == getattr(other, name) for name in fields)


def _refuse_contradictions(answers: Sequence[Answer]) -> None:
    """Refuse two copies of a sheet that disagree, since nothing shows which is the later."""
    first: dict[tuple[str, str, str], Answer] = {}
    for answer in answers:
        other = first.setdefault((answer.name, answer.key.part, answer.key.sheet), answer)
        if (other.verdict, other.comment) != (answer.verdict, answer.comment):
            raise InputError(
                f"{answer.place}: {quoted(answer.name)} gives a different answer on "
                f"{answer.key.part} at {other.place}. Keep one."
            )
