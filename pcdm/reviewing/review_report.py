"""A paragraph's words beside its formulas, and the status of sign-offs, for a terminal."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rich.console import RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from ..display.tables import Page, ReportTable, columns
from ..legal_text.wording_check import resting_on
from ..wording import briefly, printable
from .coverage import Declared
from .review_items import MOST_VALUES, Quotation, Review, values_in_lines
from .signoff_file import SignOff
from .signoffs import FOR_PEOPLE, SignOffState, UnderReview
from .standing import Standing

_FIELDS = ("name", "date", "verdict", "comment", "sentence", "version", "method", "reading")


def side_by_side(review: Review, part: str, *, can_strike: bool) -> Iterator[RenderableType]:
    """Lay out each sentence on the left, with the formulas that rest on it on the right."""
    grid = RichTable(
        title=Text(f"{part} {review.subject(part)}", "bold"),
        title_justify="left",
        show_lines=True,
        expand=True,
    )
    grid.add_column("The words", ratio=2, overflow="fold")
    heading = printable(f"The formulas, with values for {review.dataset.title}")
    grid.add_column(Text(heading), ratio=3, overflow="fold")
    waiting = review.declared(part)
    for quotation in review.quotations(part):
        tied = resting_on(list(quotation.names))
        new = [each for each in waiting if each.name in tied]
        waiting = [each for each in waiting if each.name not in tied]
        asides = review.aside(quotation.names)
        if above := [name for name in tied if name not in {each.name for each in new}]:
            asides.append(f"As above: {', '.join(above)}.")
        grid.add_row(_words(quotation, can_strike), _formulas(review, new, asides))
    if waiting:
        words = Text("The formulas also depend on these, which no sentence here states.", "italic")
        grid.add_row(words, _formulas(review, waiting, []))
    yield grid
    for note in review.notes(part):
        text = Text(printable(note))
        text.highlight_regex(
            r"^[^.:]+[.:]|(The text says|Interpretation|Effect on the \w+|Change|Before|After):",
            "bold",
        )
        yield text


def _words(quotation: Quotation, can_strike: bool) -> Text:
    label = ", ".join(quotation.names), "dim"
    if quotation.unexpected_in:
        label = f"NOT AS EXPECTED in Schedule {quotation.unexpected_in} {label[0]}", "bold red"
    words = Text.assemble(label, "\n")
    for part, is_struck in quotation.stretches:
        marked = f"~~{part}~~" if is_struck and not can_strike else part
        words.append(printable(marked), "strike dim" if is_struck else "")
    return words


def _formulas(review: Review, declared: Iterable[Declared], asides: Sequence[str]) -> Text:
    texts = []
    for each in declared:
        (title, shown), values = review.block(each), review.values(each)
        if len(values) > MOST_VALUES:
            shown = [*shown, f"It has {len(values)} figures: see pcdm explain {each.name}"]
        elif values:
            first, *others = values_in_lines(values)
            shown = [*shown, f"Value: {first}", *others]
        texts.append(
            Text.assemble((printable(title), "bold"), "\n", "\n".join(map(printable, shown)))
        )
    return Text("\n\n").join([*texts, *(Text(aside, "italic") for aside in asides)])


def as_page(standing: Standing, title: Sequence[str]) -> Page:
    """Lay out the status and sign-offs of each paragraph."""
    words = {status: FOR_PEOPLE.get(status, status) for status in standing.counts}
    rows = [[n, words[standing.status(n)], _together(each)] for n, each in standing.states.items()]
    counts = ", ".join(f"{count} {words[status]}" for status, count in standing.counts.items())
    table = ReportTable(columns("Paragraph", "Status", "Sign-offs"), rows, [*title, counts])
    ended = (each for each in standing.objections if each.outcome in ("withdrawn", "replaced"))
    lines = [f"Earlier objection to {each.sign_off.paragraph}: {each}" for each in ended]
    lines += difference_lines(standing.under_review, standing.states)
    return Page([table], ["", *lines] if lines else [])


def as_table(standing: Standing) -> ReportTable:
    """Return a row for each sign-off that a status rests on, and for each unsigned paragraph."""
    details, rows = (*_FIELDS, "changed", "outcome"), []
    for part, states in standing.states.items():
        start = [part, standing.status(part)]
        for state in states:
            fields = _fields(state.sign_off).values()
            rows.append([*start, *fields, " and ".join(state.changed), state.outcome])
        if not states:
            rows.append([*start, *("" for _ in details)])
    return ReportTable(columns("paragraph", "status", *details), rows)


def _together(states: Sequence[SignOffState]) -> str:
    return " | ".join(map(str, states))


def difference_lines(under_review: UnderReview, parts: Iterable[str]) -> list[str]:
    """List the differences in the copy, and the notes with their paragraphs."""
    numbers = list(dict.fromkeys(part.partition("/")[0] for part in parts))
    differences = dict.fromkeys(text for n in numbers for text in under_review.differences(n))
    notes: dict[str, list[str]] = {}
    for number in numbers:
        for text in under_review.notes(number):
            notes.setdefault(text, []).append(number)
    return [
        *(f"DIFFERENCE: {text}" for text in differences),
        *(f"NOTE on {briefly(about)}: {text}" for text, about in notes.items()),
    ]


def as_records(standing: Standing) -> Iterator[dict[str, Any]]:
    """Return the status, sign-offs and objections of each paragraph, for JSON."""
    under_review = standing.under_review
    for part, states in standing.states.items():
        number = part.partition("/")[0]
        yield {
            "paragraph": part,
            "status": standing.status(part),
            "sign_offs": list(map(_state_record, states)),
            "objections": list(
                map(_state_record, under_review.objections(part, standing.sign_offs))
            ),
            "differences": under_review.differences(number),
            "notes": under_review.notes(number),
        }


def _state_record(state: SignOffState) -> dict[str, Any]:
    record = _fields(state.sign_off)
    record |= {"changed": list(state.changed), "uncovered": list(state.uncovered)}
    if state.outcome:
        record |= {"outcome": state.outcome, "ended_by": state.ended_by and _fields(state.ended_by)}
    return record


def _fields(signed: SignOff) -> dict[str, Any]:
    return {name: str(getattr(signed, name)) for name in _FIELDS}
