"""Finds the values that some inputs would need for the method to give a published table.

This is nonlinear least squares, by damped Gauss-Newton steps with a finite-difference Jacobian.
Each residual is scaled by its discount's rounding, so a fit has every residual within 1. Thousands
of candidates are fitted at once, as the scenarios of one array evaluation.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...datasets.inputs import Inputs
from ...engine.arrays.numpy_backend import Array
from ...engine.arrays.plan import Plan
from ...engine.arrays.task import Task
from ...engine.evaluation.compiled import Compiled
from ..discounts import Published

Places: TypeAlias = NDArray[np.intp]

_AT_ONCE = 4096
_STEPS = 25
_SHORTER, _LONGER = 4, 3  # what a step's length is divided by if it fails, or multiplied by if not
_SHORTEST = 1e-3  # of a full step. If that fails too, the fit has gone as far as it can.
_PROGRESS = 0.999  # a step that leaves more of the cost than this is the last
_POLISHES, _REWEIGHTINGS = 3, 400
_DIFFERENCE_STEP = 1e-5  # of an input's scale, for a slope by differences
_LARGE_DIFFERENCE_STEP = 1e-4  # larger, so that rounding does not blur the direction of an effect
_NO_EFFECT = 1e-11
_LONGEST_STEP = 1e3  # times an input's scale
_RIDGE = 1e-13  # keeps the equations solvable when two inputs have the same effect
_PARALLEL = 1e-4  # how far apart two effects of length 1 may be, and still be the same
# A floor or a cap can hide the way from the dataset's value, so a search has other starts too.
_STARTS = np.outer((1, -1), 10.0 ** np.arange(-4, 3.1, 0.5)).ravel()
_SCAN, _BEST_SCANNED = np.outer((1, -1), 10.0 ** np.arange(-2, 4, 0.001)).ravel(), 4


class Fit(NamedTuple):
    """The best values found for some inputs, and how well they give the published table.

    `misfit` is at most 1 if every discount is within its rounding. `gap` is the largest.
    """

    changes: dict[str, float]
    misfit: float
    gap: float


class Linearisation(NamedTuple):
    """The residuals at some values, and their derivatives by discount and input.

    `residuals` and `slopes` are in units of each discount's rounding, and `effects` in plain
    fractions. Derivatives are for a change of the input by its `scale`.
    """

    residuals: Array
    slopes: Array
    effects: Array
    scales: Array
    lows: Array
    highs: Array


class Fitter:
    """Fits any of the inputs in `names`: those that the table depends on, among `only` if given."""

    def __init__(
        self, model: Compiled, dataset: Inputs, table: Published, only: Sequence[str] | None = None
    ) -> None:
        program = model.specialised_for(dataset).program
        results = [program.cells[cell] for cell in table.discounts]
        behind = program.upstream(results) & program.required - program.presumptions.keys()
        self.names = [name for name in (program.inputs if only is None else only) if name in behind]
        self._plan = Plan(
            Task(program, model.input_values(dataset, exact=True), self.names, results)
        )
        infos = [program.inputs[name] for name in self.names]
        self._given = np.array([dataset[name] for name in self.names])
        self._lows = np.array([-np.inf if info.low is None else info.low for info in infos])
        self._highs = np.array([np.inf if info.high is None else info.high for info in infos])
        largest = {i.name: max(abs(self._given[[j.name == i.name for j in infos]])) for i in infos}
        usual = [largest[i.name] / 10 or (1e6 if i.unit == "£" else 1) for i in infos]
        self._sizes = np.where(self._given, abs(self._given), usual)
        self._values, lows, highs = np.array(list(table.discounts.values())).T
        self._middles, self._tolerances = (lows + highs) / 2, np.maximum((highs - lows) / 2, 1e-12)

    def singles(self) -> list[Fit]:
        """Return, for each input, the best fit with only that input changed."""
        places = np.arange(len(self.names))[:, None]
        around = self._given[:, None] + self._sizes[:, None] * np.append(_STARTS, 0)
        every = np.repeat(places, around.shape[1], axis=0)
        starts = self._clipped(every, around.reshape(-1, 1))
        costs = _cost(self._residuals(every, starts)).reshape(around.shape)
        best = np.take_along_axis(starts.reshape(around.shape), np.argsort(costs)[:, :2], axis=1)
        tried = np.concatenate([self._given[:, None], best], axis=1).reshape(-1, 1)
        fits = self._fitted(np.repeat(places, 3, axis=0), tried)
        return [
            min(fits[n : n + 3], key=lambda fit: max(fit.misfit, 1)) for n in range(0, len(fits), 3)
        ]

    def pairs(self, pairs: Sequence[tuple[str, str]]) -> list[Fit]:
        """Fit each pair of inputs in turn, with the others held at their given values."""
        number = {name: place for place, name in enumerate(self.names)}
        places = np.array([[number[name] for name in pair] for pair in pairs], np.intp).reshape(
            -1, 2
        )
        return self._fitted(places, self._given[places])

    def together(self, names: Sequence[str]) -> list[Fit]:
        """Fits these inputs jointly, from several starting points. The best fit is first."""
        places = self._places(names)
        starts = np.repeat(self._given[places], len(names) + 1, axis=0)
        np.fill_diagonal(starts[1:], [self._alone[name] for name in names])
        if len(names) == 1:
            starts = np.concatenate([starts, self._scanned(places)])
        fits = self._fitted(np.repeat(places, len(starts), axis=0), starts)
        return sorted(fits, key=lambda fit: max(fit.misfit, 1))

    def around(self, values: Mapping[str, float]) -> Linearisation:
        """Return a linear approximation of the discounts near these values."""
        places, at = self._places(list(values)), np.array([list(values.values())])
        residuals, scales = self._residuals(places, at), self._scale(places, at)[0]
        # Richardson extrapolation: combining two step sizes cancels the error from curvature.
        near, far = (
            self._jacobian(places, at, residuals, n * _LARGE_DIFFERENCE_STEP)[0] for n in (0.5, 1)
        )
        slopes = 2 * near - far
        effects = slopes * self._tolerances[:, None]
        effects[abs(effects) < _NO_EFFECT * 10] = 0
        return Linearisation(
            residuals[0], slopes, effects, scales, self._lows[places[0]], self._highs[places[0]]
        )

    def fit_at(self, values: Mapping[str, float]) -> Fit:
        """Return the fit that these values give, without improving them."""
        places, at = self._places(list(values)), np.array([list(values.values())])
        return self._as_fits(places, at, self._residuals(places, at))[0]

    def classes(self, values: dict[str, float]) -> list[list[str]]:
        """Group the inputs by the direction in which they move the table from these values.

        Each group starts with the input that has most room to move.
        """
        places = np.array([[self.names.index(name)] for name in values], np.intp).reshape(-1, 1)
        at = np.array(list(values.values())).reshape(-1, 1)
        slopes = (
            self._jacobian(places, at, self._residuals(places, at), _LARGE_DIFFERENCE_STEP)[:, :, 0]
            * self._tolerances
        )
        lengths = np.linalg.norm(slopes, axis=1)
        room_to_fall = np.where(at[:, 0] == 0, 0, lengths)
        room = np.where(np.isinf(self._lows[places[:, 0]]), np.inf, room_to_fall)
        found: list[tuple[Array, list[str]]] = []
        for row in np.lexsort((-lengths, -room)):
            if lengths[row] > _NO_EFFECT:
                unit = slopes[row] / lengths[row]
                near = (
                    c
                    for other, c in found
                    if min(abs(unit - other).max(), abs(unit + other).max()) < _PARALLEL
                )
                if (members := next(near, None)) is None:
                    found.append((unit, members := []))
                members.append(self.names[places[row, 0]])
        return [members for _, members in found]

    @cached_property
    def _alone(self) -> dict[str, float]:
        return {name: value for fit in self.singles() for name, value in fit.changes.items()}

    def _scanned(self, place: Places) -> Array:
        """The best few of many values of one input. Near a pole, only a close start finds a fit."""
        every = np.repeat(place, len(_SCAN), axis=0)
        values = self._clipped(every, self._given[every] + self._sizes[every] * _SCAN[:, None])
        return values[np.argsort(_cost(self._residuals(every, values)))[:_BEST_SCANNED]]

    def _places(self, names: Sequence[str]) -> Places:
        return np.array([[self.names.index(name) for name in names]], np.intp)

    def _fitted(self, places: Places, values: Array) -> list[Fit]:
        values = values.copy()
        residuals = self._residuals(places, values)
        damping, active = np.ones(len(places)), np.arange(len(places))
        for _ in range(_STEPS):
            before = _cost(residuals[active])
            slopes = self._jacobian(places[active], values[active], residuals[active])
            step = _least_squares(slopes, residuals[active], np.ones_like(residuals[active]))
            better = self._try(
                places, values, residuals, active, step * damping[active, None], _cost
            )
            damping[active] = np.where(
                better, np.minimum(1, _LONGER * damping[active]), damping[active] / _SHORTER
            )
            is_stuck = np.where(
                better, _cost(residuals[active]) > _PROGRESS * before, damping[active] < _SHORTEST
            )
            active = active[~is_stuck]
        # Least squares can leave one discount outside its rounding when some value fits them all.
        for _ in range(_POLISHES):
            active = np.flatnonzero(
                (_cost(residuals) <= residuals.shape[1]) & (_misfit(residuals) > 1)
            )
            slopes = self._jacobian(places[active], values[active], residuals[active])
            self._try(
                places, values, residuals, active, _minimax(slopes, residuals[active]), _misfit
            )
        return self._as_fits(places, values, residuals)

    def _as_fits(self, places: Places, values: Array, residuals: Array) -> list[Fit]:
        gaps = _misfit(residuals * self._tolerances + self._middles - self._values)
        return [
            Fit(
                {self.names[p]: float(v) for p, v in zip(*row, strict=True)},
                float(misfit),
                float(gap),
            )
            for *row, misfit, gap in zip(places, values, _misfit(residuals), gaps, strict=True)
        ]

    def _try(
        self,
        places: Places,
        values: Array,
        residuals: Array,
        active: Places,
        step: Array,
        judge: Callable[[Array], Array],
    ) -> NDArray[np.bool_]:
        """Takes each candidate's step, in place, if `judge` says that it lowers the residuals."""
        moved = self._clipped(
            places[active], values[active] + step * self._scale(places[active], values[active])
        )
        found = self._residuals(places[active], moved)
        better = judge(found) < judge(residuals[active])
        values[active[better]], residuals[active[better]] = moved[better], found[better]
        return better

    def _scale(self, places: Places, values: Array) -> Array:
        return np.asarray(np.maximum(self._sizes[places], abs(values)))

    def _jacobian(
        self, places: Places, values: Array, residuals: Array, size: float = _DIFFERENCE_STEP
    ) -> Array:
        """Return slopes by candidate, discount and input, scaled to each input's size."""
        columns = []
        for column in np.eye(places.shape[1]):
            increment = size * self._scale(places, values) * column
            sign = np.where((values + increment > self._highs[places]).any(axis=1), -1, 1)[:, None]
            columns.append(
                (self._residuals(places, values + sign * increment) - residuals) * sign / size
            )
        return np.nan_to_num(np.stack(columns, axis=-1))

    def _clipped(self, places: Places, values: Array) -> Array:
        return np.clip(values, self._lows[places], self._highs[places])

    def _residuals(self, places: Places, values: Array) -> Array:
        """Return errors by candidate and discount, in units of rounding, or else NaN."""
        found = [np.zeros((0, len(self._values)))]
        for start in range(0, len(places), _AT_ONCE):
            rows = slice(start, start + _AT_ONCE)
            inputs = np.repeat(self._given[:, None], count := len(places[rows]), axis=1)
            inputs[places[rows], np.arange(count)[:, None]] = values[rows]
            found.append(self._plan.run(list(inputs), count)[0].T)
        return np.asarray((np.concatenate(found) - self._middles) / self._tolerances)


def _cost(residuals: Array) -> Array:
    squares = np.square(np.minimum(abs(residuals), 1e100)).sum(axis=1)
    return np.where(np.isnan(squares), np.inf, squares)


def _misfit(residuals: Array) -> Array:
    worst = abs(residuals).max(axis=1)
    return np.where(np.isnan(worst), np.inf, worst)


def _least_squares(slopes: Array, residuals: Array, weights: Array) -> Array:
    lengths = np.maximum(np.linalg.norm(slopes, axis=1), 1e-30)
    units = slopes / lengths[:, None, :]
    normal = np.einsum("cdi,cd,cdj->cij", units, weights, units) + _RIDGE * np.eye(slopes.shape[2])
    pull = np.einsum("cdi,cd->ci", units, -weights * np.nan_to_num(residuals))
    step: Array = np.linalg.solve(normal, pull[:, :, None])[:, :, 0] / lengths
    return np.clip(step, -_LONGEST_STEP, _LONGEST_STEP)


def _minimax(slopes: Array, residuals: Array) -> Array:
    """Lawson's algorithm: least squares, with ever more weight on the worst discounts."""
    weights = np.ones_like(residuals)
    for _ in range(_REWEIGHTINGS):
        step = _least_squares(slopes, residuals, weights)
        weights = weights * (abs(residuals + np.einsum("cdi,ci->cd", slopes, step)) + 1e-9)
        weights /= weights.max(axis=1, keepdims=True)
    return step
