"""Which results each figure can move, in each case, by reverse-mode automatic differentiation.

It works in floats, on all the cases at once. No verdict rests on it but the choice of cases.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pcdm_proofs.meaning.fold import Fold
from pcdm_spec.notation import Specification
from pcdm_spec.notation import terms as t

from ..catalogue.artefacts import Program
from .columns import Array

# As operands, these stand for any number in a formula, and for the loss of its cap or floor.
_CONSTANT, _NO_LIMIT = "a number", "no limit"
_NOISE = 1e-12


class _Dual(NamedTuple):
    """A value in each case, and its derivative by each operand."""

    value: Array
    slopes: dict[str, Array]


class Influence:
    """The effect of each figure on each result, in each case of a suite."""

    def __init__(
        self,
        spec: Specification,
        program: Program,
        cases: Sequence[Sequence[float]] | Array,
        *,
        combined: bool = False,
    ) -> None:
        """Differentiate the results. Each case has the values of the program's figures.

        If the results are `combined`, they count as one: a sum in which each has its own weight.
        """
        self.values = dict(zip(program.figures, np.array(cases).T, strict=True))
        self._slopes: dict[str, dict[str, Array]] = {}
        self._counts = {n for n, info in program.inputs.items() if "£" not in info.unit}
        self._moves: dict[str, Array] = {}
        shape = len(cases), 1 if combined else len(program.results)
        # For each figure, the derivative of each result by it: a row for each case.
        self.adjoints: dict[str, Array] = defaultdict(lambda: np.zeros(shape))
        for column, name in enumerate(program.results):
            self.adjoints[name][:, 0 if combined else column] = (
                (1 + column) ** 0.5 if combined else 1
            )
        with np.errstate(all="ignore"):
            for name, step in reversed(list(spec.steps.items())):
                if step.expression is not None and name in program.needed:
                    self._slopes[name] = _Slopes(self.values, len(cases)).of(step.expression).slopes
                    for operand, slope in self._slopes[name].items():
                        if operand in self.values:
                            self.adjoints[operand] += self.adjoints[name] * slope[:, None]

    def figures_that_matter(self) -> set[str]:
        """Return the figures that move a result in at least one case."""
        return {name for name in self._slopes if self.moves(name).any()}

    def moves(self, figure: str) -> Array:
        """Return whether a change in the figure would move each result in each case."""
        if figure not in self._moves:
            size = np.abs(self.values[figure])
            scale = np.where(size > 0, size, size.max() or 1)
            self._moves[figure] = np.abs(self.adjoints[figure]) * scale[:, None] > _NOISE
        return self._moves[figure]

    def slips(self) -> Iterator[tuple[str, str, str, Array]]:
        """Yield each way to get an operand wrong, with its figure and its effect on the results."""
        for name, slopes in self._slopes.items():
            adjoints = np.where(self.moves(name), self.adjoints[name], 0)
            for operand, slope in slopes.items():
                for kind, rise in self._rises(operand).items():
                    if (change := slope * rise).any():
                        yield name, operand, kind, adjoints * change[:, None]

    def _rises(self, operand: str) -> dict[str, Array | int]:
        if operand not in self.values:
            return {"scaled": 1}
        values = self.values[operand]
        rises: dict[str, Array | int] = {"scaled": values, "floored": np.minimum(values, 0)}
        if operand not in self._slopes:  # an input
            rises["fixed"] = values - np.median(values)
        if operand in self._counts:
            rises["truncated"] = values % 1
        return rises


class _Slopes(Fold[_Dual]):
    """Evaluates an expression together with its derivative with respect to each figure in it."""

    def __init__(self, values: dict[str, Array], count: int) -> None:
        self._values, self._ones = values, np.ones(count)

    def figure(self, name: str) -> _Dual:
        return _Dual(self._values[name], {name: self._ones})

    def number(self, value: Fraction) -> _Dual:
        return _Dual(float(value) * self._ones, {_CONSTANT: self._ones})

    def total(self, parts: Sequence[_Dual]) -> _Dual:
        value = sum((part.value for part in parts), 0 * self._ones)
        return _chained(value, [(part, 1) for part in parts])

    def minus(self, left: _Dual, right: _Dual) -> _Dual:
        return _chained(left.value - right.value, [(left, 1), (right, -1)])

    def times(self, left: _Dual, right: _Dual) -> _Dual:
        return _chained(left.value * right.value, [(left, right.value), (right, left.value)])

    def over(self, numerator: _Dual, denominator: _Dual, written: t.Over) -> _Dual:
        value = numerator.value / denominator.value
        by = [(numerator, 1 / denominator.value), (denominator, -value / denominator.value)]
        return _chained(value, by)

    def lowest(self, left: _Dual, right: _Dual) -> _Dual:
        return _limited(np.minimum(left.value, right.value), left, right)

    def highest(self, left: _Dual, right: _Dual) -> _Dual:
        return _limited(np.maximum(left.value, right.value), left, right)


def _limited(value: Array, *sides: _Dual) -> _Dual:
    slopes = _chained(value, [(side, side.value == value) for side in sides]).slopes
    free = max(sides, key=lambda side: len(side.slopes.keys() - {_CONSTANT}))
    return _Dual(value, slopes | {_NO_LIMIT: free.value - value})


def _chained(value: Array, parts: Sequence[tuple[_Dual, Array | int]]) -> _Dual:
    slopes: dict[str, Array] = {}
    for part, factor in parts:
        for operand, slope in part.slopes.items():
            own = slope * factor
            # Two numbers in one formula are two places for a slip, and must not cancel.
            slopes[operand] = slopes.get(operand, 0) + (
                np.abs(own) if operand == _CONSTANT else own
            )
    return _Dual(value, slopes)
