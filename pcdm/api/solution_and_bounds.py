"""The answers of `solve` and `bounds`, able to show themselves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from ..display.tables import Page
from ..engine.defaults import basis
from ..questions.bounds import report as bounds
from ..questions.bounds.bounded import Bounded, bounded
from ..questions.solve import report as solutions
from ..questions.solve.solved import Solved, solved
from .dataset import Dataset
from .models import Model


@dataclass(frozen=True, repr=False)
class Solution(Solved):
    """What `solve` found. Each of the `intervals` is an `Interval` in which the condition holds.

    They are in the declared unit of the `unknown`. An end is exact if it is rational, and otherwise
    good to 30 digits. In the `undefined` intervals, a figure that the condition names has no value.
    `now` is the dataset's own value, and `basis` says which model it is for.
    """

    basis: str = ""

    @classmethod
    def of(cls, dataset: Dataset, model: Model, name: str, when: str) -> Self:
        return cls(**vars(solved(dataset, model, name, when)), basis=_basis(model, dataset))

    def __repr__(self) -> str:
        return "\n".join([self.basis, *solutions.as_lines(self), *self.warnings])


@dataclass(frozen=True, repr=False)
class Bounds(Bounded[Dataset]):
    """What `bounds` found. `cells[category, end user]` is each discount's `Bound`.

    If other figures were asked for, `figures[expression]` is a `FigureBounds` for each. `cap_binds`
    and `negative_discount` are each a `Possibility`. `doubts` names any divisor that may be zero,
    in which case the bounds hold wherever the figure has a value. `basis` says which model it is
    for.
    """

    basis: str = ""

    @classmethod
    def of(
        cls,
        dataset: Dataset,
        model: Model,
        vary: Sequence[str],
        seconds: float | None,
        of: Sequence[str] = (),
        to: Model | None = None,
    ) -> Self:
        return cls(
            **vars(bounded(dataset, model, vary, seconds, of, to)), basis=_basis(model, dataset)
        )

    def __repr__(self) -> str:
        tables = bounds.as_page(self, [self.basis]).tables
        return Page(tables, [*bounds.as_lines(self), *self.warnings]).text().rstrip()


def _basis(model: Model, dataset: Dataset) -> str:
    return f"Method {model}. {basis(model, dataset.provenance)}"
