"""Writes an impact assessment as a paper in Word."""

import tempfile
from pathlib import Path

from pcdm_spec.notation import Formula, Index, Quantity
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.printing import LATEX, cases_in_words
from pcdm_spec.notation.terms import Ref

from ..display.paper import NOTE, Maths, Paper, Part, Words
from ..wording import percent, points, with_unit
from .chart import draw_comparisons, draw_extremes
from .impact import Grid, Impact
from .method_changes import Change


def write_paper(path: Path, impact: Impact) -> None:
    paper = Paper("Impact on the LDNO discounts")
    paper.heading("Summary")
    paper.bullets([*impact.what_changes, *impact.findings])
    if impact.changes:
        paper.heading("What changes")
        for change in impact.changes:
            _write_change(paper, change, impact)
    paper.heading("What it does")
    _write_grid(paper, impact.companies)
    _write_chart(paper, impact)
    for grid in (impact.limits, impact.other_results, impact.moved_inputs, impact.notes):
        _write_grid(paper, grid)
    paper.heading("Every discount")
    grids = impact.discounts, impact.causes
    for name, _ in impact.named:
        for grid in grids:
            own = [row[1:] for row in grid.rows if row[0] == name]
            _write_grid(paper, Grid(f"{name}: {grid.title}", grid.columns[1:], own))
    paper.heading("Sources")
    _write_grid(paper, impact.sources)
    paper.save(path)


def _write_change(paper: Paper, change: Change, impact: Impact) -> None:
    quantity = change.new or change.old
    paper.heading(quantity.title if quantity else change.subject, 2)
    paper.paragraph(change.source, NOTE, with_next=True)
    paper.paragraph(change.words)
    for label, version, lines in (
        ("Before", change.old, change.before),
        ("After", change.new, change.after),
    ):
        if isinstance(version, Formula):
            paper.paragraph([Words(f"{label}:", is_strong=True)], with_next=True)
            for latex, condition in cases_in_words(version.as_term(), version.body, LATEX):
                paper.equation(latex, condition)
        elif lines:
            paper.paragraph([Words(f"{label}: ", is_strong=True), "; ".join(lines)])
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


def _write_grid(paper: Paper, grid: Grid) -> None:
    if not grid.rows:
        if grid.empty:
            paper.paragraph(grid.empty)
        return
    kinds = [column.kind for column in grid.columns]
    rows = [list(map(_shown, row, kinds)) for row in grid.rows]
    paper.table(grid.title, [column.heading for column in grid.columns], rows, kinds.count("text"))


def _shown(cell: str | float | None, kind: str) -> str:
    if cell is None or isinstance(cell, str):
        return "none" if cell is None else cell
    if kind == "number":
        return with_unit(cell, "number")
    return percent(cell) if kind == "fraction" else points(cell / 100)


def _write_chart(paper: Paper, impact: Impact) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "chart.png")
        if len(impact.found) > 1:
            draw_extremes(path, impact.named)
            paper.picture(path, "The largest rise and fall in each company's discounts")
        else:
            draw_comparisons(path, impact.found, [])
            paper.picture(path, "The change in each discount")
