"""Writes an impact assessment as a paper in Word."""

import tempfile
from pathlib import Path

from pcdm_spec.notation import Formula, Index, Quantity
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.terms import Ref

from ..display.equations import printed_cases
from ..display.paper import Maths, Paper, Part, Words
from ..display.tables import ReportTable
from ..display.word_styles import GREY_BOX, NOTE
from ..wording import today
from .chart import draw_comparisons, draw_extremes
from .impact import Impact
from .method_changes import Change
from .own_effects import MOST_CHANGES
from .report import compact_tables

_INTRODUCTION = (
    "A distribution network operator (DNO) charges a licensed network that is connected to it (an "
    "LDNO) its own tariff less a discount. This paper shows how those discounts would change."
)
_MOST_LIMITS = 12  # a longer list of caps and floors goes in the appendix


def write_paper(path: Path, impact: Impact) -> None:
    """Write an impact assessment as a Word document."""
    paper = Paper(impact.title, f"An assessment of the LDNO discounts, {today()}")
    paper.heading("Summary")
    paper.paragraph(_INTRODUCTION)
    paper.bullets([*impact.what_changes, *impact.findings])
    paper.table(impact.datasets)
    _write_changes(paper, impact)
    paper.heading("The effect on each company")
    paper.table(impact.companies)
    _write_chart(paper, impact)
    is_short = len(impact.limits.rows) <= _MOST_LIMITS
    for table in (*[impact.limits] * is_short, impact.moved_inputs, impact.notes):
        paper.table(table)
    _write_every_discount(paper, impact)
    if not is_short:
        paper.table(impact.limits)
    paper.heading("Appendix B: sources")
    paper.table(impact.sources)
    paper.save(path)


def _write_changes(paper: Paper, impact: Impact) -> None:
    if not impact.changes:
        return
    paper.heading("What changes")
    if len(impact.own_effects) > 1:
        paper.paragraph(
            "Where a change can be made by itself, its own effect is given. Changes act on one "
            "another, so those effects need not add up to the total in the summary."
        )
    elif len(impact.changes) > MOST_CHANGES:
        paper.paragraph("There are too many changes to give each one's own effect.")
    for change in impact.changes:
        _write_change(paper, change, impact)


def _write_every_discount(paper: Paper, impact: Impact) -> None:
    paper.heading("Appendix A: every discount")
    paper.paragraph(
        "Each row is a boundary category, and each column an end user. A cell gives the discount "
        "before and after, with the change in percentage points in brackets.",
        with_next=True,
    )
    causes = impact.causes
    for name, each in impact.named:
        year = each.dataset.charging_year
        caption = name if year in name else f"{name}, {year}"
        for number, table in enumerate(compact_tables(each)):
            paper.table(table.titled(f"{caption} (continued)" if number else caption))
        own = [row[1:] for row in causes.rows if row[0] == name]
        paper.table(ReportTable(causes.columns[1:], own, [f"{name}: {causes.title[0]}"]))


def _write_change(paper: Paper, change: Change, impact: Impact) -> None:
    quantity = change.new or change.old
    paper.heading(quantity.title if quantity else change.subject, 2)
    effect = impact.own_effects.get(change.subject, "")
    words = f"{change.words} {effect}".strip()
    if change.is_new_input:
        paper.paragraph(words)
        return
    paper.paragraph(words, with_next=bool(quantity))
    for label, version, lines, style in (
        ("Before", change.old, change.before, GREY_BOX),
        ("After", change.new, change.after, "Normal"),
    ):
        if isinstance(version, Formula):
            lead: list[Part] = [Words(f"{label}: ", is_strong=True), f"{version.origin}."]
            paper.paragraph(lead, style, with_next=True)
            for case in printed_cases(version):
                paper.equation(*case, style, with_next=True)
        elif lines and not (quantity is None and change.before and change.after):
            words = "; ".join(line for line in lines if not line.startswith("input: "))
            paper.paragraph([Words(f"{label}: ", is_strong=True), words or "an input"], style)
    if key := _key([change.old, change.new], impact):
        paper.paragraph(["Where: ", *key], NOTE)


def _key(versions: list[Quantity | None], impact: Impact) -> list[Part]:
    """What each symbol stands for, since the paper travels without the reference."""
    runs = (run for each in impact.found for run in each.runs or ())
    titles = {n: info.title for run in runs for n, info in run.model.program.quantities.items()}
    meanings: dict[str, str] = {}
    for formula in (each for each in versions if isinstance(each, Formula)):
        used = (part for part in (formula.as_term(), *walk(formula.body)) if isinstance(part, Ref))
        meanings |= {ref.symbol: titles.get(ref.name, ref.name) for ref in used}
        indices = (part for part in (*formula.over, *walk(formula.body)) if isinstance(part, Index))
        meanings |= {index.symbol: index.noun for index in indices}
    parts: list[Part] = [
        p for symbol, title in meanings.items() for p in ("; ", Maths(symbol), f" {title}")
    ]
    return parts[1:]


def _write_chart(paper: Paper, impact: Impact) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "chart.png")
        if len(impact.found) > 1:
            draw_extremes(path, impact.named)
            paper.picture(path, "The largest rise and fall in each company's discounts")
        else:
            draw_comparisons(path, impact.found, [])
            paper.picture(path, "The change in each discount")
