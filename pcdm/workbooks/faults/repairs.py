"""Asks of every cell whether some other value there would put results right."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...files.excel.values import Address
from ..wiring import Result
from .matching import AT_ONCE, Scene
from .tape import Floats

_STEPS = 4
_LOOSER = 1_000  # than a result's own slack, since a repair is found by iteration
_MOST_TRIED = 40  # cells, and figures, for a guess at which is meant to be which


class Repair(NamedTuple):
    """With these `values` at the points, the cell `mends` some results and spoils none."""

    cell: Address
    values: Floats
    mends: frozenset[Result]


def repairs(scene: Scene, *, aim: int) -> list[Repair]:
    """Each cell aims at one wrong result that it moves: the first if `aim` is 0, or the last."""
    cells = [cell for cell in scene.cells if cell in scene.tape.steps_of]
    chunks = (cells[start : start + AT_ONCE] for start in range(0, len(cells), AT_ONCE))
    found: dict[Address, tuple[list[float], frozenset[Result]]] = {}
    for chunk in chunks:
        found |= {cell: ([v], m) for cell, (v, m) in _solved(scene, 0, chunk, aim).items()}
    for point in range(1, len(scene.points)):
        solved = _solved(scene, point, list(found), aim) if found else {}
        found = {
            cell: ([*found[cell][0], value], common)
            for cell, (value, mends) in solved.items()
            if (common := found[cell][1] & mends)
        }
    wrong = frozenset(scene.wrong())
    return [Repair(c, np.array(v), m & wrong) for c, (v, m) in found.items() if m & wrong]


def _solved(
    scene: Scene, point: int, cells: Sequence[Address], aim: int
) -> dict[Address, tuple[float, frozenset[Result]]]:
    """Each cell's best value, and the results that are then right."""
    tape = scene.tape
    results = scene.watched
    wanted = np.array([[scene.wanted(result)[point]] for result in results])
    slack = np.array([[scene.slack(result)] for result in results])
    before = np.array([[tape.of(result.cell)[point]] for result in results]) - wanted

    def errors(values: Floats) -> Floats:
        lanes = [{cell: value} for cell, value in zip(cells, values, strict=True)]
        return tape.replayed(point, lanes, [result.cell for result in results]) - wanted

    now = np.array([tape.of(cell)[point] for cell in cells])
    size = np.array([scene.size_of(cell, point) for cell in cells])
    xs = [now, now + size / 7, now - size / 5]
    tried = [np.repeat(before, len(cells), axis=1), errors(xs[1]), errors(xs[2])]
    is_wrong = abs(before) > slack
    moves = is_wrong & ((tried[1] != before) | (tried[2] != before))
    order = np.arange(len(results))[:, None]
    target = np.argmax(moves * (order + 1 if aim else len(results) - order), axis=0)
    lanes = np.arange(len(cells))
    for _ in range(_STEPS):
        xs.append(_root(xs[-3:], [each[target, lanes] for each in tried[-3:]]))
        tried.append(errors(xs[-1]))
    # A small fault must not look mended by being halved.
    allowed = np.where(
        is_wrong, np.minimum(slack * _LOOSER, abs(before) / _LOOSER), slack * _LOOSER
    )
    is_right = abs(tried[-1]) <= np.maximum(allowed, slack / 100)
    is_good = (is_right | is_wrong).all(axis=0) & (
        (is_right & is_wrong).any(axis=0) | ~is_wrong.any()
    )
    return {
        cells[lane]: (
            xs[-1][lane],
            frozenset(r for n, r in enumerate(results) if is_right[n, lane]),
        )
        for lane in map(int, np.flatnonzero(is_good))
    }


def _root(xs: Sequence[Floats], ys: Sequence[Floats]) -> Floats:
    """Of (ax + b) / (cx + d) through three points. A result is often just that, in any one cell."""
    (x, y, z), (a, b, c) = xs, ys
    with np.errstate(all="ignore"):
        ratio = c * (b - a) / (a * (b - c)) * (y - z) / (y - x)
        curved, straight = (z - ratio * x) / (1 - ratio), z - c * (z - y) / (c - b)
    is_curved = np.isfinite(curved) & (a != b) & (b != c) & (a != c)
    return np.where(
        abs(c) < 1e-15, z, np.where(is_curved, curved, np.where(np.isfinite(straight), straight, z))
    )


def best_guess(scene: Scene, cells: Sequence[Address]) -> tuple[Address, str, Floats] | None:
    """Which missing figure, put in which of these cells, would make most other cells sound."""
    guesses = []
    for cell in cells[:_MOST_TRIED]:
        for name in scene.missing_figures()[:_MOST_TRIED]:
            ours, theirs = scene.figures[name], scene.tape.of(cell)
            with np.errstate(all="ignore"):
                nearest = np.round(np.log10(abs(theirs[0] / ours[0])))
            powers = {0, -3, -6, nearest} if np.isfinite(nearest) else {0}
            guesses += [(cell, name, ours * 10.0**power) for power in sorted(powers)]
    if not (guesses := guesses[:AT_ONCE]):
        return None
    scores = scene.parts_held([{cell: values[0]} for cell, _, values in guesses])
    # The cell itself is sound by construction, and so are its plain copies.
    is_telling = scores.max() > scores.min() or len(cells) == 1
    return guesses[int(np.argmax(scores))] if is_telling else None
