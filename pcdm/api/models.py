"""The public model and results classes, which add reading files and display to the engine's."""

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
    """The figures of one evaluation, as a mapping from each figure's name to its value.

    Each value is in the figure's declared unit. A float is within 1e-9 of the exact result, or
    within that fraction of it if it is larger than 1. A figure with no value is not in the mapping,
    and asking for it raises `UndefinedError`.

    Examples
    --------
    >>> results = pcdm.evaluate(pcdm.example())
    >>> results["revenue_not_to_share"]
    18000000.0
    >>> results["HV allocation"] == results["allocation[HV]"]
    True
    """

    model: CompiledModel
    dataset: Dataset

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)


class CompiledModel(Compiled):
    """A model that has been compiled for one form of net capex.

    Create one with `Model.compile`. It runs without sympy or pint, and can be pickled for Dask or
    joblib.
    """

    def evaluate(self, dataset: DatasetLike, *, exact: bool = False) -> Results:
        """Calculate every figure for one dataset, in the same way as `Model.evaluate`."""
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
        """Calculate the discounts for many scenarios at once.

        Parameters
        ----------
        dataset : Dataset, path or dict
            The inputs that are the same in every scenario.
        scenarios : dict
            An array for each input that varies, with one value for each scenario.
        figures : list of str, optional
            Names or patterns of other figures to keep. Use `["*"]` to keep them all.
        backend : {"numpy", "numba"}, default "numpy"
            Numba needs the `fast` extra.
        threads : int, optional
            The default is one for each core.

        Returns
        -------
        ScenarioResults

        Raises
        ------
        InputError
            If a name is not an input, or the arrays do not have matching shapes.

        Examples
        --------
        >>> compiled = pcdm.Model().compile()
        >>> found = compiled.evaluate_arrays(pcdm.example(), {"losses": [1000, 2000, -1]})
        >>> found.valid.tolist()
        [True, True, False]
        """
        from ..engine.arrays.evaluate import evaluate_arrays

        return evaluate_arrays(self, _loaded(dataset), scenarios, figures, backend, threads)


class Model(Selection):
    """The user's choice of method, reading and amendments.

    `Model()` is the legal text, whatever dataset it is given.

    Parameters
    ----------
    method : str, default "dcp212"
        "dcp212" is the legal text. "dcp231", "dcp306" and "dcp395" are later methods.
    reading : str, optional
        A set of answers to the open questions: "text", "practice" or "literal". The default is
        "text" for dcp212, and "practice" for the later methods.
    read : dict, optional
        Answers to single open questions, which override the reading.
    cdcm : bool, default False
        Add the four CDCM discounts.
    amendments : list, optional
        Changes to the method, each an `Amendment` or the path of a TOML file.

    Raises
    ------
    InputError
        If a method, reading, question or answer is unknown.

    Examples
    --------
    >>> print(pcdm.Model("dcp306"))
    dcp306, practice reading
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
        """Read a dataset that may have this model's own inputs, in the same way as `pcdm.load`."""
        judge = partial(self._shortfall, {})
        if not isinstance(path, Mapping):
            map_file = Path(map) if map else None
            return Dataset._of(read_dataset(Path(path), self.catalogue, judge, map_file))
        if map:
            raise InputError("A map can be used only with a workbook, not with a dictionary.")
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
        """Calculate the discounts, and every figure behind them, for one dataset.

        Parameters
        ----------
        dataset : Dataset, path or dict
            The company's inputs.
        exact : bool, default False
            Calculate in fractions instead of floats.

        Returns
        -------
        Results

        Raises
        ------
        UndefinedError
            If a discount has no value, because a divisor is zero or a figure overflows.
        InputError
            If the dataset lacks an input that this model needs.

        Examples
        --------
        >>> pcdm.Model().evaluate(pcdm.example(), exact=True)["u"]
        Fraction(18, 265)
        """
        dataset = self._dataset(dataset)
        return self.compile(dataset.capex_form).evaluate(dataset, exact=exact)

    def compile(self, capex: str = "full") -> CompiledModel:
        """Compile the model, or fetch it from the cache.

        Parameters
        ----------
        capex : {"full", "totals", "shares"}, default "full"
            The `capex_form` of the datasets that it will evaluate.

        Returns
        -------
        CompiledModel

        Raises
        ------
        InputError
            If the form is unknown, or an amendment cannot be applied.

        Examples
        --------
        >>> pcdm.Model().compile("totals")
        <CompiledModel dcp212, text reading>
        """
        return CompiledModel(**vars(super().compile(capex)))

    def formula(self, name: str) -> Quantity:
        """Return the declaration of a quantity, which Jupyter shows as an equation.

        Parameters
        ----------
        name : str
            The quantity's name, title or legal term.

        Returns
        -------
        Formula or Input

        Raises
        ------
        InputError
            If the name is unknown, or picks only one row of a formula.

        Examples
        --------
        >>> pcdm.Model().formula("u").citation
        '25.17'
        """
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
        """Return one figure as an ordinary sympy expression.

        `sympy.latex` prints each symbol as the formula reference does.

        Parameters
        ----------
        figure : str
            The figure's name, such as "discount[EHV, LV demand]".
        dataset : Dataset, path or dict, optional
            Exact values for the inputs that are not in `symbols`. Without a dataset, every input
            stays a symbol.
        symbols : list of str or sympy.Symbol, optional
            The inputs or figures to keep as symbols. A quantity's name stands for all its figures.
            A sympy symbol is used as it is, with its assumptions.

        Returns
        -------
        sympy.Expr

        Raises
        ------
        InputError
            If a name is unknown.

        Examples
        --------
        >>> pcdm.Model().expression("u", pcdm.example(), ["allowed_revenue"])
        18000000/allowed_revenue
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
        """Return one figure as a numerical function of some inputs or figures.

        Unlike `sympy.lambdify` of `expression`, the function returns NaN wherever the method has no
        value.

        Parameters
        ----------
        figure : str
            The figure's name, such as "discount[EHV, LV demand]".
        dataset : Dataset, path or dict, optional
            Values for the inputs that are not in `symbols`.
        symbols : list of str or sympy.Symbol, optional
            The function's arguments, in order.

        Returns
        -------
        FigureFunction

        Raises
        ------
        InputError
            If a name is unknown or repeated, or the figure needs an input that was not given.

        Examples
        --------
        >>> u = pcdm.Model().lambdify("u", pcdm.example(), ["allowed_revenue"])
        >>> u(180e6), u(allowed_revenue=0)
        (0.1, nan)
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
        """Find the first form of capex that has all these figures, and their names in that form."""
        unknown: list[UnknownNameError] = []
        for form in [dataset.capex_form] if dataset else self.catalogue.capex_forms:
            program = self.compile(form).program
            try:
                return form, one_figure(program, figure), variables_in(program, symbols)
            except UnknownNameError as error:
                unknown.append(error)
        raise unknown[0]


def amendments_from(given: Any) -> list[Amendment | AmendmentData]:
    """Return a list of amendments, reading any that is given as the path of a TOML file."""
    each = [given] if isinstance(given, str | PathLike) else given
    return [read_amendment(Path(a)) if isinstance(a, str | PathLike) else a for a in each]


def _loaded(dataset: DatasetLike) -> Inputs:
    """Load a dataset for a compiled model. An amendment's own inputs need `Model.load`."""
    return dataset if isinstance(dataset, Inputs) else Model()._dataset(dataset)
