"""The reader's copy of a paragraph, sentence by sentence, and what is known about its words."""

import re
from collections.abc import Iterable
from dataclasses import replace

from pcdm_spec.dcp212.departures import DEPARTURES, IN_WORKBOOKS
from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.dcp212.sentences import SENTENCES

from ..legal_text.matching import Piece, stretches
from ..legal_text.passages import Schedule
from ..proposals.departures import EFFECT, Priced, departures_of, is_in_force, priced
from ..reviewing.signoffs import FOR_PEOPLE
from . import elements as e
from .subject import Subject

_ORDER = [paragraph.number for paragraph in PARAGRAPHS]
_FOR_THE_SCREEN = re.compile(r"(^line \d+, | Resting on it: .*$)")
_BADGES = {"current": "proved", "disputed": "refuted", "lapsed": "refuted"}


def quotation(subject: Subject, number: str) -> e.Content:
    """Quote a paragraph from the first schedule, and from any other that differs from it."""
    copies = {name: s for name, s in subject.schedules.items() if number in s.pieces}
    first = next(iter(copies), None)
    return [
        [
            e.paragraph(
                f"Schedule {name}",
                e.on_screen(f", line {s.paragraphs[number].start} of your copy"),
                style="aside",
            ),
            [
                _sentence(subject, s, number, piece, as_target=name == first)
                for piece in s.pieces[number]
            ],
        ]
        for name, s in copies.items()
        if name == first or not all(piece.agrees for piece in s.pieces[number])
    ]


def differences(subject: Subject, number: str) -> e.Content:
    """Show a paragraph's differences, as `pcdm check-text` words them."""
    found = subject.under_review.differences(number) if subject.findings else []
    theirs = [each for each in found if each in subject.differences_of_the_copy]
    notes = subject.under_review.notes(number) if subject.findings else []
    proposed = [each for each in found if each not in theirs]
    lead = e.paragraph(e.strong("The amendment would change this part of the legal text."))
    return [
        _warning([_listed(theirs)]) if theirs else [],
        e.box("departure", e.paragraph(e.strong("Notes on your copy:")), _listed(notes))
        if notes
        else [],
        e.box("departure", lead, _listed(proposed)) if proposed else [],
    ]


def _listed(findings: Iterable[str]) -> e.Content:
    """List some findings, with line numbers and formulas' names shown only on screen."""
    return e.bullets(
        [e.on_screen(part) if n % 2 else part for n, part in enumerate(_FOR_THE_SCREEN.split(each))]
        for each in findings
    )


def overview(subject: Subject) -> e.Content:
    """Say which paragraphs differ, and quote any that the specification does not have."""
    if not subject.differences_of_the_copy:
        return []
    under_review = subject.under_review
    theirs = set(subject.differences_of_the_copy)
    differing = [n for n in under_review.paragraphs if theirs & set(under_review.differences(n))]
    known = {paragraph.number for paragraph in PARAGRAPHS}
    content: list[e.Content] = []
    if links := [e.link("paragraph", n, n) for n in differing if n in known]:
        content.append(e.paragraph("See ", e.joined(links), "."))
    for number in [*(n for n in differing if n not in known), *under_review.unknown_paragraphs([])]:
        content.append(_listed(under_review.differences(number)))
        texts = (
            s.paragraphs[number].text for s in subject.schedules.values() if number in s.paragraphs
        )
        content += [e.paragraph(e.strong(number), " ", text) for text in dict.fromkeys(texts)]
    return _warning(content)


def _warning(content: list[e.Content]) -> e.Content:
    heading = e.paragraph(e.strong("Warning: your copy and the specification differ."))
    return e.box("departure", heading, content)


def _sentence(
    subject: Subject, schedule: Schedule, number: str, piece: Piece, *, as_target: bool
) -> e.Content:
    names = [sentence.name for sentence in piece.sentences]
    words = [
        e.make(e.struck, part) if is_struck else part
        for part, is_struck in stretches(schedule.paragraphs[number].text, piece)
    ]
    warning = e.badge("Not the words expected", "refuted")
    box = e.box(
        "sentence",
        e.paragraph(
            [[e.strong(name), " "] for name in names],
            [] if piece.agrees else [warning, " "],
            words or "This copy has no such sentence.",
        ),
        [e.paragraph(e.on_screen(what_rests_on(subject, name)), style="aside") for name in names],
    )
    if as_target:
        for name in names:
            e.labelled(box, "sentence", name)
    return box


def what_rests_on(subject: Subject, sentence: str) -> e.Content:
    """Link to the formulas and tables that a sentence gives, or say why there are none."""
    tie = SENTENCES.get(sentence, "Nothing is tied to it yet.")
    if isinstance(tie, str):
        return tie
    tables = subject.tables
    return e.joined(
        (
            e.link("table", name, tables[name].title)
            if name in tables
            else e.link("quantity", name, subject.quantities[name].title)
            for name in tie
            if name in tables or name in subject.quantities
        ),
        "; ",
    )


def sentences_behind(name: str) -> e.Content:
    """Links to the sentences that a quantity or table rests on. The page's script follows them."""
    found = [s for s, tie in SENTENCES.items() if not isinstance(tie, str) and name in tie]
    links = e.joined(e.link("sentence", sentence, sentence) for sentence in found)
    return e.paragraph(e.strong("Rests on: "), links, ".", style="links rests") if found else []


def departures(subject: Subject, number: str = "") -> list[e.Content]:
    """Show the departures of one paragraph or all. The script swaps those of an option."""
    found = departures_of(subject.model, subject.dataset, number)
    for each in DEPARTURES:
        if (
            each.question
            and number in ("", each.paragraph)
            and each.option in subject.variants(each.question, "full")
        ):
            model = replace(subject.model, read={**subject.model.read, each.question: each.option})
            if is_in_force(each, model):
                found.append(priced(each, model, subject.dataset))
    content: list[e.Content] = []
    for departure in sorted(found, key=lambda each: _ORDER.index(each.paragraph)):
        paragraph, question = departure.paragraph, departure.question
        place: e.Content = [] if number else [e.link("paragraph", paragraph, paragraph), ". "]
        see: e.Content = (
            [" See the ", e.link("question", question, "open question"), "."] if question else []
        )
        box = departure_box(departure, e.paragraph(e.strong(place, f"{departure.kind}."), see))
        is_chosen = subject.model.options.get(question) == departure.option
        content.append(
            e.only_for(question, departure.option, box, is_chosen=is_chosen) if question else box
        )
    return content


def departure_box(departure: Priced, lead: e.Content) -> e.Content:
    """Show a departure from the wording in a box."""
    lines = {
        label: e.paragraph(e.strong(f"{label}: "), words) for label, words in departure.summary
    }
    return e.box(
        "departure",
        lead,
        [e.box("fixed", p) if label == EFFECT else p for label, p in lines.items()],
    )


def in_workbooks(number: str) -> e.Content:
    """Say where the hand-made workbooks depart from a paragraph, if they do."""
    if number not in IN_WORKBOOKS:
        return []
    heading = e.strong("The hand-made workbooks depart from this. ")
    return e.box("departure", e.paragraph(heading, IN_WORKBOOKS[number].words))


def sign_off(subject: Subject, number: str) -> e.Content:
    """Show a paragraph's status and its sign-offs, if the site has any."""
    if subject.sign_offs is None or number not in subject.under_review.paragraphs:
        return []
    states = subject.under_review.states(number, subject.sign_offs)
    status = subject.under_review.status(number, states)
    badge = e.badge(f"Sign-off: {FOR_PEOPLE.get(status, status)}", _BADGES.get(status, ""))
    return [badge, " ", " | ".join(map(str, states))]
