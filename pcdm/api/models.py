"""A model and its results, as users hold them: able to read files and to show themselves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ..datasets.inputs import Inputs
from ..datasets.layouts.mappings import read_mapping
from ..engine.evaluation.compiled import Compiled
from ..engine.evaluation.figures import Evaluation
from ..engine.evaluation.specialising import shortfall
from ..engine.report import as_html, as_text
from ..engine.selection import AmendmentData, Selection, as_input
from ..errors import InputError, UnknownNameError
from ..proposals.amendments.reading import read_amendment
from ..wording import briefly, quoted
from ..workbooks.maps.reading import read_dataset
from .dataset import Dataset, DatasetLike
from .symbols import Variable, dataset_and_symbols, listed, one_figure, own_symbols, variables_in

if TYPE_CHECKING:
    import sympy
    from numpy.typing import ArrayLike

    from pcdm_spec.notation import Amendment, Quantity

    from ..engine.arrays.evaluate import ScenarioResults
    from ..engine.arrays.figure_function import FigureFunction


class Results(Evaluation):
    """Maps each figure's name, such as `allocation[HV]`, to its value in its declared unit.

    A float is within 1e-9 of exact arithmetic, relative to its size if that is above 1. A figure
    with no value is not in the mapping, and asking for it raises `UndefinedError`.
    """

    model: CompiledModel
    dataset: Dataset

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)


class CompiledModel(Compiled):
    """Runs without sympy or pint, and can be pickled for Dask or joblib."""

    def evaluate(self, dataset: DatasetLike, *, exact: bool = False) -> Results:
        """Every figure for one dataset, as floats or, if `exact`, as fractions."""
        return Results.of(self, _loaded(dataset), exact=exact)

    def evaluate_arrays(
        self,
        dataset: DatasetLike,
        scenarios: Mapping[str, ArrayLike],
        *,
        figures: Sequence[str] = (),
        backend: Literal["numpy", "numba"] = "numpy",
        threads: int | None = None,
    ) -> ScenarioResults:
        """The discounts, and any other `figures`, with some inputs replaced by arrays.

        `figures` takes names or patterns; `["*"]` keeps every figure. The `numba` back end needs
        the `fast` extra. Either uses all cores, unless `threads` says otherwise.
        """
        from ..engine.arrays.evaluate import evaluate_arrays

        return evaluate_arrays(self, _loaded(dataset), scenarios, figures, backend, threads)


class Model(Selection):
    """What to calculate: a `method`, a `reading` of its open questions, and any `amendments`.

    The default is the legal text, whatever dataset it is given. A method has its own reading unless
    another is chosen: `text` for dcp212, and `practice` for the later ones. `read` overrides the
    reading for single questions. `cdcm` adds the four CDCM discounts. An amendment is an
    `Amendment`, or the path of a TOML file.
    """

    def __post_init__(self) -> None:
        object.__setattr__(self, "amendments", amendments_from(self.amendments))
        super().__post_init__()

    def load(
        self,
        path: str | PathLike[str] | Mapping[str, Any],
        *,
        map: str | PathLike[str] | None = None,
    ) -> Dataset:
        """Reads a dataset that may have this model's own inputs, as `pcdm.load` does."""
        judge = partial(self._shortfall, {})
        if not isinstance(path, Mapping):
            map_file = Path(map) if map else None
            return Dataset._of(read_dataset(Path(path), self.catalogue, judge, map_file))
        if map:
            raise InputError("A map is for a workbook, and not for a dictionary.")
        return Dataset._of(read_mapping(path, self.catalogue, judge))

    def _shortfall(
        self, given: Mapping[str, Decimal], dataset: Inputs, faulty: Collection[str]
    ) -> tuple[dict[str, bool], list[str]]:
        dataset = replace(dataset, values={**dataset.values, **given})
        faulty = set(faulty) - given.keys()
        form = replace(dataset, values=dict.fromkeys([*dataset, *faulty], Decimal())).capex_form
        return shortfall(self.compile(form).program, dataset, faulty)

    def _dataset(self, given: DatasetLike) -> Dataset:
        if isinstance(given, Inputs):
            return as_input(self, given if isinstance(given, Dataset) else Dataset._of(given))
        if not isinstance(given, str | PathLike | Mapping):
            raise InputError(f"Expected a dataset, a path or a dict, not {type(given).__name__}.")
        return as_input(self, self.load(given))

    def evaluate(self, dataset: DatasetLike, *, exact: bool = False) -> Results:
        """Every figure for one dataset, as floats or, if `exact`, as fractions."""
        dataset = self._dataset(dataset)
        return self.compile(dataset.capex_form).evaluate(dataset, exact=exact)

    def compile(self, capex: str = "full") -> CompiledModel:
        """The compiled model for datasets whose `capex_form` is `capex`."""
        return CompiledModel(**vars(super().compile(capex)))

    def formula(self, name: str) -> Quantity:
        """A whole quantity's declaration. A formula shows as an equation in Jupyter."""
        resolver = self.compile().program.resolver
        named = resolver.named(name)
        if named is None:
            raise UnknownNameError(
                f"No quantity is called {quoted(name)}.{resolver.suggestion(name)}"
            )
        if any(named.labels) and not resolver.is_legal_term(name):
            figure = resolver.figures_of(named)[0]
            raise InputError(
                f"{quoted(name)} is only part of a formula. Write formula({named.quantity!r}) for "
                f"all its rows, or expression({figure!r}) for one figure."
            )
        return self.specification().quantities[named.quantity]

    def expression(
        self, figure: str, dataset: DatasetLike | None = None, symbols: Iterable[Any] = ()
    ) -> sympy.Expr:
        """One figure as an ordinary sympy expression in the inputs or figures in `symbols`.

        Every other input takes its exact value from the dataset, or without one stays a symbol.
        A sympy symbol in `symbols` is used as it is, with its assumptions. Any other symbol is
        named after its figure, and a quantity's name stands for all its figures. `sympy.latex`
        prints each with the symbol that the reference has for it.
        """
        from ..engine.sympy_form import expression_for

        dataset, symbols = dataset_and_symbols(dataset, symbols)
        given = None if dataset is None else self._dataset(dataset)
        form, root, variables = self._resolved(figure, given, listed(symbols))
        spec, program = self.specification(form), self.compile(form).program
        return expression_for(root, spec, program, given, own_symbols(variables))

    def lambdify(
        self, figure: str, dataset: DatasetLike | None = None, symbols: Iterable[Any] = ()
    ) -> FigureFunction:
        """One figure as a function of the inputs or figures in `symbols`, in that order.

        Every other input is taken from the dataset. The function takes floats or arrays, by
        position or by name. Unlike `sympy.lambdify` of `expression`, it gives NaN wherever the
        method has no value.
        """
        from ..engine.arrays.figure_function import FigureFunction

        dataset, symbols = dataset_and_symbols(dataset, symbols)
        if isinstance(symbols, set | frozenset) and len(symbols) > 1:
            raise InputError(
                "A set has no order. Give `symbols` as a list: sorted(symbols, key=str)."
            )
        given = None if dataset is None else self._dataset(dataset)
        form, root, variables = self._resolved(figure, given, listed(symbols))
        arguments = [each.figure for each in variables]
        if twice := [name for name, count in Counter(arguments).items() if count > 1]:
            raise InputError(f"`symbols` names {briefly(twice)} more than once.")
        # The model's catalogue, since the dataset's may not know an amendment's figures.
        values = Dataset(values=given.values if given else {}, catalogue=self.catalogue)
        return FigureFunction(self.compile(form).program, root, values, arguments)

    def _resolved(
        self, figure: str, dataset: Dataset | None, symbols: Sequence[Any]
    ) -> tuple[str, str, list[Variable]]:
        """The first form of capex that has all these figures, and the figures as it names them."""
        unknown: list[UnknownNameError] = []
        for form in [dataset.capex_form] if dataset else self.catalogue.capex_forms:
            program = self.compile(form).program
            try:
                return form, one_figure(program, figure), variables_in(program, symbols)
            except UnknownNameError as error:
                unknown.append(error)
        raise unknown[0]


def amendments_from(given: Any) -> list[Amendment | AmendmentData]:
    """The amendments, with any that is the path of a TOML file read."""
    each = [given] if isinstance(given, str | PathLike) else given
    return [read_amendment(Path(a)) if isinstance(a, str | PathLike) else a for a in each]


def _loaded(dataset: DatasetLike) -> Inputs:
    """For a compiled model, which cannot read an amendment's inputs: `Model.load` does that."""
    return dataset if isinstance(dataset, Inputs) else Model()._dataset(dataset)
