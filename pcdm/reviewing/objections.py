"""Follows each objection through the history of a review, to see whether and how it ended.

An objection is a verdict of `disagree` or `query`. It ends only if a later sign-off names it in
`ends`, which is decided once, when that sign-off is made: see `UnderReview.ended_by`.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..legal_text.normalising import fingerprint
from .signoff_file import CLOSE, SignOff

OBJECTIONS = ("disagree", "query")
_WITHOUT_ENDS = ("", "0.1.0")  # the versions whose sign-offs do not say what they end
_LABEL_LENGTH = 8


class HistoryEntry(NamedTuple):
    """A sign-off in a paragraph's history. `label` identifies it wherever it is in the file."""

    sign_off: SignOff
    label: str
    ended_by: SignOff | None = None

    @property
    def is_open(self) -> bool:
        """Whether this is an objection that nothing has ended."""
        return self.sign_off.verdict in OBJECTIONS and self.ended_by is None


def outcome_of(ending: SignOff) -> str:
    """Return whether a sign-off withdraws, replaces or closes the objections that it ends."""
    return {"agree": "withdrawn", CLOSE: "closed"}.get(ending.verdict, "replaced")


def history_of(paragraph: str, sign_offs: Sequence[SignOff]) -> list[HistoryEntry]:
    """The sign-offs of a paragraph and its sentences, in order."""
    own = [each for each in sign_offs if each.paragraph == paragraph]
    entries: list[HistoryEntry] = []
    for signed, label in zip(own, _labels(own), strict=True):
        entries = [
            each._replace(ended_by=signed) if each.is_open and _ends(signed, each) else each
            for each in entries
        ]
        entries.append(HistoryEntry(signed, label))
    return entries


def is_same_reading(objection: SignOff, reading: str) -> bool:
    """Return whether an objection was made under this reading.

    One from an older release counts under any reading, because the readings have since changed.
    """
    return objection.reading == reading or objection.version in _WITHOUT_ENDS


def _labels(sign_offs: Sequence[SignOff]) -> Iterator[str]:
    seen = Counter[str]()
    for s in sign_offs:
        said = repr([s.part, s.name, str(s.date), s.verdict, s.comment, s.words, s.formulas])
        seen[said] += 1  # the same objection may be raised again on the same day
        yield fingerprint(f"{said} {seen[said]}")[:_LABEL_LENGTH]


def _ends(later: SignOff, objection: HistoryEntry) -> bool:
    earlier = objection.sign_off
    if later.version not in _WITHOUT_ENDS:
        is_entitled = later.verdict == CLOSE or later.name == earlier.name
        return is_entitled and objection.label in later.ends.split()
    if later.name != earlier.name:
        return False
    if earlier.sentence and not later.sentence:  # the two have no digest in common
        return (later.method, later.reading) == (earlier.method, earlier.reading)
    digests = later.sentence, later.words, later.formulas
    is_same = digests == (earlier.sentence, earlier.words, earlier.formulas)
    return is_same and earlier.rests_on in ("", later.rests_on)
