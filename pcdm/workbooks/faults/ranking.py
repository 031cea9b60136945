"""Says which is likeliest to be at fault, of the cells that could each put the results right.

Every cell between a fault and the results can mend it, and so can others in the same sum. The value
that a cell would need tells them apart.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...files.excel.book import Formula
from ...files.excel.values import Address
from ..trials import Trial, rounded
from .matching import Scene, are_close
from .mutations import alternatives, is_odd
from .repairs import Repair

_MOST_SCORED, _MOST_WEIGHED = 2_000, 150
_CLOSE = 1e-6  # a repair is found by iteration, so it is no nearer than this


class Ranking(NamedTuple):
    """The likeliest first, the `figure` that they lead to, and what is `meant` in the first."""

    repairs: Sequence[Repair]
    figure: str | None
    meant: Fraction | Formula | None
    is_sure: bool


def ranked(scene: Scene, trials: Sequence[Trial], group: Sequence[Repair]) -> Ranking:
    by_cell = {repair.cell: repair for repair in group[-_MOST_SCORED:]}
    scores = _scores(scene, by_cell)
    most = max(scores.values())
    figures = {c: name for c, r in by_cell.items() if (name := scene.figure_like(r.values))}
    filled = {cell for cell in by_cell if scene.tape.of(cell).any()}
    gates = scene.first_of(figures.keys() & filled) or scene.first_of(figures)
    behind = scene.upstream(gates)
    near = sorted(by_cell, key=lambda c: (-scores[c], c not in behind, -scene.order[c]))
    weighed = ((cell, _meant(scene, trials, by_cell[cell])) for cell in near[:_MOST_WEIGHED])
    meant = {cell: content for cell, content in weighed if content is not None}
    first = scene.first_of(meant)
    sure = sorted(meant, key=lambda cell: (-scores[cell], cell not in first))
    best = [cell for cell in by_cell if scores[cell] == most]
    best = [cell for cell in best if cell in behind] or best
    empty = [cell for cell in best if cell in figures and cell not in filled]
    lone = [c for c in empty if any(len(scene.reads[user]) == 1 for user in scene.users[c])]
    likely = [*scene.first_of(lone), *_by_kind(scene, trials[0], best, gates, empty)]
    order = [*(c for c in sure if scores[c] == most), likely[0], *sure, *likely, *gates, *near]
    figure = figures.get(order[0]) or next((figures[cell] for cell in gates), None)
    repairs = [by_cell[cell] for cell in dict.fromkeys(order)]
    return Ranking(repairs, figure, meant.get(order[0]), order[0] in (*meant, *lone))


def _scores(scene: Scene, by_cell: Mapping[Address, Repair]) -> dict[Address, int]:
    """Mending the very cell at fault gives back most of the method's figures."""
    held = scene.parts_held([{cell: repair.values[0]} for cell, repair in by_cell.items()])
    scores = dict(zip(by_cell, held, strict=True))
    for cell in reversed(list(by_cell)):  # a cell is no likelier than the one that it copies
        for used in scores.keys() & scene.reads[cell]:
            if scene.varies(cell) and are_close(scene.tape.of(used), scene.tape.of(cell)):
                scores[used] = max(scores[used], scores[cell])
    return scores


def _by_kind(
    scene: Scene,
    trial: Trial,
    cells: Sequence[Address],
    gates: Sequence[Address],
    empty: Sequence[Address],
) -> list[Address]:
    """`gates` are the first cells that would be figures of the method's, once mended."""
    formulas = scene.wiring.book.formulas
    strays = [c for c in cells if c not in scene.cleared and scene.varies(c) and c not in gates]
    first = sorted(scene.first_of(strays), key=lambda cell: not is_odd(trial, cell))
    typed = [cell for cell in cells if cell not in formulas and scene.tape.of(cell).any()]
    own_gates = [cell for cell in gates if cell in cells]
    return [*first[:1], *own_gates, *first[1:], *typed, *empty, *strays, *cells]


def _meant(scene: Scene, trials: Sequence[Trial], repair: Repair) -> Fraction | Formula | None:
    """A plain number in place of another, or a formula near its own, that gives what is needed."""
    book, cell, needed = scene.wiring.book, repair.cell, repair.values[0]
    now = scene.tape.of(cell)
    noise = _CLOSE * abs(repair.values - now).max()
    if cell in book.values and cell not in book.formulas:
        plain = rounded(needed) if abs(needed) > noise else Fraction(0)
        if abs(repair.values - float(plain)).max() <= noise:
            return plain
    if scene.varies(cell) and np.ptp(repair.values) <= noise:
        return None  # a cap or a floor here would only hide what came wrong
    for formula in alternatives(book, cell):
        values = (trial.calculator.as_if(cell, formula) for trial in trials)
        pairs = zip(values, repair.values, strict=True)
        if all(isinstance(value, Fraction) and abs(value - x) < noise for value, x in pairs):
            return formula
    return None
