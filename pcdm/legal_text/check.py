"""Compares a copy of the legal text with a specification. No other module judges a copy."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.notation import Specification

from ..wording import briefly, quoted
from .findings import EVERY_PARAGRAPH, Recorder, TextFindings
from .fingerprints import Fingerprints, known_asides, read_fingerprints
from .formula_check import check_formulas
from .lines import Line, text_of
from .passages import Schedule
from .schedules import Copy, read_copy
from .segmenting import aside_digest
from .table_check import check_tables
from .terms import term_key
from .wording_check import check_wording

WRITTEN_OUT = ("25.14B", "25.17")
# These are counted beside the rest, but show nothing about a formula.
BOOKKEEPING = NUMBERED, COMPARED = (
    "Numbered paragraphs",
    "Paragraphs compared with the other schedule",
)
BETWEEN_PARAGRAPHS = "Between paragraphs"
_NEAR = 5  # lines, within which a picture or the like may belong to a paragraph
_QUOTED_WHOLE = 600  # characters. A longer stretch, such as another schedule, is given by its ends.


def check_text(
    path: Path, spec: Specification, fingerprints: Fingerprints | None = None
) -> TextFindings:
    """Compare a copy of the legal text with a specification and the expected wording."""
    fingerprints = fingerprints or read_fingerprints()
    copy = read_copy(path, fingerprints)
    findings = TextFindings(
        copy, fingerprints, not_looked_at=list(_not_looked_at(copy, fingerprints))
    )
    _place_remarks(copy, findings)
    for number, schedule in copy.schedules.items():
        if not schedule.paragraphs:
            findings.placed.append((EVERY_PARAGRAPH, f"Schedule {number} is not in the text."))
            continue
        record = Recorder(findings, number)
        record.count(NUMBERED, schedule.starts)
        _check_number(schedule, record)
        _check_between_paragraphs(schedule, fingerprints, record)
        _check_other_paragraphs(schedule, fingerprints, record)
        _check_terms(schedule, spec, record)
        check_tables(schedule, spec, record)
        check_formulas(schedule, spec, record)
        check_wording(copy, schedule, fingerprints, record)
    (_, first), (last, second) = copy.schedules.items()
    # Both are compared with the same fingerprints, and so with each other.
    Recorder(findings, last).count(COMPARED, len(first.pieces.keys() & second.pieces))
    for run in copy.extra:
        starts = [*(p.start for p in run.paragraphs.values()), *(d.number for d in run.directions)]
        under = f", under Schedule {run.number}" if run.number else ""
        text = f"line {min(starts)}: these paragraphs appear here for a third time{under}."
        findings.placed.append((EVERY_PARAGRAPH, text))
    return findings


def prose_paragraphs() -> list[str]:
    """The paragraphs whose rule is given in words, which only a person can check."""
    return [p.number for p in PARAGRAPHS if p.in_text and p.number not in WRITTEN_OUT]


def _place_remarks(copy: Copy, findings: TextFindings) -> None:
    """File each of the document's remarks under the paragraph or table that it belongs to."""
    owners = {
        line.number: passage.after or passage.name
        for schedule in copy.schedules.values()
        for passage in (*schedule.paragraphs.values(), *schedule.tables.values())
        for line in passage.lines
    }
    for line, remark in copy.remarks:
        text = f"line {line}: {remark}" if line else remark
        earlier = max((number for number in owners if number <= line), default=0)
        if not line or line < min(owners, default=0) <= line + _NEAR:
            findings.placed_notes.append((EVERY_PARAGRAPH, text))
        elif earlier and line - earlier <= _NEAR:
            findings.placed_notes.append((owners[earlier], text))
        else:
            findings.not_looked_at.append(f"Outside the paragraphs that are checked, {text}")


def _check_number(schedule: Schedule, record: Recorder) -> None:
    if not schedule.number:
        record.note(
            f"The paragraphs that pcdm takes to be Schedule {record.schedule} have no heading "
            "that says so."
        )
    elif schedule.number != record.schedule:
        line = (
            schedule.named.number
            if schedule.named
            else schedule.paragraphs[next(iter(schedule.paragraphs))].start
        )
        record.differ(
            line, "its number", f"Schedule {schedule.number}", f"Schedule {record.schedule}"
        )


def _check_between_paragraphs(
    schedule: Schedule, fingerprints: Fingerprints, record: Recorder
) -> None:
    """Checks the lines outside any paragraph.

    In a drafting they are differences. The whole agreement has many, which are set aside.
    """
    between = record.about(BETWEEN_PARAGRAPHS)
    for direction in schedule.directions:
        if aside_digest(direction) in known_asides(fingerprints):
            continue
        if fingerprints.asides:
            between.differ(direction.number, "a direction", quoted(direction.text), "other words")
        else:
            record.pass_over(_quotation([direction]))
    if schedule.named and not schedule.directions:
        record.pass_over(_quotation([schedule.named]))
    for stretch in ([line for line in each if line.text] for each in schedule.loose):
        if stretch and schedule.directions:
            theirs = f"{quoted(text_of(stretch))} as well"
            between.differ(stretch[0].number, "outside its paragraphs", theirs, "no such words")
        elif stretch:
            record.pass_over(_quotation(stretch))


def _check_other_paragraphs(
    schedule: Schedule, fingerprints: Fingerprints, record: Recorder
) -> None:
    """Reports a paragraph that we lack, unless it is one that DCP 212 leaves as it was."""
    unamended = set() if schedule.directions else {p.number for p in PARAGRAPHS if not p.in_text}
    for number, passage in schedule.paragraphs.items():
        if number in fingerprints.paragraphs:
            continue
        if number in unamended:
            record.pass_over(_quotation(passage.lines))
        else:
            theirs = f"this paragraph, {quoted(passage.text)}"
            record.about(number).differ(passage.start, number, theirs, "none with that number")


def _check_terms(schedule: Schedule, spec: Specification, record: Recorder) -> None:
    known = set(map(term_key, spec.terms))
    seen = set()
    for passage in filter(None, map(schedule.live, schedule.pieces)):
        for found in re.finditer(r"\[([^\[\]]{1,200})\]", passage.text):
            term = term_key(found[1])
            is_unknown = term not in known and term not in ("deleted", "notused")
            if is_unknown:
                record.about(passage.name).differ(
                    passage.line_at(found.start()), passage.name, found[0], "no such term"
                )
            if term not in seen:
                record.count("Bracketed defined terms", failed=is_unknown)
            seen.add(term)


def _not_looked_at(copy: Copy, fingerprints: Fingerprints) -> Iterator[str]:
    for paragraph in PARAGRAPHS:
        if paragraph.number not in fingerprints.paragraphs:
            why = paragraph.without_formula
            if any(paragraph.number in each.paragraphs for each in copy.schedules.values()):
                why = (
                    "It is in this copy, and was not checked. pcdm's tables for it are taken from "
                    "practice, and may contradict it."
                )
            yield f"{paragraph.number}, {paragraph.subject}. {why}"
    yield from map(_quotation, copy.outside)
    if templates := {re.sub(r"\d+", "#", line.text): line for line in reversed(copy.running_lines)}:
        listed = (f"{line.text!r} (line {line.number})" for line in sorted(templates.values()))
        count = len(copy.running_lines)
        yield f"Page headers and footers, on {count} line(s): {'; '.join(listed)}."
    for line, reason in copy.set_aside:
        yield f"{line.text!r} (line {line.number}), {reason}."
    sentences = (each for found in fingerprints.paragraphs.values() for each in found)
    if unmarked := [each.name for each in sentences if each.length and not each.marks]:
        yield (
            f"Square brackets, dashes and unusual signs in {briefly(unmarked)}. The fingerprints "
            "are too old to cover them: make them again with `pcdm fingerprint`."
        )
    struck_by = fingerprints.struck_by
    yield f"Whether the words that pcdm treats as struck out really are. That is {struck_by}."


def _quotation(lines: Sequence[Line]) -> str:
    first, last, text = lines[0].number, lines[-1].number, text_of(lines)
    place = f"Line {first}" if first == last else f"Lines {first} to {last}"
    half = _QUOTED_WHOLE // 2
    words = repr(text) if len(text) <= _QUOTED_WHOLE else f"{text[:half]!r} to {text[-half:]!r}"
    return f"{place}, outside the paragraphs that are checked: {words}."
