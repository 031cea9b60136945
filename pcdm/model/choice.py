"""A model: the choice of method, reading and amendments."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, lru_cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..datasets.dataset import Dataset
from ..errors import InputError, UnknownNameError
from ..names import quoted, suggestion
from .artefacts import Catalogue, Program
from .cache import cached
from .compiled import CompiledModel
from .results import Results

if TYPE_CHECKING:
    import sympy

    from pcdm_spec.notation import Amendment, Quantity, Specification


@dataclass(frozen=True)
class Model:
    """What to calculate. `read` overrides the reading for single questions."""

    method: str = "dcp212"
    reading: str = "text"
    _: KW_ONLY
    read: Mapping[str, str] = field(default_factory=dict, hash=False)
    cdcm: bool = False
    amendments: Sequence[Amendment] = field(default=(), hash=False)

    def __post_init__(self) -> None:
        # Copies, because compiled programs are remembered by model and the caller's may change.
        object.__setattr__(self, "read", dict(self.read))
        object.__setattr__(self, "amendments", tuple(self.amendments))
        known = _catalogue()
        problems = [
            *_unknown("method", self.method, known.method_years),
            *_unknown("reading", self.reading, known.readings),
        ]
        for question, option in self.read.items():
            problems += _unknown("question", question, known.questions) or _unknown(
                f"option for {question}", option, known.questions[question]
            )
        if problems:
            raise InputError(*problems)

    def load(self, path: str | PathLike[str]) -> Dataset:
        """Reads a dataset in any format, and raises `InputError` with all its problems at once."""
        from ..readers.formats import read_dataset

        return read_dataset(Path(path), self.catalogue, lambda form: self.compile(form).program)

    def evaluate(self, dataset: Dataset, *, exact: bool = False) -> Results:
        """Every figure for one dataset, as floats or, if `exact`, as fractions."""
        return self.compile(dataset.capex_form).evaluate(dataset, exact=exact)

    def compile(self, capex: str = "full") -> CompiledModel:
        """The compiled model for datasets whose `capex_form` is `capex`."""
        names = tuple(amendment.name for amendment in self.amendments)
        program = _program(self, capex)
        return CompiledModel(self.method, self.reading, self.options, names, str(self), program)

    def specification(self, capex: str = "full") -> Specification:
        """The sympy formulas themselves."""
        from pcdm_spec import specification

        with as_input_error():
            return specification(
                self.method,
                self.reading,
                read=self.read,
                capex=capex,
                cdcm=self.cdcm,
                amendments=self.amendments,
            )

    def formula(self, name: str) -> Quantity:
        """One quantity's declaration. A formula shows as an equation in Jupyter."""
        quantities = self.specification().quantities
        if name not in quantities:
            raise UnknownNameError(
                f"No quantity is called {quoted(name)}.{suggestion(name, quantities)}"
            )
        return quantities[name]

    def expression(
        self, figure: str, dataset: Dataset | None = None, symbols: Iterable[Any] = ()
    ) -> sympy.Expr:
        """One figure as an ordinary sympy expression in the inputs or figures in `symbols`.

        Every other input takes its exact value from the dataset, or without one stays a symbol.
        Each symbol is named after its figure. A quantity's name stands for all its figures.
        """
        from .expressions import expression_for

        forms = [dataset.capex_form] if dataset else list(self.catalogue.capex_forms)
        names = [symbols] if isinstance(symbols, str) else list(symbols)
        variants = ((self.specification(form), self.compile(form).program) for form in forms)
        return expression_for(figure, variants, dataset, names)

    @property
    def options(self) -> dict[str, str]:
        """The option taken for each open question."""
        return {**_catalogue().readings[self.reading], **self.read}

    @cached_property
    def catalogue(self) -> Catalogue:
        """The inputs that this model's datasets may hold."""
        if not self.amendments:
            return _catalogue()
        from .compiler import compile_catalogue

        with as_input_error():
            return compile_catalogue(self.amendments, self.method, self.options)

    def other_reading(self) -> Model:
        other = next(name for name in _catalogue().readings if name != self.reading)
        return replace(self, reading=other)

    def __str__(self) -> str:
        method = " + ".join([self.method, *(amendment.name for amendment in self.amendments)])
        overrides = "".join(f", {question}={option}" for question, option in self.read.items())
        return f"{method}, {self.reading} reading{overrides}"


@lru_cache(maxsize=1)
def _catalogue() -> Catalogue:
    def build() -> Catalogue:
        from .compiler import compile_catalogue

        return compile_catalogue()

    return cached("catalogue", build)


def _program(model: Model, capex: str) -> Program:
    if model.amendments:  # their source is no part of the cache's key
        return _compiled(model.specification(capex))
    return _built_in_program(model, capex)


@lru_cache(maxsize=64)
def _built_in_program(model: Model, capex: str) -> Program:
    name = f"{model.method} {sorted(model.options.items())} {capex} {model.cdcm}"
    return cached(name, lambda: _compiled(model.specification(capex)))


@lru_cache(maxsize=64)
def _compiled(spec: Specification) -> Program:
    from .compiler import compile_program

    with as_input_error():
        return compile_program(spec)


def _unknown(kind: str, name: str, choices: Collection[str]) -> list[str]:
    if name in choices:
        return []
    return [f"{quoted(name)} is not a known {kind}. Choose from {', '.join(choices)}."]


@contextmanager
def as_input_error() -> Iterator[None]:
    from pcdm_spec.notation import SpecificationError

    try:
        yield
    except SpecificationError as error:
        raise InputError(str(error)) from error
