"""A paragraph's words beside its formulas, and the status of sign-offs, for a terminal."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from rich.console import RenderableType
from rich.table import Table as Grid
from rich.text import Text

from ..display import tables
from ..display.tables import Page
from ..wording import briefly, printable
from .review_items import Block, Quotation, Review
from .signoffs import SignOffState, UnderReview
from .wording_check import resting_on

_FIELDS = ("name", "date", "verdict", "comment", "sentence", "version", "method", "reading")


def side_by_side(review: Review, part: str, *, can_strike: bool) -> Iterator[RenderableType]:
    """Each sentence on the left, with what rests on it on the right."""
    grid = Grid(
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
        grid.add_row(_words(quotation, can_strike), _formulas(map(review.block, new), asides))
    if waiting:
        words = Text("The formulas also rest on these, which no sentence here says.", "italic")
        grid.add_row(words, _formulas(map(review.block, waiting), []))
    yield grid
    for note in review.notes(part):
        text = Text(printable(note))
        text.highlight_regex(r"^[^.:]+[.:]|The text says:|pcdm does:|Worth:", "bold")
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


def _formulas(blocks: Iterable[Block], asides: Sequence[str]) -> Text:
    texts = []
    for title, lines, values in blocks:
        shown = [*lines, f"Value: {values[0]}", *values[1:]] if values else lines
        texts.append(
            Text.assemble((printable(title), "bold"), "\n", "\n".join(map(printable, shown)))
        )
    return Text("\n\n").join([*texts, *(Text(aside, "italic") for aside in asides)])


def as_page(
    under_review: UnderReview, states: Mapping[str, Sequence[SignOffState]], title: Sequence[str]
) -> Page:
    rows = [[n, under_review.status(n, each), _together(each)] for n, each in states.items()]
    counts = Counter(status for _, status, _ in rows)
    title = [*title, ", ".join(f"{count} {status}" for status, count in counts.items())]
    table = tables.Table(["Paragraph", "Status", "Sign-offs"], rows, title, labels=3)
    lines = difference_lines(under_review, states)
    return Page([table], ["", *lines] if lines else [])


def as_rows(
    under_review: UnderReview, states: Mapping[str, Sequence[SignOffState]]
) -> Iterator[list[str]]:
    """A row for each sign-off, or one for a paragraph that has none."""
    yield ["paragraph", "status", *_FIELDS, "changed"]
    for number, each in states.items():
        start = [number, under_review.status(number, each)]
        for signed, changed, _ in each:
            yield [*start, *(str(getattr(signed, name)) for name in _FIELDS), " and ".join(changed)]
        if not each:
            yield [*start, *("" for _ in (*_FIELDS, "changed"))]


def _together(states: Sequence[SignOffState]) -> str:
    return " | ".join(map(str, states))


def difference_lines(under_review: UnderReview, parts: Iterable[str]) -> list[str]:
    """With the notes, each after the paragraphs that it is about."""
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


def as_record(
    under_review: UnderReview, number: str, states: Sequence[SignOffState]
) -> dict[str, Any]:
    return {
        "paragraph": number,
        "status": under_review.status(number, states),
        "sign_offs": [
            {
                "name": signed.name,
                "date": signed.date.isoformat(),
                "verdict": signed.verdict,
                "comment": signed.comment,
                "changed": list(changed),
                **{
                    name: getattr(signed, name)
                    for name in ("sentence", "version", "method", "reading")
                },
                "uncovered": list(uncovered),
            }
            for signed, changed, uncovered in states
        ],
        "differences": under_review.differences(number.partition("/")[0]),
        "notes": under_review.notes(number.partition("/")[0]),
    }
