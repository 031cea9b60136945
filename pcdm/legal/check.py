"""Checks a specification against a copy of the legal text."""

import difflib
import re
from pathlib import Path

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.notation import Specification

from ..names import key
from ..wording import quoted
from .document import Passage, Schedule, read_schedules
from .findings import Findings, Recorder
from .formula_check import check_formulas
from .table_check import check_tables
from .terms import term_key

WRITTEN_OUT = ("25.14B", "25.17")
_MOST_WORDS = 3000  # comparing two paragraphs takes time that grows with the square of this


def check_text(path: Path, spec: Specification) -> Findings:
    findings = Findings()
    schedules = read_schedules(path)
    for schedule in schedules.values():
        if not schedule.paragraphs:
            findings.differences.append(f"Schedule {schedule.number} is not in the text.")
            continue
        record = Recorder(findings, schedule.number)
        _check_paragraphs(schedule, record)
        _check_terms(schedule, spec, record)
        check_tables(schedule, spec, record)
        check_formulas(schedule, spec, record)
    _check_agreement(*schedules.values(), findings=findings)
    return findings


def prose_paragraphs() -> list[str]:
    """The paragraphs whose rule is given in words, which only a person can check."""
    return [p.number for p in PARAGRAPHS if p.in_text and p.number not in WRITTEN_OUT]


def _check_paragraphs(schedule: Schedule, record: Recorder) -> None:
    known = {paragraph.number: paragraph for paragraph in PARAGRAPHS}
    for passage in schedule.paragraphs:
        record.count("Numbered paragraphs")
        paragraph = known.get(passage.name)
        if paragraph is None:
            record.differ(passage.start, passage.name, "this paragraph", "none with that number")
        elif passage is not schedule.paragraph(passage.name) and not paragraph.deleted:
            record.differ(passage.start, passage.name, "this paragraph twice", "it once")
    line = schedule.paragraphs[0].start
    for paragraph in PARAGRAPHS:
        if found := schedule.paragraph(paragraph.number):
            line = found.start
        elif paragraph.in_text and not paragraph.struck_out:
            record.differ(line, paragraph.number, "no such paragraph", quoted(paragraph.subject))


def _check_terms(schedule: Schedule, spec: Specification, record: Recorder) -> None:
    known = set(map(term_key, spec.terms))
    seen = set()
    for passage in schedule.paragraphs:
        for found in re.finditer(r"\[([^\[\]]{1,200})\]", passage.text):
            term = term_key(found[1])
            if term not in known:
                record.differ(
                    passage.line_at(found.start()), passage.name, found[0], "no such term"
                )
            if term not in seen:
                record.count("Bracketed defined terms")
            seen.add(term)


def _check_agreement(first: Schedule, second: Schedule, *, findings: Findings) -> None:
    """One specification serves both schedules only while their words agree.

    Words that are merely added may be a page header, so they get a note and do not fail the check.
    """
    for paragraph in PARAGRAPHS:
        one, other = first.paragraph(paragraph.number), second.paragraph(paragraph.number)
        if not (one and other):
            continue
        Recorder(findings, second.number).count("Paragraphs compared with the other schedule")
        ours, theirs = _words(one), _words(other)
        matcher = difflib.SequenceMatcher(None, [w for w, _ in ours], [w for w, _ in theirs], False)
        for change, a, b, c, d in matcher.get_opcodes():
            left, right = (
                " ".join(word for word, _ in words) for words in (ours[a:b], theirs[c:d])
            )
            if key(left) != key(right):
                (findings.differences if change == "replace" else findings.notes).append(
                    f"line {ours[a][1]}, Schedule {first.number}, {paragraph.number} has "
                    f"{quoted(left)} where line {theirs[c][1]}, Schedule {second.number} has "
                    f"{quoted(right)}."
                )


def _words(passage: Passage) -> list[tuple[str, int]]:
    """Each word with its line, and then an empty word to mark the end."""
    words = [(w, line.number) for line in passage.lines for w in re.findall(r"[^\W_]+", line.text)]
    return [*words[:_MOST_WORDS], ("", passage.lines[-1].number)]
