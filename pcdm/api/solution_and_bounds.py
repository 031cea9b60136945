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
    """The values of an input at which a condition holds, as returned by `solve`.

    Attributes
    ----------
    unknown : str
        The name of the input that was solved for. All values are in its declared unit.
    intervals : tuple of Interval
        Where the condition holds. An end is exact if it is rational, and otherwise has 30 digits.
    undefined : tuple of Interval
        Where a figure in the condition has no value.
    now : Fraction or None
        The dataset's own value.
    basis : str
        Which model was used, and why.
    """

    basis: str = ""

    @classmethod
    def of(cls, dataset: Dataset, model: Model, name: str, when: str) -> Self:
        """Solve for the input `name`, and record which model and dataset were used."""
        return cls(**vars(solved(dataset, model, name, when)), basis=_basis(model, dataset))

    def __repr__(self) -> str:
        return "\n".join([self.basis, *solutions.as_lines(self), *self.warnings])


@dataclass(frozen=True, repr=False)
class Bounds(Bounded[Dataset]):
    """The least and greatest values of the discounts, as returned by `bounds`.

    Attributes
    ----------
    cells : dict
        The `Bound` of each discount, by its category and end user.
    figures : dict
        The `FigureBounds` of each other expression that was asked for.
    cap_binds, negative_discount : Possibility
        Whether the cap can bind, and whether a discount can be negative.
    doubts : list of str
        The divisors that may be zero. If there are any, the bounds hold wherever there is a value.
    basis : str
        Which model was used, and why.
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
        """Find the bounds, and record which model and dataset were used."""
        return cls(
            **vars(bounded(dataset, model, vary, seconds, of, to)), basis=_basis(model, dataset)
        )

    def __repr__(self) -> str:
        tables = bounds.as_page(self, [self.basis]).tables
        return Page(tables, [*bounds.as_lines(self), *self.warnings]).text().rstrip()


def _basis(model: Model, dataset: Dataset) -> str:
    return f"Method {model}. {basis(model, dataset.provenance)}"
