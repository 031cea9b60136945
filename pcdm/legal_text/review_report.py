"""A paragraph's words beside its formulas, and the status of sign-offs, for a terminal."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from rich.console import RenderableType
from rich.table import Table as Grid
from rich.text import Text

from pcdm_spec.dcp212.departures import DEPARTURES, IN_WORKBOOKS
from pcdm_spec.dcp212.paragraphs import PARAGRAPHS
from pcdm_spec.dcp212.sentences import SENTENCES
from pcdm_spec.notation import Quantity, Table

from ..display import tables
from ..display.tables import Page
from ..wording import printable
from .matching import Piece, stretches
from .signoffs import SignOffState, UnderReview, described
from .wording_check import resting_on

_MOST_ROWS = 10


def side_by_side(
    under_review: UnderReview, number: str, *, can_strike: bool
) -> Iterator[RenderableType]:
    """Each sentence on the left, with what rests on it on the right."""
    assert under_review.findings
    subject = next((p.subject for p in PARAGRAPHS if p.number == number), "")
    grid = Grid(
        title=Text(f"{number} {subject}", "bold"),
        title_justify="left",
        show_lines=True,
        expand=True,
    )
    for heading in ("The words", "The formulas"):
        grid.add_column(heading, ratio=1, overflow="fold")
    waiting = under_review.declarations(number)
    shown: set[tuple[str, ...] | str] = set()
    for called, schedule in under_review.findings.copy.schedules.items():
        for piece in schedule.pieces.get(number, ()):
            text = schedule.paragraphs[number].text
            names = [sentence.name for sentence in piece.sentences]
            identity = tuple(names) if piece.agrees else text[piece.start : piece.end]
            if identity not in shown:
                shown.add(identity)
                tied = resting_on(names)
                new = [each for each in waiting if each.name in tied]
                waiting = [each for each in waiting if each.name not in tied]
                above = [name for name in tied if name not in {d.name for d in new}]
                asides = [tie for name in names if isinstance(tie := SENTENCES.get(name), str)]
                if above:
                    asides.append(f"As above: {', '.join(above)}.")
                grid.add_row(_words(text, piece, called, can_strike), _formulas(new, asides))
    if waiting:
        grid.add_row(Text("No sentence here says this.", "italic"), _formulas(waiting, []))
    yield grid
    for departure in (d for d in DEPARTURES if d.paragraph == number):
        yield Text.assemble(("Departure. ", "bold"), f"{departure.wording} {departure.formulas}")
    if number in IN_WORKBOOKS:
        yield Text.assemble(("The hand-made workbooks depart. ", "bold"), IN_WORKBOOKS[number])


def _words(text: str, piece: Piece, schedule: str, can_strike: bool) -> Text:
    names = ", ".join(sentence.name for sentence in piece.sentences)
    label = (
        (names, "dim")
        if piece.agrees
        else (f"NOT AS EXPECTED in Schedule {schedule} {names}", "bold red")
    )
    words = Text.assemble(label, "\n")
    for part, is_struck in stretches(text, piece):
        marked = f"~~{part}~~" if is_struck and not can_strike else part
        words.append(printable(marked), "strike dim" if is_struck else "")
    return words


def _formulas(items: Sequence[Quantity | Table], asides: Sequence[str]) -> Text:
    blocks = []
    for item in items:
        lines = described(item)
        if isinstance(item, Table):
            lines = (
                lines[1:]
                if len(item.rows) <= _MOST_ROWS
                else [f"A table of {len(item.rows)} rows."]
            )
        blocks.append(
            Text.assemble((printable(item.title), "bold"), "\n", "\n".join(map(printable, lines)))
        )
    return Text("\n\n").join([*blocks, *(Text(aside, "italic") for aside in asides)])


def as_page(
    under_review: UnderReview, states: Mapping[str, Sequence[SignOffState]], source: str
) -> Page:
    _, *rows = as_rows(under_review, states)
    counts = Counter(status for _, status, _ in rows)
    title = [source, ", ".join(f"{count} {status}" for status, count in counts.items())]
    table = tables.Table(["Paragraph", "Status", "Sign-offs"], rows, title, labels=3)
    lines = difference_lines(under_review, states)
    return Page([table], ["", *lines] if lines else [])


def as_rows(
    under_review: UnderReview, states: Mapping[str, Sequence[SignOffState]]
) -> list[list[str]]:
    rows = [
        [n, under_review.status(n, each), " | ".join(map(str, each))] for n, each in states.items()
    ]
    return [["paragraph", "status", "sign_offs"], *rows]


def difference_lines(under_review: UnderReview, numbers: Iterable[str]) -> list[str]:
    differences = dict.fromkeys(
        text for number in numbers for text in under_review.differences(number)
    )
    return [f"DIFFERENCE: {text}" for text in differences]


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
            }
            for signed, changed in states
        ],
        "differences": under_review.differences(number),
    }
