"""How far fitted values can move and still fit, by sequential linear programming.

Each step linearises the residuals and solves a linear programme within a trust region: either for
the smallest worst residual, or for the extreme of one value with every residual within rounding.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import highspy
import numpy as np

from ...engine.arrays.numpy_backend import Array
from ...errors import InputError
from .fitter import Fit, Fitter, Linearisation

_MOST_STEPS = 40
_TRUST_RADIUS = 0.5  # of an input's scale, in one step. A straight line is no guide beyond that.
_SHORTER, _SHORTEST = 4, 1e-6  # what a reach is divided by when its step fails, and its least
_PROGRESS = 0.9999  # a step that leaves more of the misfit than this is the last
_SETTLED = 1e-4  # of the way that an end has come. It is then moved out by ten times as much.
_COLLINEAR = 1e-6  # of an effect is left, at most, when other inputs can stand in for it
_PART = 1e-4  # of that effect comes from each of those, at least


class Collinearity(NamedTuple):
    """The figures that a fit cannot determine.

    `idle` figures move no discount, and those in one of the `groups` have collinear effects. With
    the `redundant` ones held fixed, the rest are determined.
    """

    idle: list[str]
    groups: list[list[str]]
    redundant: list[str]


def collinearity_of(names: Sequence[str], effects: Array) -> Collinearity:
    """Find the unknowns that have no effect, or whose effects cannot be told apart."""
    lengths = np.linalg.norm(effects, axis=0)
    units, kept, collinearity = (
        effects / np.where(lengths, lengths, 1),
        list[int](),
        Collinearity([], [], []),
    )
    for place, name in enumerate(names):
        parts = np.linalg.lstsq(units[:, kept], units[:, place])[0]
        if np.linalg.norm(units[:, kept] @ parts - units[:, place]) > _COLLINEAR:
            kept.append(place)
            continue
        collinearity.redundant.append(name)
        if not lengths[place]:
            collinearity.idle.append(name)
            continue
        group = {
            name,
            *(names[k] for k, part in zip(kept, parts, strict=True) if abs(part) > _PART),
        }
        for other in [other for other in collinearity.groups if not group.isdisjoint(other)]:
            group.update(other)
            collinearity.groups.remove(other)
        collinearity.groups.append([each for each in names if each in group])
    return collinearity


def untested(names: Sequence[str], effects: Array, held: Collection[str]) -> dict[str, int]:
    """Find each figure that rests on one discount, which the fit would match at any value."""
    free = [place for place, name in enumerate(names) if name not in held]
    units = effects[:, free] / np.linalg.norm(effects[:, free], axis=0)
    influence = np.linalg.pinv(units)
    leverages = np.einsum("df,fd->d", units, influence)
    found = {}
    for row in np.flatnonzero(leverages > 1 - _COLLINEAR):
        for place in np.flatnonzero(abs(influence[:, row]) > _PART * abs(influence[:, row]).max()):
            found[names[free[place]]] = int(row)
    return found


def closest(fitter: Fitter, fit: Fit) -> Fit:
    """Minimises the worst residual. Least squares may stop short, above all at a range's end."""
    radius = _TRUST_RADIUS
    for _ in range(_MOST_STEPS):
        if not 1 < fit.misfit < math.inf or radius < _SHORTEST:
            break
        moved = _moved(fitter.around(fit.changes), fit.changes, radius, (), None)
        found = fitter.fit_at(moved or fit.changes)
        if found.misfit >= fit.misfit:
            radius /= _SHORTER
        elif found.misfit > _PROGRESS * fit.misfit:
            return found
        else:
            fit = found
    return fit


def end_of(
    fitter: Fitter, start: Mapping[str, float], name: str, sign: int, held: Collection[str]
) -> float:
    """Find the least value that fits if `sign` is -1, or the most if 1. Others may move."""
    values, distances = start, [0.0]
    for _ in range(_MOST_STEPS):
        near = fitter.around(values)
        moved = _moved(near, values, _TRUST_RADIUS, held, (name, sign))
        if moved is None:  # the last step went too far
            moved = _moved(near, values, _TRUST_RADIUS, held, None)
        elif abs(moved[name] - values[name]) <= _SETTLED * abs(moved[name] - start[name]):
            return moved[name] + 10 * _SETTLED * (moved[name] - start[name])
        if moved is None:  # the method has no value here
            return sign * math.inf
        values = moved
        distances.append(sign * (values[name] - start[name]))
    # It is running away, or else stepping to and fro across a cap or a floor.
    is_running = max(distances) > (1 + _SETTLED) * max(distances[: _MOST_STEPS // 2])
    return start[name] + sign * (math.inf if is_running else max(distances))


def _moved(
    near: Linearisation,
    values: Mapping[str, float],
    radius: float,
    held: Collection[str],
    goal: tuple[str, int] | None,
) -> dict[str, float] | None:
    """Take one step towards the goal or, if there is none, towards the smallest worst miss."""
    if not np.isfinite(near.residuals).all():
        return None
    at, lengths = np.array(list(values.values())), np.linalg.norm(near.slopes, axis=0)
    lengths = np.maximum(lengths, 1)  # a unit of each variable then moves the table about as much
    radii = np.array([0 if name in held else radius for name in values])
    lows = np.maximum((near.lows - at) / near.scales, -radii) * lengths
    highs = np.minimum((near.highs - at) / near.scales, radii) * lengths
    # The last variable is the worst miss, which no residual may pass on either side.
    slopes, ones = near.slopes / lengths, np.ones((len(near.slopes), 1))
    costs, least, most = np.append(np.zeros(len(at)), 1), 0.0, math.inf
    if goal:
        costs, least, most = np.array([*(-goal[1] * (n == goal[0]) for n in values), 0]), 1, 1
    solution = _minimised(
        costs,
        np.block([[slopes, -ones], [-slopes, -ones]]),
        np.append(-near.residuals, near.residuals),
        (np.append(lows, least), np.append(highs, most)),
    )
    if solution is None:
        return None
    moved = np.clip(at + solution[:-1] / lengths * near.scales, near.lows, near.highs)
    return dict(zip(values, map(float, moved), strict=True))


def _minimised(costs: Array, rows: Array, limits: Array, ends: tuple[Array, Array]) -> Array | None:
    """Solves the linear programme: minimise costs · x, with rows · x ≤ limits and x within ends."""
    solver = highspy.Highs()  # its threads are the whole program's, so their number is left alone
    solver.setOptionValue("output_flag", False)
    every = np.arange(len(costs), dtype=np.int32)
    solver.addVars(len(costs), *ends)
    solver.changeColsCost(len(costs), every, costs.astype(float))
    for row, limit in zip(rows, limits, strict=True):
        solver.addRow(-math.inf, limit, len(costs), every, row)
    solver.run()
    status, statuses = solver.getModelStatus(), highspy.HighsModelStatus
    if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):  # none is unbounded
        return None
    if status != statuses.kOptimal:
        raise InputError(f"The solver HiGHS failed: {solver.modelStatusToString(status)}.")
    return np.array(solver.getSolution().col_value)
