"""A model and its results, as users hold them: able to read files and to show themselves."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ..datasets.inputs import Inputs
from ..datasets.layouts.detection import read_dataset
from ..engine.evaluation.compiled import Compiled
from ..engine.evaluation.figures import Evaluation
from ..engine.evaluation.specialising import shortfall
from ..engine.report import as_html, as_text
from ..engine.selection import Selection
from ..errors import UnknownNameError
from ..wording import quoted
from .dataset import Dataset

if TYPE_CHECKING:
    import sympy
    from numpy.typing import ArrayLike

    from pcdm_spec.notation import Quantity

    from ..engine.arrays.evaluate import ScenarioResults


class Results(Evaluation):
    """Maps each figure's name, such as `allocation[HV]`, to its value in its declared unit."""

    model: CompiledModel
    dataset: Dataset

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)


class CompiledModel(Compiled):
    """Runs without sympy or pint, and can be pickled for Dask or joblib."""

    def evaluate(self, dataset: Inputs, *, exact: bool = False) -> Results:
        """Every figure for one dataset, as floats or, if `exact`, as fractions."""
        return Results.of(self, dataset, exact=exact)

    def evaluate_arrays(
        self,
        dataset: Inputs,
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
        from ..engine.arrays.evaluate import evaluate_arrays

        return evaluate_arrays(self, dataset, scenarios, figures, backend, threads)


class Model(Selection):
    """What to calculate. `read` overrides the reading for single questions."""

    def load(self, path: str | PathLike[str], *, map: str | PathLike[str] | None = None) -> Dataset:
        """Reads a dataset in any format, and raises `InputError` with all its problems at once.

        `map` is a file that says where a workbook of another layout keeps each figure.
        """
        return self._read(Path(path), {}, Path(map) if map else None)

    def _read(self, path: Path, given: Mapping[str, Decimal], map_file: Path | None) -> Dataset:
        def judge(dataset: Inputs, faulty: Collection[str]) -> tuple[dict[str, bool], list[str]]:
            dataset = replace(dataset, values={**dataset.values, **given})
            faulty = set(faulty) - given.keys()
            form = replace(dataset, values=dict.fromkeys([*dataset, *faulty], Decimal())).capex_form
            return shortfall(self.compile(form).program, dataset, faulty)

        return Dataset._of(read_dataset(path, self.catalogue, judge, map_file))

    def evaluate(self, dataset: Inputs, *, exact: bool = False) -> Results:
        """Every figure for one dataset, as floats or, if `exact`, as fractions."""
        return self.compile(dataset.capex_form).evaluate(dataset, exact=exact)

    def compile(self, capex: str = "full") -> CompiledModel:
        """The compiled model for datasets whose `capex_form` is `capex`."""
        return CompiledModel(**vars(super().compile(capex)))

    def formula(self, name: str) -> Quantity:
        """One quantity's declaration. A formula shows as an equation in Jupyter."""
        resolver = self.compile().program.resolver
        named = resolver.named(name)
        if named is None:
            raise UnknownNameError(
                f"No quantity is called {quoted(name)}.{resolver.suggestion(name)}"
            )
        return self.specification().quantities[named.quantity]

    def expression(
        self, figure: str, dataset: Inputs | None = None, symbols: Iterable[Any] = ()
    ) -> sympy.Expr:
        """One figure as an ordinary sympy expression in the inputs or figures in `symbols`.

        Every other input takes its exact value from the dataset, or without one stays a symbol.
        Each symbol is named after its figure. A quantity's name stands for all its figures.
        """
        from ..engine.sympy_form import expression_for

        forms = [dataset.capex_form] if dataset else list(self.catalogue.capex_forms)
        names = [symbols] if isinstance(symbols, str) else list(symbols)
        variants = ((self.specification(form), self.compile(form).program) for form in forms)
        return expression_for(figure, variants, dataset, names)
