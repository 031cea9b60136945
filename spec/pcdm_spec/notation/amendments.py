"""Amendments: the one way in which a method, a reading or a proposal differs from the base."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from types import ModuleType
from typing import TypeAlias, TypeVar

from .quantities import Caution, Formula, Proviso, Quantity
from .sources import Source
from .tables import Row, Table
from .terms import Ref, names_in, walk

AnyQuantity = TypeVar("AnyQuantity", bound=Quantity)


@dataclass(frozen=True, eq=False)
class Rerun:
    """A second pass through the method's own formulas, with some quantities swapped for others.

    Each formula that depends on a swapped quantity is copied under a prefixed name, as far as the
    quantities in `up_to` if any are given. Copies are made after all amendments, so they follow
    them. `rerun(quantity)` refers to a copy, whose symbol wears a tilde.
    """

    prefix: str
    qualifier: str
    _: KW_ONLY
    swaps: Mapping[Quantity, Quantity]
    source: Source
    up_to: Sequence[Quantity] = ()

    def __call__(self, quantity: AnyQuantity) -> AnyQuantity:
        return replace(
            quantity,
            name=f"{self.prefix}_{quantity.name}",
            title=f"{quantity.title}, {self.qualifier}",
            symbol=_with_tilde(quantity.symbol),
            term="",
            source=self.source,
            amended_by=(),
        )

    def copies(self, formulas: Sequence[Formula]) -> list[Formula]:
        """The copies of these formulas, which are in evaluation order."""
        ends = {quantity.name for quantity in self.up_to}  # copied even if nothing in them changes
        wanted = set(ends) or {formula.name for formula in formulas}
        for formula in reversed(formulas):
            if formula.name in wanted:
                wanted.update(names_in(formula.body))
        stand_ins = {old.name: new for old, new in self.swaps.items()}
        fixed = {*stand_ins, *(new.name for new in self.swaps.values())}
        copies = []
        for formula in formulas:
            changes = {
                node: stand_ins[node.name][node.subscripts]
                for node in walk(formula.body)
                if isinstance(node, Ref) and node.name in stand_ins
            }
            affected = bool(changes) and formula.name in wanted
            if (affected or formula.name in ends) and formula.name not in fixed:
                copy = replace(
                    self(formula), expression=formula.body.xreplace(changes), result=False
                )
                stand_ins[formula.name] = copy
                copies.append(copy)
        return copies


def _with_tilde(symbol: str) -> str:
    if symbol.startswith(r"\text"):  # a word is too wide to wear one
        return rf"{{{symbol}}}^{{\sim}}"
    return re.sub(r"^[^_^]+", lambda letter: rf"\tilde{{{letter[0]}}}", symbol)


Declaration: TypeAlias = Table | Row | Quantity | Proviso | Caution | Rerun


@dataclass(frozen=True, eq=False)
class Amendment:
    """Declarations that add to a specification, or replace those of the same name.

    `removes` names the quantities that are no longer needed.
    """

    name: str
    summary: str
    declarations: Sequence[Declaration]
    removes: Sequence[Quantity] = ()


@dataclass(frozen=True, eq=False)
class Question:
    """A point on which the legal text has more than one defensible answer, each an amendment."""

    name: str
    title: str
    _: KW_ONLY
    source: Source
    options: Sequence[Amendment]


def option(name: str, formula: Formula) -> Amendment:
    return Amendment(name, formula.meaning, [formula])


def declared_in(*modules: ModuleType) -> list[Declaration]:
    """The tables, quantities and cautions that these modules give names to, in order."""
    values = (value for module in modules for value in vars(module).values())
    return list(dict.fromkeys(v for v in values if isinstance(v, Table | Quantity | Caution)))
