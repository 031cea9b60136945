"""Checks a specification against a copy of the legal text."""

import re
from collections.abc import Iterator
from pathlib import Path

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.notation import Specification

from ..wording import briefly, quoted
from .findings import Findings, Recorder
from .fingerprints import Fingerprints, read_fingerprints
from .formula_check import check_formulas
from .schedules import Copy, Schedule, read_copy
from .table_check import check_tables
from .terms import term_key
from .wording_check import check_wording

WRITTEN_OUT = ("25.14B", "25.17")
# These are counted beside the rest, but show nothing about a formula.
BOOKKEEPING = NUMBERED, COMPARED = (
    "Numbered paragraphs",
    "Paragraphs compared with the other schedule",
)


def check_text(
    path: Path, spec: Specification, fingerprints: Fingerprints | None = None
) -> Findings:
    fingerprints = fingerprints or read_fingerprints()
    copy = read_copy(path, fingerprints)
    findings = Findings(
        notes=list(copy.notes), not_looked_at=list(_not_looked_at(copy, fingerprints))
    )
    for schedule in copy.schedules.values():
        if not schedule.paragraphs:
            findings.differences.append(f"Schedule {schedule.number} is not in the text.")
            continue
        record = Recorder(findings, schedule.number)
        record.count(NUMBERED, schedule.starts)
        _check_terms(schedule, spec, record)
        check_tables(schedule, spec, record)
        check_formulas(schedule, spec, record)
        check_wording(copy, schedule, fingerprints, record)
    first, second = copy.schedules.values()
    # Both are compared with the same fingerprints, and so with each other.
    Recorder(findings, second.number).count(COMPARED, len(first.pieces.keys() & second.pieces))
    for run in copy.extra:
        line = min(passage.start for passage in run.paragraphs.values())
        findings.differences.append(f"line {line}: these paragraphs stand here for a third time.")
    return findings


def prose_paragraphs() -> list[str]:
    """The paragraphs whose rule is given in words, which only a person can check."""
    return [p.number for p in PARAGRAPHS if p.in_text and p.number not in WRITTEN_OUT]


def _check_terms(schedule: Schedule, spec: Specification, record: Recorder) -> None:
    known = set(map(term_key, spec.terms))
    seen = set()
    for passage in filter(None, map(schedule.live, schedule.pieces)):
        for found in re.finditer(r"\[([^\[\]]{1,200})\]", passage.text):
            term = term_key(found[1])
            if term not in known and term not in ("deleted", "notused"):
                record.differ(
                    passage.line_at(found.start()), passage.name, found[0], "no such term"
                )
            if term not in seen:
                record.count("Bracketed defined terms")
            seen.add(term)


def _not_looked_at(copy: Copy, fingerprints: Fingerprints) -> Iterator[str]:
    for paragraph in PARAGRAPHS:
        if paragraph.number not in fingerprints.paragraphs:
            yield f"{paragraph.number}, {paragraph.subject}. {paragraph.without_formula}"
    if copy.outside:
        yield f"{copy.outside:,} lines outside those paragraphs and tables, such as titles."
    if shapes := {re.sub(r"\d+", "#", line.text): line for line in reversed(copy.furniture)}:
        listed = [f"{quoted(line.text)} (line {line.number})" for line in sorted(shapes.values())]
        yield f"Page headers and footers, on {len(copy.furniture)} line(s): {briefly(listed, 8)}."
    for line in copy.headings:
        yield f"{quoted(line.text)} (line {line.number}), which is taken for the next heading."
    struck_by = fingerprints.struck_by
    yield f"Whether the words that pcdm reads as struck truly are. That is {struck_by}."
