"""Ranks the cells that could each correct the results, with the likeliest fault first.

Any cell between a fault and the results can correct them, and so can other cells in the same sum.
The value that each would need tells them apart:

1. Correcting the faulty cell itself restores the most parts of the method, which is its score.
2. Among the best scores, a cell comes first if a small edit to it gives that value.
3. Failing that, the kind of cell decides, as `_by_kind` lists.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..excel.book import CellFormula
from ..excel.values import Address
from ..trials import WorkbookTrial, rounded
from .matching import Matching, are_close
from .mutations import alternatives, is_inconsistent
from .repairs import Repair

_MOST_SCORED, _MOST_SUGGESTIONS = 2_000, 150
_CLOSE = 1e-6  # a repair is found by iteration, so it is no nearer than this


class Ranking(NamedTuple):
    """The repairs with the likeliest first, and the figure that they lead to.

    `suggested` is what the first cell should probably hold. The ranking `is_confident` if there is
    a suggestion, or if that cell is empty and another cell does nothing but read it.
    """

    repairs: Sequence[Repair]
    figure: str | None
    suggested: Fraction | CellFormula | None
    is_confident: bool


def ranked(matching: Matching, trials: Sequence[WorkbookTrial], group: Sequence[Repair]) -> Ranking:
    """Order a group of repairs, with the likeliest fault first."""
    by_cell = {repair.cell: repair for repair in group[-_MOST_SCORED:]}
    scores = _scores(matching, by_cell)
    most = max(scores.values())
    figures = {c: name for c, r in by_cell.items() if (name := matching.figure_like(r.values))}
    filled = {cell for cell in by_cell if matching.tape.of(cell).any()}
    first_figures = matching.earliest(figures.keys() & filled) or matching.earliest(figures)
    behind = matching.upstream(first_figures)
    near = sorted(by_cell, key=lambda c: (-scores[c], c not in behind, -matching.order[c]))
    suggested = _suggestions(matching, trials, [by_cell[c] for c in near[:_MOST_SUGGESTIONS]])
    first = matching.earliest(suggested)
    suggested_first = sorted(suggested, key=lambda cell: (-scores[cell], cell not in first))
    best = [cell for cell in by_cell if scores[cell] == most]
    best = [cell for cell in best if cell in behind] or best
    empty = [cell for cell in best if cell in figures and cell not in filled]
    copied_blanks = [cell for cell in empty if _is_only_copied(matching, cell)]
    likely = [
        *matching.earliest(copied_blanks),
        *_by_kind(matching, trials[0], best, first_figures, empty),
    ]
    order = [
        *(c for c in suggested_first if scores[c] == most),
        likely[0],
        *suggested_first,
        *likely,
        *first_figures,
        *near,
    ]
    figure = figures.get(order[0]) or next((figures[cell] for cell in first_figures), None)
    repairs = [by_cell[cell] for cell in dict.fromkeys(order)]
    return Ranking(
        repairs, figure, suggested.get(order[0]), order[0] in (*suggested, *copied_blanks)
    )


def _suggestions(
    matching: Matching, trials: Sequence[WorkbookTrial], repairs: Sequence[Repair]
) -> dict[Address, Fraction | CellFormula]:
    """Return the new contents of each cell that a small edit would repair."""
    found = {repair.cell: _suggestion(matching, trials, repair) for repair in repairs}
    return {cell: content for cell, content in found.items() if content is not None}


def _is_only_copied(matching: Matching, cell: Address) -> bool:
    """Return whether some formula reads this cell and nothing else."""
    return any(len(matching.precedents[other]) == 1 for other in matching.dependents[cell])


def _scores(matching: Matching, by_cell: Mapping[Address, Repair]) -> dict[Address, int]:
    """Count, for each cell, the method's parts that the workbook holds once it is repaired."""
    held = matching.count_matched_parts(
        [{cell: repair.values[0]} for cell, repair in by_cell.items()]
    )
    scores = dict(zip(by_cell, held, strict=True))
    for cell in reversed(list(by_cell)):  # a cell is no likelier than the one that it copies
        for used in scores.keys() & matching.precedents[cell]:
            if matching.varies(cell) and are_close(matching.tape.of(used), matching.tape.of(cell)):
                scores[used] = max(scores[used], scores[cell])
    return scores


def _by_kind(
    matching: Matching,
    trial: WorkbookTrial,
    cells: Sequence[Address],
    first_figures: Sequence[Address],
    empty: Sequence[Address],
) -> list[Address]:
    """Orders cells of equal score by how often their kind turns out to be the fault.

    `first_figures` are the earliest cells that would hold a figure of the method once repaired.
    """
    formulas = matching.wiring.book.formulas
    unexplained = [
        c
        for c in cells
        if c not in matching.explained and matching.varies(c) and c not in first_figures
    ]
    first = sorted(
        matching.earliest(unexplained), key=lambda cell: not is_inconsistent(trial, cell)
    )
    typed = [cell for cell in cells if cell not in formulas and matching.tape.of(cell).any()]
    own_figures = [cell for cell in first_figures if cell in cells]
    return [*first[:1], *own_figures, *first[1:], *typed, *empty, *unexplained, *cells]


def _suggestion(
    matching: Matching, trials: Sequence[WorkbookTrial], repair: Repair
) -> Fraction | CellFormula | None:
    """A round number, or a mutation of the cell's formula, that gives the value it needs."""
    book, cell, needed = matching.wiring.book, repair.cell, repair.values[0]
    now = matching.tape.of(cell)
    noise = _CLOSE * abs(repair.values - now).max()
    if cell in book.values and cell not in book.formulas:
        plain = rounded(needed) if abs(needed) > noise else Fraction(0)
        if abs(repair.values - float(plain)).max() <= noise:
            return plain
    if matching.varies(cell) and np.ptp(repair.values) <= noise:
        return None  # a cap or a floor here would only hide a fault in a precedent
    for formula in alternatives(book, cell):
        values = (trial.calculator.result_with(cell, formula).value for trial in trials)
        pairs = zip(values, repair.values, strict=True)
        if all(isinstance(value, Fraction) and abs(value - x) < noise for value, x in pairs):
            return formula
    return None
