"""For every cell at once, solves for the value that would correct the wrong results.

Each cell is one what-if case in a replay of the tape, and is solved by rational interpolation. A
value is a repair if it fixes some result and breaks none, and that holds at every point.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..excel.values import Address
from ..wiring import Result
from .matching import BATCH_SIZE, Matching
from .tape import Floats

_STEPS = 4
_TOLERANCE_FACTOR = 1_000  # times a result's own tolerance, since a repair is found by iteration
_MOST_TRIED = 40  # cells, and figures, for a guess at which cell should hold which figure


class Repair(NamedTuple):
    """A change to one cell that corrects some results and breaks none.

    `values` has what the cell must hold at each trial point.
    """

    cell: Address
    values: Floats
    fixes: frozenset[Result]


def repairs(matching: Matching, *, aim: int) -> list[Repair]:
    """Solves each cell for a wrong result that it moves: the first if `aim` is 0, or the last."""
    cells = [cell for cell in matching.cells if cell in matching.tape.steps_of]
    chunks = (cells[start : start + BATCH_SIZE] for start in range(0, len(cells), BATCH_SIZE))
    found: dict[Address, tuple[list[float], frozenset[Result]]] = {}
    for chunk in chunks:
        found |= {cell: ([v], m) for cell, (v, m) in _solved(matching, 0, chunk, aim).items()}
    for point in range(1, len(matching.points)):
        solved = _solved(matching, point, list(found), aim) if found else {}
        found = {
            cell: ([*found[cell][0], value], common)
            for cell, (value, fixes) in solved.items()
            if (common := found[cell][1] & fixes)
        }
    wrong = frozenset(matching.wrong())
    return [Repair(c, np.array(v), m & wrong) for c, (v, m) in found.items() if m & wrong]


def _solved(
    matching: Matching, point: int, cells: Sequence[Address], aim: int
) -> dict[Address, tuple[float, frozenset[Result]]]:
    """Solve for each cell at one point, giving its value and the results that become right."""
    tape = matching.tape
    results = matching.watched
    wanted = np.array([[matching.wanted(result)[point]] for result in results])
    tolerance = np.array([[matching.tolerance(result)] for result in results])
    before = np.array([[tape.of(result.cell)[point]] for result in results]) - wanted

    def errors(values: Floats) -> Floats:
        what_ifs = [{cell: value} for cell, value in zip(cells, values, strict=True)]
        return tape.replayed(point, what_ifs, [result.cell for result in results]) - wanted

    now = np.array([tape.of(cell)[point] for cell in cells])
    size = np.array([matching.size_of(cell, point) for cell in cells])
    xs = [now, now + size / 7, now - size / 5]
    tried = [np.repeat(before, len(cells), axis=1), errors(xs[1]), errors(xs[2])]
    is_wrong = abs(before) > tolerance
    moves = is_wrong & ((tried[1] != before) | (tried[2] != before))
    order = np.arange(len(results))[:, None]
    target = np.argmax(moves * (order + 1 if aim else len(results) - order), axis=0)
    what_ifs = np.arange(len(cells))
    for _ in range(_STEPS):
        xs.append(_rational_root(xs[-3:], [each[target, what_ifs] for each in tried[-3:]]))
        tried.append(errors(xs[-1]))
    # A small fault must not count as fixed just because its error has halved.
    allowed = np.where(
        is_wrong,
        np.minimum(tolerance * _TOLERANCE_FACTOR, abs(before) / _TOLERANCE_FACTOR),
        tolerance * _TOLERANCE_FACTOR,
    )
    is_right = abs(tried[-1]) <= np.maximum(allowed, tolerance / 100)
    is_good = (is_right | is_wrong).all(axis=0) & (
        (is_right & is_wrong).any(axis=0) | ~is_wrong.any()
    )
    return {
        cells[what_if]: (
            xs[-1][what_if],
            frozenset(r for n, r in enumerate(results) if is_right[n, what_if]),
        )
        for what_if in map(int, np.flatnonzero(is_good))
    }


def _rational_root(xs: Sequence[Floats], ys: Sequence[Floats]) -> Floats:
    """The root of (ax + b) / (cx + d) through three points.

    As a function of any one cell, a result usually has just that form.
    """
    (x, y, z), (a, b, c) = xs, ys
    with np.errstate(all="ignore"):
        ratio = c * (b - a) / (a * (b - c)) * (y - z) / (y - x)
        curved, straight = (z - ratio * x) / (1 - ratio), z - c * (z - y) / (c - b)
    is_curved = np.isfinite(curved) & (a != b) & (b != c) & (a != c)
    return np.where(
        abs(c) < 1e-15, z, np.where(is_curved, curved, np.where(np.isfinite(straight), straight, z))
    )


def best_guess(matching: Matching, cells: Sequence[Address]) -> tuple[Address, str, Floats] | None:
    """The cell and missing figure that, put together, would make the most cells match."""
    guesses = []
    for cell in cells[:_MOST_TRIED]:
        for name in matching.missing_figures()[:_MOST_TRIED]:
            ours, theirs = matching.figures[name], matching.tape.of(cell)
            with np.errstate(all="ignore"):
                nearest = np.round(np.log10(abs(theirs[0] / ours[0])))
            powers = {0, -3, -6, nearest} if np.isfinite(nearest) else {0}
            guesses += [(cell, name, ours * 10.0**power) for power in sorted(powers)]
    if not (guesses := guesses[:BATCH_SIZE]):
        return None
    scores = matching.count_matched_parts([{cell: values[0]} for cell, _, values in guesses])
    # The cell itself matches by construction, and so are its plain copies.
    is_telling = scores.max() > scores.min() or len(cells) == 1
    return guesses[int(np.argmax(scores))] if is_telling else None
