"""What the three kinds of change share: names, words, units and numbers."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar

from pcdm_spec.notation import (
    Index,
    Input,
    Quantity,
    Specification,
    SpecificationError,
)
from pcdm_spec.notation.amendments import Declaration
from pcdm_spec.notation.quantities import stated_name
from pcdm_spec.notation.sources import Source
from pcdm_spec.notation.units import SPELLINGS, Unit, factor, registry, restated, unit_text

from ...catalogue.artefacts import InputInfo
from ...catalogue.resolver import Named
from ...conditions.runs import Run
from ...datasets.numbers import WrittenNumber, in_declared_unit, parse
from ...datasets.written_units import unit_key
from ...engine.compiling.compiler import describe
from ...engine.selection import Selection
from ...errors import InputError, within
from ...files.trees import Tree
from ...names import key, suggestion
from ...wording import quoted
from .file import ChangeEntry

AnyQuantity = TypeVar("AnyQuantity", bound=Quantity)

MOST_FIGURES = 2_000  # in a new input or formula

_NEW_NAME = re.compile(r"[a-z][a-z0-9_]{0,59}")
_RESERVED = re.compile(r"and|or|not|any|all|min|max|sum|abs|after(_.*)?|stated_.*")
_SYMBOL = re.compile(r"(?P<letter>[A-Za-z])(?:_(?P<tag>[A-Za-z0-9]{1,12}))?")


class Declarer(ABC):
    """Makes the declarations for one change. `run` has the names that earlier changes leave."""

    def __init__(self, entry: ChangeEntry, run: Run, source: Source) -> None:
        self._entry, self._run, self._source = entry, run, source
        self._spec, self._resolver = run.spec, run.resolver
        self.notes: list[str] = []

    @abstractmethod
    def declarations(self) -> list[Declaration]:
        """Return the declarations that make this change, or raise `InputError`."""

    def _subject(self) -> tuple[str, Named | None]:
        """The name that the change is about, and its figures if the method has them."""
        written = self._entry.text(self._entry.kind)
        with self._at(self._entry.kind):
            return written, self._resolver.named(written)

    def _input_called(self, name: str) -> Input:
        named = self._resolver.named(name)
        if named is None or any(named.labels):
            raise InputError(self._unknown(name))
        known = self._spec.quantities
        found = known.get(stated_name(named.quantity), known[named.quantity])
        if not isinstance(found, Input):
            raise InputError(f"{found.name} is calculated. To rewrite it, use figure and formula.")
        return found

    def _worded(self, quantity: AnyQuantity) -> AnyQuantity:
        entry, symbol = self._entry, quantity.symbol
        if "symbol" in entry.values:
            if not (parts := _SYMBOL.fullmatch(entry.text("symbol"))):
                raise InputError(f"{entry.place('symbol')}: a symbol must look like Y or Y_levy.")
            symbol = parts["letter"] + (rf"^{{\text{{{parts['tag']}}}}}" if parts["tag"] else "")
        title, meaning = (
            entry.text("title", quantity.title),
            entry.text("meaning", quantity.meaning),
        )
        return replace(quantity, title=title or quantity.title, meaning=meaning, symbol=symbol)

    def _spelt_unit(self) -> str:
        written = self._entry.text("unit")
        if spelt := next((s for s in SPELLINGS if unit_key(s) == unit_key(written)), None):
            return spelt
        raise InputError(
            f"{self._entry.place('unit')}: {quoted(written)} is not one of the method's units, "
            f"which are {', '.join(SPELLINGS)}."
        )

    def _written_unit(self) -> Unit:
        return registry.Unit(SPELLINGS[self._spelt_unit()])

    def _unit(self) -> Unit:
        """Return the figure's unit, with money in pounds and a percentage as a fraction."""
        return restated(self._written_unit())[1]

    def _check_unit(self, quantity: Quantity) -> None:
        if "unit" in self._entry.values and factor(self._unit(), quantity.unit) is None:
            raise InputError(
                f"{self._entry.place('unit')}: {quantity.name} exists already, and is in "
                f"{unit_text(quantity.unit)}."
            )

    def _check_new(self, kind: str, name: str) -> None:
        place = self._entry.place(kind)
        if "[" in name:
            raise InputError(f"{place}: {self._unknown(name)}")
        if not _NEW_NAME.fullmatch(name) or _RESERVED.fullmatch(name):
            raise InputError(
                f"{place}: {self._unknown(name)} A new name may have only small letters, digits "
                "and underscores, and must not be a word that formulas use, such as sum or after."
            )

    def _check_size(self, over: Iterable[Index]) -> None:
        count = 1
        for index in over:
            count *= len(self._spec.tables[index.table].labels)
        if count > MOST_FIGURES:
            raise InputError(f"it is over the limit of {MOST_FIGURES:,} figures.")

    def _unknown(self, name: str) -> str:
        return unknown(name, self._spec)

    def _refuse_keys(self, keys: Iterable[str], subject: str) -> None:
        for name in keys:
            if name in self._entry.values:
                raise InputError(
                    f"{self._entry.place(name)}: {name} cannot be given for {subject}."
                )

    @contextmanager
    def _at(self, name: str) -> Iterator[None]:
        with within(self._entry.place(name)):
            try:
                yield
            except SpecificationError as error:
                raise InputError(str(error)) from None


def unknown(name: str, spec: Specification) -> str:
    """Explain why a name in an amendment is not known, with a suggestion."""
    quantity = name.partition("[")[0]
    if quantity in Selection().catalogue.quantities.keys() - spec.quantities.keys():
        return f"{quantity} belongs to another method, or another form of net capex."
    return f"nothing is called {quoted(name)}.{Run(spec).resolver.suggestion(name)}"


def first_version(quantity: AnyQuantity) -> AnyQuantity:
    """Return a quantity as it was first declared, before any amendment."""
    versions = (each for each in quantity.lineage.versions if each.name == quantity.name)
    return next(each for each in versions if isinstance(each, type(quantity)))


def number_for(value: Tree, quantity: Input, unit: str = "") -> float:
    """Read a value for an input. A bare number is in `unit`, or else in the input's own."""
    if not isinstance(value, str | Decimal):
        raise InputError('this must be a number, or text such as "£2m".')
    info = describe(quantity, {})
    assert isinstance(info, InputInfo)
    written = WrittenNumber(value, "") if isinstance(value, Decimal) else parse(value)
    return float(in_declared_unit(written, info.unit if written.unit else unit or info.unit, info))


def one_of(written: str, choices: Iterable[str] | Mapping[str, object]) -> str:
    """Return the choice that the user's text names, or raise an error that lists the choices."""
    known = list(choices)
    if found := next((each for each in known if key(each) == key(written)), None):
        return found
    listed = f"The choices are {', '.join(known)}." if known else "There is nothing to choose from."
    raise InputError(f"{quoted(written)} is not known here.{suggestion(written, known)} {listed}")


def title_of(name: str) -> str:
    """Make a title from the name of a new quantity."""
    return name.replace("_", " ").capitalize()


def symbol_of(name: str) -> str:
    """Make a LaTeX symbol from the name of a new quantity."""
    return rf"\text{{{name.replace('_', ' ')}}}"
