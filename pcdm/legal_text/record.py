"""Writes the record of a review, as a Word document to file."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from importlib.metadata import version
from pathlib import Path

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS, SCHEDULES

from ..display.paper import Paper, Text, Words
from ..engine.defaults import basis
from ..engine.selection import answers_of
from ..files.digests import sha256_of
from .check import BOOKKEEPING, WRITTEN_OUT
from .departures import departures_of
from .review_items import Review
from .review_report import difference_lines
from .signoff_file import VERDICTS
from .signoffs import SignOffState

States = Mapping[str, Sequence[SignOffState]]


def write_record(path: Path, review: Review, states: States, files: Mapping[str, Path]) -> None:
    """`files` has each file that was read, by what it is."""
    paper = Paper("Record of review", "The PCDM's formulas, against DCUSA Schedules 17 and 18")
    _write_scope(paper, review, states, files)
    _write_open_points(paper, review, states)
    _write_standings(paper, review, states)
    _write_departures(paper, review, states)
    _write_machine_checks(paper, review)
    paper.save(path)


def _write_scope(paper: Paper, review: Review, states: States, files: Mapping[str, Path]) -> None:
    statuses = Counter(review.under_review.status(part, each) for part, each in states.items())
    counted = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
    is_whole = states.keys() >= set(review.under_review.paragraphs)
    verdict = "The review is not complete."
    if statuses.keys() == {"current"}:
        verdict = "Every paragraph is agreed." if is_whole else "Those chosen are agreed."
    paper.heading("What was reviewed")
    paper.paragraph([Words(f"{verdict} ", is_strong=True), f"The standing is: {counted}."])
    signed = [state.sign_off for each in states.values() for state in each]
    made_under = (
        f"pcdm {each.version}, {each.method}, {each.reading} reading"
        if each.version
        else "not recorded"
        for each in signed
    )
    rows = [
        ["Method", f"{review.model} ({answers_of(review.model)}). {basis(review.model)}"],
        ["Paragraphs", "All" if is_whole else ", ".join(states)],
        ["Reviewers", "; ".join(dict.fromkeys(each.name for each in signed)) or "None"],
        ["Signed under", "; ".join(dict.fromkeys(made_under)) or "Nothing is signed"],
        ["This record", f"Made on {date.today()} by pcdm {version('pcdm')}"],
        *([role, f"{file.name}, {_digest(file)}"] for role, file in files.items()),
    ]
    paper.table("The method, the people and the files", ["What", "Which"], rows, 2)


def _write_open_points(paper: Paper, review: Review, states: States) -> None:
    paper.heading("Open queries and disagreements")
    rows = [
        [
            s.part,
            VERDICTS[s.verdict] + (", now lapsed" if changed else ""),
            s.name,
            str(s.date),
            s.comment,
        ]
        for each in states.values()
        for s, changed, _ in each
        if s.verdict != "agree"
    ]
    if rows:
        paper.table("Open points", ["Part", "Verdict", "By", "On", "Comment"], rows, 5)
    else:
        paper.paragraph("There are none.")
    if lines := difference_lines(review.under_review, states):
        paper.paragraph("pcdm found these in the copy of the legal text:", with_next=True)
        paper.bullets(lines)


def _write_standings(paper: Paper, review: Review, states: States) -> None:
    paper.heading("Each paragraph's standing")
    rows: list[list[Text]] = []
    for part, each in states.items():
        status = review.under_review.status(part, each)
        standing = [Words(status, is_strong=status != "current")]
        rows.append([part, review.subject(part), standing, _together(each)])
    paper.table("Who signed, and when", ["Paragraph", "Subject", "Standing", "Sign-offs"], rows, 4)


def _together(states: Sequence[SignOffState]) -> str:
    """One person's like verdicts on several sentences are given once."""
    alike: dict[SignOffState, list[str]] = {}
    for state in states:
        bare = replace(state.sign_off, sentence="", words="", formulas="", rests_on="")
        alike.setdefault(state._replace(sign_off=bare), []).append(state.sign_off.sentence)
    said = (
        state._replace(sign_off=replace(state.sign_off, sentence=", ".join(filter(None, names))))
        for state, names in alike.items()
    )
    return " ".join(f"{str(state).rstrip('.')}." for state in said)


def _write_departures(paper: Paper, review: Review, states: States) -> None:
    paper.heading("Departures and ambiguities")
    numbers = {part.partition("/")[0] for part in states}
    rows = [
        [f"{each.paragraph}. {each.kind}", each.says, each.does, each.worth]
        for each in departures_of(review.model, review.dataset)
        if each.paragraph in numbers or each.paragraph not in review.under_review.paragraphs
    ]
    if rows:
        headings = ["Paragraph", "The text says", "pcdm does", "Worth"]
        paper.table(f"Priced for {review.dataset.title}", headings, rows, 4)
    else:
        paper.paragraph("There are none.")


def _write_machine_checks(paper: Paper, review: Review) -> None:
    paper.heading("What only a machine checked")
    findings = review.under_review.findings
    if findings is None:
        paper.paragraph(
            "No copy of the legal text was given for this record, so nothing in one was checked. "
            "The sign-offs are set against pcdm's fingerprints of the words."
        )
        return
    paper.paragraph(
        "pcdm compared each row of the printed tables, and the formulas that "
        f"{' and '.join(WRITTEN_OUT)} write out. Reviewers were not shown those tables row by row. "
        "Every other rule is prose, which only a person can compare with a formula."
    )
    rows = [
        [kind, *(str(counts.get(number, 0)) for number in SCHEDULES)]
        for kind, counts in findings.checked.items()
        if kind not in BOOKKEEPING
    ]
    paper.table("Compared by machine", ["What", *(f"Schedule {n}" for n in SCHEDULES)], rows, 1)
    absent = ", ".join(each.number for each in PARAGRAPHS if not each.in_text)
    paper.bullets(
        [
            f"{absent} is not in the text. Its tables, from practice, are signed with 25.17.",
            "Which words are struck, and what rests on each sentence, are model-labelled.",
            "The file of sign-offs does not prove who wrote it.",
        ]
    )


def _digest(path: Path) -> str:
    digest = sha256_of(path)
    return f"SHA-256 {digest}" if digest else "absent"
