"""The choice of method, reading and amendments, and what has been compiled for it."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, lru_cache, partial
from itertools import combinations
from typing import TYPE_CHECKING, Self, TypeVar, cast

from ..catalogue.artefacts import Catalogue, Commentary, Program
from ..datasets.inputs import AnyInputs, Inputs, fed_to
from ..errors import InputError
from ..names import key
from ..wording import quoted, repeated
from .compiling.cache import cached, whole_source
from .evaluation.compiled import Compiled
from .evaluation.figures import Evaluation

if TYPE_CHECKING:
    from pcdm_spec.notation import Amendment, Specification


T = TypeVar("T")
_FRAMES_FOR_A_FORMULA, _FRAMES_AT_FIRST = 25, 3000
# The attributes that say what a declaration does, for quantities, exceptions and rows.
_SUBSTANCE = (
    *("name", "expression", "default", "range"),
    *("formula", "condition"),
    *("table", "label", "cells", "defaults", "is_removed"),
)


@dataclass(frozen=True)
class AmendmentData(ABC):
    """An amendment that is data. What is compiled with it is cached under its `text`.

    It becomes an `Amendment` only when the formulas are needed, since that loads sympy.
    """

    name: str
    summary: str
    text: str = field(repr=False)

    @abstractmethod
    def after(self, earlier: Sequence[Amendment]) -> Amendment:
        """Return the amendment as it applies on top of the earlier ones."""


@dataclass(frozen=True)
class Selection:
    """A method, a reading of its open questions, and any amendments.

    With no `reading`, the method has its own. `read` overrides the reading for single questions.
    """

    method: str = "dcp212"
    reading: str = ""
    _: KW_ONLY
    read: Mapping[str, str] = field(default_factory=dict, hash=False)
    cdcm: bool = False
    amendments: Sequence[Amendment | AmendmentData] = field(default=(), hash=False)

    def __post_init__(self) -> None:
        # Copies, because compiled programs are remembered by model and the caller's may change.
        known = built_in_catalogue()
        options = [option for options in known.questions.values() for option in options]
        read = {_spelt(q, known.questions): _spelt(o, options) for q, o in self.read.items()}
        object.__setattr__(self, "read", read)
        object.__setattr__(self, "amendments", tuple(self.amendments))
        object.__setattr__(self, "method", _spelt(self.method, known.method_years))
        reading = self.reading or known.own_readings.get(self.method, next(iter(known.readings)))
        object.__setattr__(self, "reading", _spelt(reading, known.readings))
        problems = [
            *_unknown("method", self.method, known.method_years),
            *_unknown("reading", self.reading, known.readings),
        ]
        for question, option in self.read.items():
            if question in known.questions:
                problems += _unknown(f"option for {question}", option, known.questions[question])
            else:
                problems += _unknown("question", question, known.questions)
        for one, other in combinations(self.amendments, 2):
            if one.name == other.name and _identity(one) == _identity(other):
                problems.append(f"The amendment {quoted(one.name)} is given twice. Give it once.")
        if problems:
            raise InputError(*dict.fromkeys(problems))

    def evaluate(self, dataset: Inputs, *, exact: bool = False) -> Evaluation:
        """Calculate every figure for a dataset, in fractions if `exact` is true."""
        return Evaluation.of(self.compile(dataset.capex_form), dataset, exact=exact)

    def compile(self, capex: str = "full") -> Compiled:
        """Return the compiled model for a form of capex, from the cache if it is there."""
        names = tuple(amendment.name for amendment in self.amendments)
        program = _artefact(self, capex, _program)
        return Compiled(self.method, self.reading, self.options, names, str(self), program)

    def specification(self, capex: str = "full") -> Specification:
        """Assemble the sympy formulas for one form of net capex: "full", "totals" or "shares".

        Returns a `Specification`, and raises `InputError` if an amendment cannot be applied.
        """
        try:
            with as_input_error():
                spec = self._assembled(capex, cdcm=self.cdcm)
        except InputError as error:
            if self.cdcm:
                raise
            with as_input_error():
                self._assembled(capex, cdcm=True)
            raise InputError(f"{error} It is about the CDCM discounts: add --cdcm.") from None
        # The provers follow a figure down through its formulas, and a proposal may add hundreds.
        if (depth := _FRAMES_FOR_A_FORMULA * len(spec.formulas)) > _FRAMES_AT_FIRST:
            sys.setrecursionlimit(max(depth, sys.getrecursionlimit()))
        with as_input_error():
            return spec.checked()

    def _assembled(self, capex: str, *, cdcm: bool) -> Specification:
        from pcdm_spec.methods import assembled, built_in

        applied = built_in(self.method, self.reading, self.read, capex, cdcm)
        for each in self.amendments:
            applied.append(each.after(applied) if isinstance(each, AmendmentData) else each)
        return assembled(applied)

    @property
    def options(self) -> dict[str, str]:
        """The option taken for each open question."""
        return {**built_in_catalogue().readings[self.reading], **self.read}

    @cached_property
    def catalogue(self) -> Catalogue:
        """The inputs that this model's datasets may hold."""
        if not self.amendments:
            return built_in_catalogue()

        def build() -> Catalogue:
            from .compiling.compiler import compile_catalogue

            with as_input_error():
                return compile_catalogue(partial(self._assembled, cdcm=True))

        return kept(self, "catalogue", build)

    def other_reading(self) -> Self:
        """Return the same selection under the first reading that is not its own."""
        other = next(name for name in built_in_catalogue().readings if name != self.reading)
        return replace(self, reading=other)

    def __str__(self) -> str:
        method = " + ".join([self.method, *(amendment.name for amendment in self.amendments)])
        overrides = "".join(f", {question}={option}" for question, option in self.read.items())
        return f"{method}, {self.reading} reading{overrides}"


@lru_cache(maxsize=1)
def built_in_catalogue() -> Catalogue:
    """The inputs, methods and readings that there are without any amendment."""

    def build() -> Catalogue:
        from .compiling.compiler import compile_catalogue

        return compile_catalogue()

    return cached("catalogue", build)


def options_for(model: Selection, amendment_options: Sequence[str] = ()) -> list[str]:
    """Return the command-line options that choose a model. The caller supplies any files."""
    words = ["--method", model.method, "--reading", model.reading]
    words += repeated("--read", map("=".join, model.read.items()))
    words += amendment_options
    if model.cdcm:
        words.append("--cdcm")
    return words


def other_methods(model: Selection) -> Iterator[Selection]:
    """Yield the model under every other combination of method and reading."""
    for method in model.catalogue.method_years:
        for reading in model.catalogue.readings:
            if (other := replace(model, method=method, reading=reading, read={})) != model:
                yield other


def other_answers(model: Selection) -> Iterator[Selection]:
    """Yield each model that is one answer away from this reading or from the other one."""
    for base in (model, model.other_reading()):
        for question, options in model.catalogue.questions.items():
            for option in options:
                other = replace(base, read={**base.read, question: option})
                readings = model.catalogue.readings.values()
                if other.options != model.options and other.options not in readings:
                    yield other


def answers_of(model: Selection | Compiled) -> str:
    """List a model's answer to every open question, for a document that must stand alone."""
    return ", ".join(f"{question}={option}" for question, option in model.options.items())


def commentary_for(model: Selection, capex: str) -> Commentary:
    """Return the text of a model's formulas, from the cache if possible."""
    return _artefact(model, capex, _commentary)


def as_input(model: Selection, dataset: AnyInputs) -> AnyInputs:
    """Return a dataset in the form that a model takes. See `fed_to`."""
    if not model.amendments and dataset.catalogue is model.catalogue:
        return dataset
    return fed_to(model.compile(dataset.capex_form).program, dataset)


def kept(model: Selection, what: str, build: Callable[[], T]) -> T:
    """Build something from a model, using the cache unless an amendment is Python."""
    if not is_data(model):
        return build()
    name = f"{what} {model.method} {sorted(model.options.items())} {model.cdcm}"
    if model.amendments:  # any part of pcdm may have a hand in reading one
        name += f" {whole_source()} {[cast(AmendmentData, a).text for a in model.amendments]}"
    return cached(name, build)


def is_data(model: Selection) -> bool:
    """Return whether all of a model's amendments are TOML data, and none is Python."""
    return all(isinstance(each, AmendmentData) for each in model.amendments)


def _artefact(model: Selection, capex: str, build: Callable[[Specification], T]) -> T:
    if not is_data(model):  # a Python amendment's lists may have been changed
        return build(model.specification(capex))
    return cast(T, _remembered(model, capex, build))


@lru_cache(maxsize=64)
def _remembered(model: Selection, capex: str, build: Callable[[Specification], object]) -> object:
    return kept(model, f"{build.__name__} {capex}", lambda: build(model.specification(capex)))


@lru_cache(maxsize=64)
def _program(spec: Specification) -> Program:
    from .compiling.compiler import compile_program

    with as_input_error():
        return compile_program(spec)


def _commentary(spec: Specification) -> Commentary:
    from .compiling.commentary import compile_commentary

    return compile_commentary(spec)


def _identity(amendment: Amendment | AmendmentData) -> object:
    """A value that is equal for two loads of one file, although each load makes new objects."""
    if isinstance(amendment, AmendmentData):
        return amendment.text.split()
    said = ([getattr(item, name, None) for name in _SUBSTANCE] for item in amendment.declarations)
    return amendment.summary, str(list(said))


def _spelt(name: str, choices: Collection[str]) -> str:
    return next((choice for choice in choices if key(choice) == key(str(name))), name)


def _unknown(kind: str, name: str, choices: Collection[str]) -> list[str]:
    if name in choices:
        return []
    return [f"{quoted(name)} is not a known {kind}. Choose from {', '.join(choices)}."]


@contextmanager
def as_input_error() -> Iterator[None]:
    """Report a fault in a specification as an error in the user's input."""
    from pcdm_spec.notation import SpecificationError

    try:
        yield
    except SpecificationError as error:
        raise InputError(str(error)) from error
