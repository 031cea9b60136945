"""Writes the record of a review, as a Word document to sign and file."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from importlib.metadata import version
from pathlib import Path

from ..display.paper import Paper, Part, Text, Words
from ..display.tables import ReportTable, columns
from ..display.word_styles import NOTE, QUOTATION
from ..engine.defaults import stands_for
from ..engine.selection import answers_of
from ..files.digests import sha256_of
from ..legal_text.check import WRITTEN_OUT
from ..legal_text.check_report import scores, sentences_as_expected
from ..proposals.departures import EFFECT, departures_of
from ..wording import plural
from .review_items import Review
from .review_report import difference_lines
from .signoff_file import IN_THE_PAST, SignOff
from .signoffs import AGREED, CLOSED, FOR_PEOPLE, SignOffState
from .standing import Standing

_STATUSES = {**FOR_PEOPLE, CLOSED: "closed, with a recorded objection"}
_ROOM_TO_WRITE = "\N{NO-BREAK SPACE} " * 30  # in a cell, enough to wrap on to a second line


def write_record(
    path: Path, review: Review, standing: Standing, files: Mapping[str, Path], *, is_priced: bool
) -> None:
    """Write the record of a review as a Word document.

    `files` has each file that was read, by its role. Unless `is_priced` is true, the review's
    dataset is only a stand-in, and the record has no figures.
    """
    paper = Paper("Record of review", "The PCDM's formulas, against DCUSA Schedules 17 and 18")
    paper.heading("Conclusion")
    paper.paragraph(list(_conclusion(standing)))
    _write_objections(paper, standing)
    _write_scope(paper, review, standing, files, is_priced=is_priced)
    _write_statuses(paper, review, standing)
    _write_departures(paper, review, standing, is_priced=is_priced)
    _write_machine_checks(paper, standing)
    _write_limits(paper, review, standing)
    _write_signatures(paper, standing)
    _write_annex(paper, review, standing)
    paper.save(path)


def _conclusion(standing: Standing) -> Iterator[Part]:
    counts, total = standing.counts, len(standing.states)
    kinds = {"sentence" if "/" in part else "paragraph" for part in standing.states}
    noun = kinds.pop() if len(kinds) == 1 else "part"
    if not standing.is_finished:
        verdict = "The review is not complete."
    elif CLOSED in counts:
        subject = "review of the parts chosen" if standing.chosen else "review"
        verdict = f"The {subject} is complete, with a recorded objection."
    else:
        verdict = (
            "The chosen parts are agreed." if standing.chosen else "Every paragraph is agreed."
        )
    yield Words(verdict, is_strong=True)
    listed = "; ".join(f"{n} {_STATUSES.get(status, status)}" for status, n in counts.most_common())
    yield f" Of {total} {plural(total, noun)}: {listed}."
    if outcomes := Counter(each.outcome for each in standing.objections):
        listed = "; ".join(f"{count} {outcome}" for outcome, count in outcomes.items())
        yield f" Of {outcomes.total()} {plural(outcomes.total(), 'objection')}: {listed}."


def _write_objections(paper: Paper, standing: Standing) -> None:
    paper.heading("Objections")
    rows: list[list[Text]] = []
    for each in standing.objections:
        signed = each.sign_off
        raised = f"{IN_THE_PAST[signed.verdict]} by {signed.name} on {signed.date}"
        rows.append([signed.part, _sentence(raised, signed.comment), _how_it_ended(each)])
    if rows:
        caption = "Every disagreement and query, and how it ended"
        paper.table(ReportTable(columns("Part", "Objection", "How it ended"), rows, [caption]))
    else:
        paper.paragraph("No disagreement or query is on record for what this record covers.")


def _how_it_ended(objection: SignOffState) -> Text:
    if objection.ended_by:
        return _sentence(objection.ending)
    if not objection.changed:
        return [Words("It is still open.", is_strong=True)]
    signed = objection.sign_off
    under = f" It was raised under {_made_under(signed)}." if signed.version else ""
    other = " and ".join(objection.changed)
    return f"It was never withdrawn, but it is about other {other} than those reviewed here.{under}"


def _write_scope(
    paper: Paper, review: Review, standing: Standing, files: Mapping[str, Path], *, is_priced: bool
) -> None:
    paper.heading("What was reviewed")
    model, signed = review.model, _standing_sign_offs(standing)
    shown = [each.figures for each in signed if each.figures]
    if len(shown) < len(signed):
        shown.append("Some sign-offs record none" if shown else "None are recorded")
    rows = [
        ["Method", f"{model}, which follows {stands_for(model)}"],
        ["Open questions", answers_of(model)],
        ["Paragraphs", ", ".join(standing.chosen) or "All"],
        ["Reviewers", _once_each(each.name for each in signed) or "None"],
        ["Signed under", _once_each(map(_made_under, signed)) or "Nothing is signed"],
        ["Figures that reviewers saw", _once_each(shown, ". ") or "None"],
        ["Figures in this record", review.figures if is_priced else "None"],
        ["Expected wording", f"That of {review.under_review.fingerprints.description}"],
        *([] if review.under_review.findings else [["Legal text", "No copy was given"]]),
        *([role, f"{file.name}, {_digest(file)}"] for role, file in files.items()),
        ["This record", f"Made on {date.today()} by pcdm {version('pcdm')}"],
    ]
    paper.table(
        ReportTable(columns("What", "Which"), rows, ["The method, the people and the files"])
    )


def _write_statuses(paper: Paper, review: Review, standing: Standing) -> None:
    paper.heading("Each paragraph's standing")
    rows: list[list[Text]] = []
    for part, states in standing.states.items():
        status = standing.status(part)
        words = [Words(_STATUSES.get(status, status), is_strong=status != AGREED)]
        rows.append([part, review.subject(part), words, _together(states)])
    headings = columns("Paragraph", "Subject", "Standing", "Sign-offs")
    paper.table(ReportTable(headings, rows, ["Who signed, and when"]))


def _together(states: Sequence[SignOffState]) -> str:
    """Describe some sign-offs, combining one person's matching verdicts on several sentences."""
    alike: dict[str, tuple[SignOffState, list[str]]] = {}
    for state in states:
        bare = state._replace(sign_off=replace(state.sign_off, sentence=""))
        alike.setdefault(str(bare), (bare, []))[1].append(state.sign_off.sentence)
    said = (
        state._replace(sign_off=replace(state.sign_off, sentence=", ".join(names) * all(names)))
        for state, names in alike.values()
    )
    return " ".join(_sentence(str(state)) for state in said)


def _write_departures(paper: Paper, review: Review, standing: Standing, *, is_priced: bool) -> None:
    numbers = {part.partition("/")[0] for part in standing.states}
    found = [
        each
        for each in departures_of(review.model, review.dataset if is_priced else None)
        if each.paragraph in numbers or each.paragraph not in review.under_review.paragraphs
    ]
    paper.heading("Where the wording is open, or is not followed")
    if not found:
        paper.paragraph("pcdm knows of no such place in these paragraphs.")
        return
    headings = ["Paragraph", "The wording and the formulas", *[EFFECT] * is_priced]
    rows: list[list[Text]] = []
    for each in found:
        parts = [p for a, b in each.parts if a != EFFECT for p in (Words(f"{a}: ", True), f"{b} ")]
        rows.append([f"{each.paragraph}. {each.kind}", parts, *[each.worth] * is_priced])
    caption = (
        f"With the effects for {review.figures}" if is_priced else "The places that pcdm knows of"
    )
    paper.table(ReportTable(columns(*headings), rows, [caption]))


def _write_machine_checks(paper: Paper, standing: Standing) -> None:
    paper.heading("What a machine checked")
    under_review = standing.under_review
    if under_review.findings is None:
        paper.paragraph(
            "No copy of the legal text was given for this record, so none was checked. The "
            f"sign-offs are compared with {under_review.fingerprints.description}."
        )
        return
    paper.paragraph(
        "In the whole copy, pcdm compared the rows of the printed tables, and the formulas that "
        f"{' and '.join(WRITTEN_OUT)} write out. Every other rule is prose, which only a person "
        f"can compare with a formula. {sentences_as_expected(under_review.findings)}"
    )
    paper.table(scores(under_review.findings).titled("The checks that passed, out of those made"))
    if lines := difference_lines(under_review, standing.states):
        paper.paragraph("pcdm found these in the copy of the legal text:", with_next=True)
        paper.bullets(lines)


def _write_limits(paper: Paper, review: Review, standing: Standing) -> None:
    paper.heading("What was not looked at")
    under_review = standing.under_review
    left_out = [
        number
        for number in under_review.paragraphs
        if number not in standing.states
        and not standing.states.keys() >= set(under_review.coverage.sentences(number))
    ]
    lines = [f"This record leaves out all or part of {', '.join(left_out)}."] if left_out else []
    lines += under_review.findings.not_looked_at if under_review.findings else ["The legal text."]
    paper.bullets(
        [
            *lines,
            "Reviewers are not shown the printed tables row by row. A sheet shows net capex in its "
            "dataset's form, but a sign-off covers all three forms, which the annex has.",
            "Whether each formula is tied to the right sentence. Those ties are model-labelled.",
            "Who wrote the file of sign-offs, which the file does not prove.",
        ]
    )


def _write_signatures(paper: Paper, standing: Standing) -> None:
    paper.heading("Signatures")
    paper.paragraph("I confirm that this record states my verdicts correctly.", with_next=True)
    closers = (each.ended_by.name for each in standing.objections if each.ended_by)
    signers = (each.sign_off.name for states in standing.states.values() for each in states)
    rows = [[name, _ROOM_TO_WRITE * 2, ""] for name in dict.fromkeys([*signers, *closers]) or [""]]
    paper.table(ReportTable(columns("Name", "Signature", "Date"), rows, ["To be signed by hand"]))


def _write_annex(paper: Paper, review: Review, standing: Standing) -> None:
    parts = [part for part, states in standing.states.items() if any(map(_is_of_these, states))]
    paper.heading("Annex: the words and formulas that were signed", on_a_new_page=bool(parts))
    if not parts:
        paper.paragraph("Nobody has signed these words and formulas.")
        return
    has_words = review.under_review.findings is not None
    paper.paragraph(
        "These are the parts that someone has given a verdict on, as they now stand. "
        + (
            "Struck words are those that pcdm reads as deleted."
            if has_words
            else "The words are left out, since no copy of the legal text was given."
        )
    )
    for part in parts:
        paper.heading(f"{part} {review.subject(part)}", 2)
        for names, stretches, unexpected_in in review.quotations(part) if has_words else ():
            lead = f"Schedule {unexpected_in}, not as expected: " if unexpected_in else ""
            words = [Words(text, is_struck=is_struck) for text, is_struck in stretches]
            paper.paragraph([Words(lead, is_strong=True), *words], QUOTATION)
            if asides := review.aside(names):
                paper.paragraph(f"No formula. {' '.join(asides)}", NOTE)
        for title, lines in map(review.block, review.declared(part)):
            paper.paragraph([Words(title, is_strong=True)], NOTE, with_next=True)
            for line in lines:
                paper.paragraph(line, NOTE)


def _is_of_these(state: SignOffState) -> bool:
    return {"words", "formulas"}.isdisjoint(state.changed)


def _standing_sign_offs(standing: Standing) -> list[SignOff]:
    states = (each for own in standing.states.values() for each in own)
    return [each.sign_off for each in states if _is_of_these(each)]


def _made_under(signed: SignOff) -> str:
    if not signed.version:
        return "a method that is not recorded"
    return f"{signed.method}, {signed.reading} reading (pcdm {signed.version})"


def _once_each(texts: Iterable[str], separator: str = "; ") -> str:
    return separator.join(dict.fromkeys(texts))


def _sentence(lead: str, rest: str = "") -> str:
    text = f"{lead}: {rest}" if rest else lead
    return text if text.endswith((".", "?", "!")) else f"{text}."


def _digest(path: Path) -> str:
    digest = sha256_of(path)
    return f"SHA-256 {digest}" if digest else "absent"
