"""The answers of `solve` and `bounds`, able to show themselves."""

from collections.abc import Sequence
from typing import Self

from ..display.tables import Page
from ..questions.bounds import report as bounds
from ..questions.bounds.bounded import Bounded, bounded
from ..questions.solve import report as solutions
from ..questions.solve.solved import Solved, solved
from .dataset import Dataset
from .models import Model


class Solution(Solved):
    """`intervals` has every stretch in which the condition holds, in the declared unit."""

    @classmethod
    def of(cls, dataset: Dataset, model: Model, name: str, when: str) -> Self:
        return cls(**vars(solved(dataset, model, name, when)))

    def __repr__(self) -> str:
        return "\n".join([*solutions.as_lines(self), *self.warnings])


class Bounds(Bounded[Dataset]):
    """`cells[category, end user]` has each discount's `proved`, `attained` and `datasets`.

    If other figures were asked for, `figures[expression]` has the same for each of those.
    """

    @classmethod
    def of(
        cls,
        dataset: Dataset,
        model: Model,
        vary: Sequence[str],
        seconds: float,
        of: Sequence[str] = (),
        to: Model | None = None,
    ) -> Self:
        return cls(**vars(bounded(dataset, model, vary, seconds, of, to)))

    def __repr__(self) -> str:
        tables = bounds.as_page(self, []).tables
        return Page(tables, [*bounds.as_lines(self), *self.warnings]).text().rstrip()
