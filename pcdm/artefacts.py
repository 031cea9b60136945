"""What compiling produces: plain data that needs neither sympy nor pint, and can be pickled."""

from __future__ import annotations

import marshal
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias, TypeVar

from pcdm_proofs.meaning.interval import Interval

from .errors import UnknownNameError
from .names import key, suggestion
from .wording import quoted

Cell: TypeAlias = tuple[str, str]

T = TypeVar("T")

CDCM = "CDCM"


def cell_of(labels: tuple[str, ...]) -> Cell:
    """A result's category and end user. The CDCM discounts have one label each."""
    return (labels[0], ", ".join(labels[1:])) if len(labels) > 1 else (CDCM, ", ".join(labels))


def by_category(cells: Mapping[Cell, T]) -> dict[str, dict[str, T]]:
    """Nested as the table is: by category, and then by end user."""
    nested: dict[str, dict[str, T]] = {}
    for (category, user), value in cells.items():
        nested.setdefault(category, {})[user] = value
    return nested


def as_bytecode(source: str) -> bytes:
    return marshal.dumps(compile(source, "<pcdm program>", "exec"))


@dataclass(frozen=True)
class QuantityInfo:
    """`figures` maps each combination of labels to its figure's name."""

    name: str
    title: str
    unit: str
    pint_unit: str
    citation: str
    meaning: str
    figures: Mapping[tuple[str, ...], str]


@dataclass(frozen=True)
class InputInfo(QuantityInfo):
    """`powers` gives, for each unit that a dataset may use, the power of ten that converts it."""

    low: float | None
    high: float | None
    default: float | None
    typical: tuple[float | None, float | None]
    group: str
    powers: Mapping[str, int]
    calculated: bool = False  # unless a dataset gives it

    def value_in(self, values: Mapping[str, Decimal], figure: str) -> Decimal | None:
        """The figure as given, or else its default."""
        if figure in values or self.default is None:
            return values.get(figure)
        return Decimal(str(self.default))

    @property
    def range(self) -> Interval:
        return Interval.between(self.low, self.high)

    def admits(self, value: float) -> bool:
        above = self.low is None or value >= self.low
        return above and (self.high is None or value <= self.high)

    @property
    def range_text(self) -> str:
        if self.low is None:
            return "any sign" if self.high is None else f"at most {self.high:g}"
        return f"at least {self.low:g}" if self.high is None else f"{self.low:g} to {self.high:g}"


class FigureInfo(NamedTuple):
    quantity: str
    labels: tuple[str, ...]
    uses: tuple[str, ...]
    divisors: str


class Probe(NamedTuple):
    """One case of a caution. The program works out a number that is negative when it applies.

    If it acts `through` some figures, it matters only while a result depends on one of them.
    """

    caution: str
    message: str
    labels: tuple[str, ...]
    through: tuple[str, ...]


class Limit(NamedTuple):
    """A Min or Max in a figure's formula. The program works out a number, negative if it acts."""

    figure: str
    kind: Literal["cap", "floor"]


@dataclass(frozen=True, repr=False, eq=False)
class Program:
    """One specification as Python source.

    The source defines a function that takes `figures` in order, and calculates each that is None
    or left off. It returns them all, and then a value for each of `probes` and `limits`.

    `needed` holds every figure that `results` are calculated from, and `required` the inputs that a
    dataset must give. `options` has, for each open question, why its answer might make no
    difference, and the formulas through which it does.

    Fitted to a dataset, it has that dataset's `given` figures among its inputs. The `spare` inputs
    are absent but cancel out, which leaves the `unsettled` figures on the way without a value.
    `omitted` says why any table of results is missing.
    """

    source: str
    bytecode: Mapping[str, bytes]  # by the version of Python that can run it
    inputs: Mapping[str, InputInfo]
    figures: Mapping[str, FigureInfo]
    quantities: Mapping[str, QuantityInfo]
    probes: tuple[Probe, ...]
    limits: tuple[Limit, ...]
    results: tuple[str, ...]
    required: frozenset[str]
    needed: frozenset[str]
    options: Mapping[str, tuple[str, frozenset[str]]]
    given: tuple[str, ...] = ()
    spare: frozenset[str] = frozenset()
    unsettled: frozenset[str] = frozenset()
    omitted: str = ""

    @cached_property
    def cells(self) -> dict[Cell, str]:
        return {cell_of(self.figures[name].labels): name for name in self.results}

    def upstream(self, figures: Iterable[str]) -> set[str]:
        """These figures and all that they are calculated from."""
        found, waiting = set[str](), list(figures)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self.figures[name].uses
        return found

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {key(name): name for name in self.figures}

    def find(self, name: str) -> str:
        """A figure's proper name, from any spelling of it."""
        if name in self.figures:
            return name
        if key(name) not in self._by_key:
            raise UnknownNameError(
                f"No figure is called {quoted(name)}.{suggestion(name, self.figures, 2)}"
            )
        return self._by_key[key(name)]

    def about(self, figure: str) -> QuantityInfo:
        return self.quantities[self.figures[figure].quantity]


@dataclass(frozen=True, repr=False)
class Commentary:
    """A specification's formulas in words, which `pcdm explain` fills in with a dataset's figures.

    `formulas` has each figure's formula as written, and then in pieces, of which every second one
    is the name of a figure. `lines` has each quantity's equations. `meanings` gives the figures
    meant by the key of each accepted name, and `without_formula` a paragraph's reason for none.
    """

    formulas: Mapping[str, tuple[str, list[str]]]
    lines: Mapping[str, list[str]]
    names: list[str]
    meanings: Mapping[str, list[str]]
    without_formula: Mapping[str, str]


@dataclass(frozen=True, repr=False)
class Catalogue:
    """Every figure that a dataset may give, under any method, and the choices that make a model."""

    inputs: Mapping[str, InputInfo]
    calculated: Mapping[str, InputInfo]
    capex_forms: Mapping[str, frozenset[str]]  # the inputs that belong to one form alone
    method_years: Mapping[str, tuple[int, ...]]
    in_use_from: Mapping[str, int]
    questions: Mapping[str, tuple[str, ...]]
    readings: Mapping[str, Mapping[str, str]]

    @cached_property
    def figures(self) -> dict[str, InputInfo]:
        return {name: info for info in self.inputs.values() for name in info.figures.values()}

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {key(name): name for name in self.figures}

    @cached_property
    def _calculated_by_key(self) -> dict[str, str]:
        return {
            key(name): name for info in self.calculated.values() for name in info.figures.values()
        }

    @cached_property
    def quantities(self) -> dict[str, InputInfo]:
        return {**self.inputs, **self.calculated}

    def about(self, figure: str) -> InputInfo:
        return self.quantities[figure.partition("[")[0]]

    def find(self, name: str) -> str:
        """A figure's proper name, from any spelling of it."""
        if found := self._by_key.get(key(name)) or self._calculated_by_key.get(key(name)):
            return found
        whole = next((info for n, info in self.quantities.items() if key(n) == key(name)), None)
        known = (
            whole.figures.values() if whole else [*self.figures, *self._calculated_by_key.values()]
        )
        raise UnknownNameError(
            f"No input or figure is called {quoted(name)}.{suggestion(name, known, 2)}"
        )
