"""A compiled model: a program, and the choices that it was compiled for."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Literal

from ..datasets.dataset import Dataset
from ..errors import InputError, UndefinedError, within
from . import scalar
from .artefacts import Program
from .results import Results
from .scalar import Number

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .arrays import ScenarioResults


@dataclass(frozen=True, eq=False)
class CompiledModel:
    """Runs without sympy or pint, and can be pickled for Dask or joblib."""

    method: str
    reading: str
    options: Mapping[str, str]
    amendments: tuple[str, ...]
    description: str
    program: Program

    def evaluate(self, dataset: Dataset, *, exact: bool = False) -> Results:
        """Every figure for one dataset, as floats or, if `exact`, as fractions."""
        computed = scalar.run(self.program, self.input_values(dataset, exact=exact), exact=exact)
        figures = dict(zip(self.program.figures, computed, strict=False))
        results = Results(self, dataset, figures, computed[len(figures) :])
        if problems := results.faults(self.program.needed):
            with within(dataset.source):
                raise UndefinedError(*problems)
        return results

    def evaluate_arrays(
        self,
        dataset: Dataset,
        scenarios: Mapping[str, ArrayLike],
        *,
        figures: Sequence[str] = (),
        backend: Literal["numpy", "numba"] = "numpy",
        threads: int | None = None,
    ) -> ScenarioResults:
        """The discounts, and any other `figures`, with some inputs replaced by arrays.

        `figures` takes names or patterns; `["*"]` keeps every figure. The `numba` back end needs
        the `fast` extra, and uses all cores unless `threads` says otherwise.
        """
        from .arrays import evaluate_arrays

        return evaluate_arrays(self, dataset, scenarios, figures, backend, threads)

    def input_values(self, dataset: Dataset, *, exact: bool = False) -> list[Number]:
        """The program's arguments. An absent input that no formula reads is NaN, never zero."""
        if problems := dataset.missing(self.program):
            with within(dataset.source):
                raise InputError(*problems)
        given = (
            dataset.values.get(name, info.default) for name, info in self.program.inputs.items()
        )
        return [
            math.nan if value is None else Fraction(str(value)) if exact else float(value)
            for value in given
        ]

    def __repr__(self) -> str:
        return f"<CompiledModel {self.description}>"
