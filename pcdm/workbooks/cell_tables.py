"""Which cells of a workbook are each figure of the method, paragraph by paragraph."""

import html
from collections.abc import Iterable, Iterator, Sequence

from ..display.tables import ReportTable, columns
from ..wording import printable
from .check import WorkbookVerdict
from .excel.values import Address

_COLUMNS = columns("paragraph", "quantity", "figure", "finding", "cells", "formula")
_PROVED, _INPUT, _ABSENT, _CONSTANT = "proved equal", "input", "no cell", "a constant"
_STYLE = """
body { font: 15px/1.4 system-ui, sans-serif; margin: 2rem auto; max-width: 78rem; padding: 0 1rem; }
table { border-collapse: collapse; width: 100%; table-layout: fixed; font-size: 0.88em; }
caption { text-align: left; font-weight: bold; font-size: 1.2em; padding: 1.4rem 0 0.4rem; }
th, td { text-align: left; vertical-align: top; padding: 0.2rem 0.5rem; overflow-wrap: anywhere; }
th { background: #1f3864; color: #fff; } td { border-bottom: 1px solid #ddd; }
th:nth-child(2) { width: 7rem; } td:last-child { font-family: monospace; }
pre { white-space: pre-wrap; background: #f4f4f4; padding: 1rem; }
"""


def as_table(verdict: WorkbookVerdict) -> ReportTable:
    """Return a row for each figure, in the specification's order, with the cells that hold it."""
    return ReportTable(_COLUMNS, list(_rows(verdict)))


def _rows(verdict: WorkbookVerdict) -> Iterator[Sequence[str]]:
    attempt, wiring = verdict.attempt, verdict.attempt.wiring
    places: dict[str, list[Address]] = {}
    for place in wiring.places:
        places.setdefault(place.figure, []).extend((*place.cells, *place.less))
    blamed = {fault.figure: fault for fault in verdict.faults}
    order = {name: number for number, name in enumerate(wiring.spec.quantities)}
    steps = sorted(
        map(wiring.spec.steps.__getitem__, wiring.needed), key=lambda s: order[s.quantity.name]
    )
    for step in steps:
        cells = [cell for cell, _ in attempt.cells_of.get(step.name, ())]
        if step.expression is None:
            cells = places.get(step.name, [])
            finding = _INPUT if cells else "no place"
        elif step.name not in attempt.cells_of:
            finding = _CONSTANT
        else:
            finding = _PROVED if cells else _ABSENT
        if step.name in blamed and finding != _PROVED:
            finding, cells = "at fault", list(blamed[step.name].cells)
        elif unproved := [r for r in attempt.unproved if r.figure == step.name]:
            shown = verdict.counterexample and unproved[0] in verdict.counterexample.differences
            finding, cells = "differs" if shown else "not proved", [r.cell for r in unproved]
        formula = wiring.book.shown(cells[0]) if cells and step.expression is not None else ""
        about = step.quantity
        yield about.citation, about.title, step.name, finding, "; ".join(map(str, cells)), formula


def as_html(verdict: WorkbookVerdict, summary: Iterable[str]) -> str:
    """Return a page with the verdict, and the cells of each figure by paragraph."""
    groups: dict[str, list[Sequence[str]]] = {}
    for paragraph, title, *rest in _rows(verdict):
        groups.setdefault(f"{paragraph}: {title}", []).append(list(map(printable, rest)))
    headings = columns("Figure", "Finding", "Cells", "The first cell's formula")
    tables = (ReportTable(headings, own, [title]).html() for title, own in groups.items())
    title, words = (
        html.escape(text)
        for text in (printable(verdict.source), "\n".join(map(printable, summary)))
    )
    return (
        f'<!doctype html>\n<html lang="en-GB"><meta charset="utf-8"><title>{title}</title>\n'
        f'<meta name="viewport" content="width=device-width"><style>{_STYLE}</style>\n'
        f"<h1>The cells of {title}, by paragraph</h1>\n<pre>{words}</pre>\n"
        "<p>A sound workbook need not have a cell for every figure. A cell may hold its figure "
        "times a power of ten, as one in £m does.</p>\n" + "\n".join(tables) + "\n</html>\n"
    )
