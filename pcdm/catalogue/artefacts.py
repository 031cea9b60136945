"""What compiling produces: plain data that needs neither sympy nor pint, and can be pickled."""

from __future__ import annotations

import marshal
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from pcdm_proofs.meaning.interval import Interval

from .resolver import Resolver

Cell: TypeAlias = tuple[str, str]

T = TypeVar("T")

_UNKNOWN = "No input or figure is called"
CDCM = "CDCM"
DISCOUNT, CDCM_DISCOUNT = "discount", "cdcm_discount"
TABLES = DISCOUNT, CDCM_DISCOUNT  # the results that companies publish


def by_category(cells: Mapping[Cell, T]) -> dict[str, dict[str, T]]:
    """Nest values as the table of discounts does: by category, and then by end user."""
    nested: dict[str, dict[str, T]] = {}
    for (category, user), value in cells.items():
        nested.setdefault(category, {})[user] = value
    return nested


def as_bytecode(source: str) -> bytes:
    """Compile a program's source to bytes that can be cached."""
    return marshal.dumps(compile(source, "<pcdm program>", "exec"))


@dataclass(frozen=True)
class QuantityInfo:
    """The description of one quantity: its name, unit, source and figures.

    `figures` maps each combination of labels to its figure's name.

    `term` is the legal text's, with {} for a row's label.
    """

    name: str
    title: str
    unit: str
    pint_unit: str
    citation: str
    meaning: str
    figures: Mapping[tuple[str, ...], str]
    _: KW_ONLY
    term: str = ""
    is_result: bool = False


@dataclass(frozen=True)
class InputInfo(QuantityInfo):
    """The description of an input, with its range, its defaults and the units that it accepts.

    `powers` gives, for each unit that a dataset may use, the power of ten that converts it.
    """

    low: float | None
    high: float | None
    default: float | None
    typical: tuple[float | None, float | None]
    group: str
    powers: Mapping[str, int]
    calculated: bool = False  # unless a dataset gives it
    own_defaults: tuple[tuple[str, float], ...] = ()  # of the figures in an amendment's rows
    dataset_name: str = ""  # the input that this stands for, which an amendment has rewritten
    presumed_from: str = ""  # for a yes or no: the figure that decides it, unless it is stated

    @property
    def dataset_names(self) -> dict[str, str]:
        """What a dataset calls each figure, if that is not its own name."""
        figures = self.figures.values() if self.dataset_name else ()
        return {name: self.dataset_name + name.removeprefix(self.name) for name in figures}

    def value_in(self, values: Mapping[str, Decimal], figure: str) -> Decimal | None:
        """The figure as given, or else its default."""
        if figure in values:
            return values[figure]
        default = dict(self.own_defaults).get(figure, self.default)
        return None if default is None else Decimal(str(default))

    @property
    def range(self) -> Interval:
        """The interval in which the input must lie."""
        return Interval.between(self.low, self.high)

    def admits(self, value: float) -> bool:
        """Return whether a value is within the input's range."""
        above = self.low is None or value >= self.low
        return above and (self.high is None or value <= self.high)

    @property
    def range_text(self) -> str:
        """The range in words, such as "at least 0"."""
        if self.low is None:
            return "any sign" if self.high is None else f"at most {self.high:g}"
        return f"at least {self.low:g}" if self.high is None else f"{self.low:g} to {self.high:g}"


class FigureInfo(NamedTuple):
    """The description of one figure: its quantity, its labels and the figures that it uses.

    `divisors` names what its formula divides by, and `in_divisors` has the figures in those.
    """

    quantity: str
    labels: tuple[str, ...]
    uses: tuple[str, ...]
    divisors: str
    in_divisors: tuple[str, ...]


class CautionCase(NamedTuple):
    """One case of a caution, which applies when the program's number for it is negative.

    If it acts `through` some figures, it matters only while a result depends on one of them.
    """

    caution: str
    message: str
    labels: tuple[str, ...]
    through: tuple[str, ...]
    caps: str = ""  # the result, if this is its cap binding


class Limit(NamedTuple):
    """A cap or floor in a formula, which acts when the program's number for it is negative."""

    figure: str
    kind: Literal["cap", "floor"]


@dataclass(frozen=True, repr=False, eq=False)
class Presumption:
    """The part of a program that decides a yes or no which a dataset does not state.

    Its source takes `figures` as a program's does. The answer is yes if the last is positive.
    """

    figures: tuple[str, ...]
    source: str
    bytecode: Mapping[str, bytes]


@dataclass(frozen=True, repr=False, eq=False)
class Program:
    """One specification as Python source.

    The source defines a function that takes `figures` in order, and calculates each that is None.
    It returns them all, and then a value for each of `probes` and `limits`. For each of those
    outputs, `error_factors` has what bounds its rounding error: see `rounding.py`.

    `needed` holds every figure that `results` are calculated from, and `required` the inputs that a
    dataset must give. `options` has, for each open question, why its answer might make no
    difference, and the formulas through which it does.

    Specialised to a dataset, it has that dataset's `given` figures among its inputs, and `presumed`
    has what its `presumptions` make of the dataset. The `spare` inputs are absent but cancel out,
    so only the `unsettled` figures on the way have no value. `omitted` says why any table of
    results is missing. `overruled` has the questions whose answer an amendment has replaced, and
    `remarks` what else is to be said of the amendments.
    """

    source: str
    bytecode: Mapping[str, bytes]  # by the version of Python that can run it
    inputs: Mapping[str, InputInfo]
    figures: Mapping[str, FigureInfo]
    quantities: Mapping[str, QuantityInfo]
    probes: tuple[CautionCase, ...]
    limits: tuple[Limit, ...]
    results: tuple[str, ...]
    required: frozenset[str]
    needed: frozenset[str]
    options: Mapping[str, tuple[str, frozenset[str]]]
    presumptions: Mapping[str, Presumption]
    presumed: tuple[tuple[str, Decimal], ...] = ()
    error_factors: tuple[float, ...] = ()
    given: tuple[str, ...] = ()
    spare: frozenset[str] = frozenset()
    unsettled: frozenset[str] = frozenset()
    omitted: str = ""
    overruled: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()

    @cached_property
    def input_quantities(self) -> list[InputInfo]:
        """The descriptions of the quantities that are inputs."""
        return [info for info in self.quantities.values() if isinstance(info, InputInfo)]

    @cached_property
    def stated(self) -> dict[str, str]:
        """Map each input that an amendment rewrote to the one that takes the dataset's value."""
        return {plain: name for name, plain in self.dataset_names.items()}

    @cached_property
    def dataset_names(self) -> dict[str, str]:
        """What a dataset calls each input, if that is not its own name."""
        return {n: plain for i in self.input_quantities for n, plain in i.dataset_names.items()}

    def as_input(self, figure: str) -> str:
        """Return the input to change when a user asks to change this figure."""
        return self.stated.get(figure, figure)

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each figure's place among the arguments, and among the outputs."""
        return {name: position for position, name in enumerate(self.figures)}

    @cached_property
    def largest_error_factor(self) -> float:
        """The largest of the factors that bound the rounding errors."""
        return max(self.error_factors)

    @cached_property
    def calculated(self) -> frozenset[str]:
        """The names of the figures that are not inputs."""
        return frozenset(self.figures.keys() - self.inputs.keys())

    @cached_property
    def defaults(self) -> dict[str, Decimal]:
        """The value of each input that the dataset need not state."""
        found = {name: info.value_in({}, name) for name, info in self.inputs.items()}
        found.update(self.presumed)
        return {name: value for name, value in found.items() if value is not None}

    @cached_property
    def fallbacks(self) -> list[Decimal]:
        """Each input's value if it is absent: its default, 0 if it is spare, or NaN."""
        known = {**self.defaults, **dict.fromkeys(self.spare, Decimal(0))}
        return [known.get(name, Decimal("NaN")) for name in self.inputs]

    @cached_property
    def cells(self) -> dict[Cell, str]:
        """The name of the result in each cell of the table of discounts."""
        return {self.cell_of(name): name for name in self.results}

    def cell_of(self, result: str) -> Cell:
        """Return a result's category and end user, or its own name if it is not from 25.17."""
        quantity, labels = self.figures[result][:2]
        if quantity == DISCOUNT:
            return labels[0], ", ".join(labels[1:])
        category = CDCM if quantity == CDCM_DISCOUNT else quantity
        return category, ", ".join(labels) or self.quantities[quantity].title

    @cached_property
    def units(self) -> dict[Cell, str]:
        """The unit of the result in each cell."""
        return {cell: self.about(name).unit for cell, name in self.cells.items()}

    @cached_property
    def added_results(self) -> dict[str, dict[str, str]]:
        """The results that amendments add, by quantity and then by label."""
        added = {c: n for c, n in self.cells.items() if self.figures[n].quantity not in TABLES}
        return by_category(added)

    def upstream(self, figures: Iterable[str]) -> set[str]:
        """Return these figures and everything that they are calculated from."""
        found, waiting = set[str](), list(figures)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self.figures[name].uses
        return found

    def downstream(self, figures: Iterable[str]) -> set[str]:
        """Return these figures and everything that is calculated from them."""
        found = set(figures)
        for name, info in self.figures.items():  # which are in the order of evaluation
            if not found.isdisjoint(info.uses):
                found.add(name)
        return found

    @cached_property
    def resolver(self) -> Resolver:
        """A `Resolver` for this program's quantities."""
        return Resolver(self.quantities.values())

    def find(self, name: str) -> str:
        """A figure's proper name, from any name for it."""
        return name if name in self.figures else self.resolver.figure(name)

    def about(self, figure: str) -> QuantityInfo:
        """Return the description of the quantity that a figure belongs to."""
        return self.quantities[self.figures[figure].quantity]


@dataclass(frozen=True, repr=False)
class Commentary:
    """A specification's formulas in words, which `pcdm explain` fills in with a dataset's figures.

    `formulas` has each figure's formula as written, and then in pieces, of which every second one
    is the name of a figure. `lines` has each quantity's equations. By the key of a paragraph's
    number, `paragraphs` gives its figures, and `without_formula` its reason for having none.
    """

    formulas: Mapping[str, tuple[str, list[str]]]
    lines: Mapping[str, list[str]]
    paragraphs: Mapping[str, list[str]]
    without_formula: Mapping[str, str]


@dataclass(frozen=True, repr=False)
class Catalogue:
    """The catalogue of inputs and models.

    Every figure that a dataset may give, under any method, and the choices that make a model.

    `later_inputs` are the figures that only the methods after the legal text need. `departures` are
    the answers to open questions that the wording does not allow.
    """

    inputs: Mapping[str, InputInfo]
    calculated: Mapping[str, InputInfo]
    capex_forms: Mapping[str, frozenset[str]]  # the inputs that belong to one form alone
    calculated_in_form: Mapping[str, frozenset[str]]  # the other forms' inputs that it works out
    method_years: Mapping[str, tuple[int, ...]]
    in_use_from: Mapping[str, int]
    own_readings: Mapping[str, str]
    later_inputs: frozenset[str]
    questions: Mapping[str, tuple[str, ...]]
    readings: Mapping[str, Mapping[str, str]]
    departures: frozenset[tuple[str, str]]

    @cached_property
    def figures(self) -> dict[str, InputInfo]:
        """The description of each input figure, by its full name."""
        return {name: info for info in self.inputs.values() for name in info.figures.values()}

    @cached_property
    def resolver(self) -> Resolver:
        """A `Resolver` for every quantity in the catalogue."""
        return Resolver(self.quantities.values())

    @cached_property
    def quantities(self) -> dict[str, InputInfo]:
        """Every quantity that a dataset may give, whether input or calculated."""
        return {**self.inputs, **self.calculated}

    @cached_property
    def dataset_names(self) -> dict[str, str]:
        """The name in datasets of each input figure that an amendment has renamed."""
        return {n: plain for i in self.inputs.values() for n, plain in i.dataset_names.items()}

    @cached_property
    def capex_figures(self) -> dict[str, frozenset[str]]:
        """The figures that belong only to one form of net capex, by form."""
        return {
            form: frozenset(f for name in names for f in self.quantities[name].figures.values())
            for form, names in self.capex_forms.items()
        }

    def method_in(self, year: int) -> str:
        """Return the method for the charging year that starts in `year`, or else the earliest."""
        begun = [name for name, first in self.in_use_from.items() if first <= year]
        return begun[-1] if begun else next(iter(self.in_use_from))

    def about(self, figure: str) -> InputInfo:
        """Return the description of the quantity that a figure belongs to."""
        return self.quantities[figure.partition("[")[0]]

    def find(self, name: str) -> str:
        """A figure's proper name, from any name for it."""
        return name if name in self.figures else self.resolver.figure(name, _UNKNOWN)

    def find_all(self, name: str) -> list[str]:
        """Return the figure with this name, or every figure that matches a name with * in it.

        A pattern takes in calculated figures only if it names their quantity.
        """
        if "*" not in name:
            return [self.find(name)]
        quantity = self.quantities.get(name.partition("[")[0].strip().lower())
        among = quantity.figures.values() if quantity else self.figures
        return self.resolver.matching(name, among) or self.resolver.figures(name, _UNKNOWN)
