"""Checks that each paragraph has the words that the specification was written from."""

import difflib
import re
from collections.abc import Iterator

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.dcp212.sentences import SENTENCES

from ..wording import quoted
from .findings import Recorder
from .fingerprints import Fingerprints
from .matching import Piece, restored_sentence
from .normalising import letters, marks, with_marks
from .passages import Passage, Schedule
from .schedules import Copy

_NEAR = 12  # characters either side of a sign, to show where it is
_MOST_RESTORED = 12  # the search for a changed word takes a moment, and a rewritten text has many


def check_wording(
    copy: Copy, schedule: Schedule, fingerprints: Fingerprints, record: Recorder
) -> None:
    """Compare each of a schedule's paragraphs with its expected wording."""
    is_redline = _is_redline(schedule, fingerprints)
    line, tried = min(p.start for p in schedule.paragraphs.values()), 0
    for number in fingerprints.paragraphs:
        if is_absent(schedule, number):
            _absent(number, line, fingerprints, record.about(number))
            continue
        passage = schedule.paragraphs[number]
        line = passage.start
        for piece in schedule.pieces[number]:
            if not piece.agrees:
                tried += 1
                _differ(copy, passage, piece, record.about(number), search=tried <= _MOST_RESTORED)
            elif piece.struck and not is_redline:
                _differ_in_struck_words(passage, piece, record.about(number))
            elif piece.sentences[0].length:
                record.agree(piece.sentences[0].name)
    if is_redline:
        _note_mixture(schedule, record)


def is_absent(schedule: Schedule, number: str) -> bool:
    """Return whether a schedule lacks a paragraph, or marks it as deleted or not used."""
    passage = schedule.paragraphs.get(number)
    return not passage or with_marks(passage.text).strip("[]") in ("", "notused", "deleted")


def _absent(number: str, line: int, fingerprints: Fingerprints, record: Recorder) -> None:
    known = next((paragraph for paragraph in PARAGRAPHS if paragraph.number == number), None)
    if known and known.struck_out:
        record.note(
            f"Schedule {record.schedule} has no {number}, which may have been struck out whole."
        )
    elif names := [
        sentence.name for sentence in fingerprints.paragraphs[number] if sentence.length
    ]:
        subject = quoted(known.subject) if known else "one"
        record.differ(line, number, "no such paragraph", subject, resting_on(names))


def resting_on(names: list[str]) -> list[str]:
    """The inputs, formulas and tables that rest on these sentences."""
    ties = (SENTENCES.get(name, ()) for name in names)
    return list(dict.fromkeys(name for tie in ties if not isinstance(tie, str) for name in tie))


def _differ(copy: Copy, passage: Passage, piece: Piece, record: Recorder, *, search: bool) -> None:
    text, names = passage.text[piece.start : piece.end], [s.name for s in piece.sentences]
    first = passage.line_at(piece.start + len(text) - len(text.lstrip()))
    if not names:
        beside = _neighbours(copy.schedules[record.schedule].pieces[passage.name], piece)
        record.differ(
            first,
            passage.name,
            f"{quoted(text.strip())} as well",
            "no such words",
            resting_on(beside),
        )
        return
    subject, resting = f"{passage.name} (sentence {', '.join(names)})", resting_on(names)
    if piece.other_marks:
        _differ_in_marks(passage, piece, subject, record)
        return
    expected = _in_another_schedule(copy, passage.name, piece)
    if expected is None and search and len(names) == 1:
        every = (p.text for s in copy.schedules.values() for p in s.paragraphs.values())
        words = {
            word for each in every for word in re.findall(r"[^\s.,;:\[\]“”]+(?:\.\d\w*)?", each)
        }
        expected = restored_sentence(
            text, piece.sentences[0], words | {w.strip("()") for w in words}
        )
    changes = list(_changes(text, expected)) if expected and letters(text) else []
    for offset, theirs, ours in changes:
        record.differ(
            passage.line_at(piece.start + offset), subject, theirs, f"{ours} there", resting
        )
    if not changes:
        last = passage.line_at(max(piece.start, piece.start + len(text.rstrip()) - 1))
        span = f" on lines {first} to {last}" if last > first else ""
        theirs = f"{quoted(text.strip())}{span}" if letters(text) else "no such sentence"
        record.differ(first, subject, theirs, "other words" if letters(text) else "one", resting)


def _differ_in_marks(passage: Passage, piece: Piece, subject: str, record: Recorder) -> None:
    text = passage.text[piece.start : piece.end]
    places = [at for at, _ in marks(text)]
    near = "; ".join(quoted(text[max(at - _NEAR, 0) : at + _NEAR].strip()) for at in places)
    record.differ(
        passage.line_at(piece.start + (places[0] if places else len(text) - len(text.lstrip()))),
        subject,
        f"these signs: {near}" if places else f"no sign in {quoted(text.strip())}",
        "the same words, with other dashes, brackets or signs",
        resting_on([piece.sentences[0].name]),
    )


def _neighbours(found: list[Piece], piece: Piece) -> list[str]:
    at = found.index(piece)
    return [s.name for near in found[max(at - 1, 0) : at + 2] for s in near.sentences]


def _in_another_schedule(copy: Copy, number: str, piece: Piece) -> str | None:
    for schedule in copy.schedules.values():
        same = [
            p
            for p in schedule.pieces.get(number, ())
            if p.agrees and p.sentences[0] in piece.sentences
        ]
        if len(same) == len(piece.sentences):
            return schedule.paragraphs[number].text[same[0].start : same[-1].end]
    return None


def _changes(text: str, expected: str) -> Iterator[tuple[int, str, str]]:
    """Where the words differ, with what the copy has and what was expected."""
    theirs, ours = list(re.finditer(r"\S+", text))[:2000], expected.split()
    matcher = difflib.SequenceMatcher(
        None, [letters(w[0]) for w in theirs], list(map(letters, ours)), False
    )
    for _, a, b, c, d in matcher.get_opcodes():
        found, wanted = " ".join(word[0] for word in theirs[a:b]), " ".join(ours[c:d])
        if letters(found) != letters(wanted):
            shown = (
                quoted(words.strip(".,;:")) if words else "nothing" for words in (found, wanted)
            )
            yield theirs[min(a, len(theirs) - 1)].start(), next(shown), next(shown)


def _is_redline(schedule: Schedule, fingerprints: Fingerprints) -> bool:
    """Return whether a schedule is a redline, that is, has most of the struck words.

    In any other copy, the struck words that are present count as live.
    """
    pieces = [piece for found in schedule.pieces.values() for piece in found]
    unknown = {s.name for piece in pieces if not piece.agrees for s in piece.sentences}
    sentences = (s for number in schedule.pieces for s in fingerprints.paragraphs.get(number, ()))
    expected = sum(len(each.struck) for each in sentences if each.name not in unknown)
    return 2 * sum(len(piece.struck) for piece in pieces if piece.agrees) > expected


def _differ_in_struck_words(passage: Passage, piece: Piece, record: Recorder) -> None:
    name = piece.sentences[0].name
    for start, end in piece.struck:
        record.differ(
            passage.line_at(start),
            f"{passage.name} (sentence {name})",
            f"{quoted(passage.text[start:end].strip())}, although it has dropped most struck words",
            "that struck out",
            resting_on([name]),
        )


def _note_mixture(schedule: Schedule, record: Recorder) -> None:
    """Warns if a redline has lost a few struck words, since the rest may be meant as live."""
    agreeing = [
        (n, piece) for n, found in schedule.pieces.items() for piece in found if piece.agrees
    ]
    remaining = [
        f"{quoted(schedule.paragraphs[number].text[a:b].strip())} (line "
        f"{schedule.paragraphs[number].line_at(a)})"
        for number, piece in agreeing
        for a, b in piece.struck
    ]
    if remaining and len(remaining) < sum(len(piece.sentences[0].struck) for _, piece in agreeing):
        note = (
            f"Schedule {record.schedule} has dropped some of the words that pcdm treats as struck "
            "out. It still has these, which are treated as struck out too: "
            f"{'; '.join(remaining)}."
        )
        for number in dict.fromkeys(number for number, piece in agreeing if piece.struck):
            record.about(number).note(note)
