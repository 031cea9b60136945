"""Amendments: the one way in which a method, a reading or a proposal differs from the base."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from types import ModuleType
from typing import TypeAlias, TypeVar, cast

from .node import Node, walk
from .quantities import Caution, Formula, Proviso, Quantity, with_accent
from .sources import Source
from .tables import Row, Table
from .terms import Figure, Ref, Term, quantities_in

AnyQuantity = TypeVar("AnyQuantity", bound=Quantity)
AnyNode = TypeVar("AnyNode", bound=Node)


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

    def __post_init__(self) -> None:
        # Copies, since assembled specifications are remembered and the caller's may change.
        object.__setattr__(self, "swaps", dict(self.swaps))
        object.__setattr__(self, "up_to", list(self.up_to))

    def __call__(self, quantity: AnyQuantity) -> AnyQuantity:
        return replace(
            quantity,
            name=f"{self.prefix}_{quantity.name}",
            title=f"{quantity.title}, {self.qualifier}",
            symbol=with_accent("tilde", quantity.symbol),
            term="",
            source=self.source,
            amended_by=(),
        )

    def copies(self, formulas: Sequence[Formula], also: Collection[str] = ()) -> list[Formula]:
        """The copies of these formulas, which are in evaluation order.

        Those in `up_to`, and those that `also` names, are copied even if nothing in them changes.
        """
        ends = {*also, *(quantity.name for quantity in self.up_to)}
        stand_ins = {old.name: new for old, new in self.swaps.items()}
        copies = []
        for formula in self._on_the_way(formulas):
            body = _with_stand_ins(formula.body, stand_ins)
            if body is not formula.body or formula.name in ends:
                stand_ins[formula.name] = copy = replace(
                    self(formula),
                    expression=body,
                    result=False,
                    step_of=formula.step_of and f"{self.prefix}_{formula.step_of}",
                )
                copies.append(copy)
        return copies

    def cautions(self, cautions: Iterable[Caution], copies: Sequence[Formula]) -> list[Caution]:
        """The cautions that are about a copied formula, restated for its copy."""
        stand_ins = {copy.name.removeprefix(f"{self.prefix}_"): copy for copy in copies}
        restated = []
        for caution in cautions:
            if caution.about and caution.about.name in stand_ins:
                about, follows = stand_ins[caution.about.name], caution.follows
                if follows:  # as it was declared, so that its message is kept while that holds
                    follows = follows._replace(formula=self(follows.formula))
                name, when = (
                    f"{self.prefix}-{caution.name}",
                    _with_stand_ins(caution.when, stand_ins),
                )
                restated.append(
                    replace(caution, name=name, when=when, about=about, follows=follows)
                )
        return restated

    def original_of(self, quantity: Quantity) -> str | None:
        """The name of the quantity whose copy this is, or was made from."""
        names = (version.name for version in quantity.lineage.versions)
        return next((name for name in names if f"{self.prefix}_{name}" == quantity.name), None)

    def idle_swaps(self, formulas: Sequence[Formula]) -> list[str]:
        """The swapped quantities that would make no difference to the second pass."""
        met = {name for f in self._on_the_way(formulas) for name in quantities_in(f.body)}
        return [old.name for old, new in self.swaps.items() if old.name not in met - {new.name}]

    def _on_the_way(self, formulas: Sequence[Formula]) -> list[Formula]:
        """The formulas that the second pass goes through, which stop at what is swapped."""
        fixed = {quantity.name for pair in self.swaps.items() for quantity in pair}
        wanted = {quantity.name for quantity in self.up_to or formulas} - fixed
        for formula in reversed(formulas):
            if formula.name in wanted:
                wanted |= set(quantities_in(formula.body)) - fixed
        return [formula for formula in formulas if formula.name in wanted]


def _with_stand_ins(node: AnyNode, stand_ins: Mapping[str, Quantity]) -> AnyNode:
    changes = {
        use: _swapped(use, stand_ins[use.quantity])
        for use in walk(node)
        if isinstance(use, Ref | Figure) and use.quantity in stand_ins
    }
    return cast(AnyNode, node.xreplace(changes)) if changes else node


def _swapped(use: Ref | Figure, quantity: Quantity) -> Term:
    if isinstance(use, Ref):
        return quantity[use.subscripts]
    return Figure(quantity.name + use.name.removeprefix(use.quantity))


Declaration: TypeAlias = Table | Row | Quantity | Proviso | Caution | Rerun


@dataclass(frozen=True, eq=False)
class Amendment:
    """Declarations that add to a specification, or replace those of the same name.

    `removes` names the quantities that are no longer needed. `overrides` names the amendments whose
    changes it may discard. One that only `interprets` the text, or says how data is given, may be
    replaced without that. Its `notes` are shown with any result.
    """

    name: str
    summary: str
    declarations: Sequence[Declaration]
    removes: Sequence[Quantity] = ()
    _: KW_ONLY
    overrides: Sequence[str] = ()
    interprets: bool = False
    notes: tuple[str, ...] = ()

    @property
    def contents(self) -> tuple[object, ...]:
        """The amendment's present contents, as a cache key. Its lists may have been changed."""
        return tuple(self.declarations), tuple(self.removes), tuple(self.overrides)


@dataclass(frozen=True, eq=False)
class Question:
    """A point on which the legal text has more than one defensible answer, each an amendment."""

    name: str
    title: str
    _: KW_ONLY
    source: Source
    options: Sequence[Amendment]

    def __post_init__(self) -> None:
        for item in (item for each in self.options for item in each.declarations):
            if isinstance(item, Quantity):
                item.lineage.is_option = True


def option(name: str, formula: Formula) -> Amendment:
    """Return an answer to an open question that consists of one formula."""
    return Amendment(name, formula.meaning, [formula], interprets=True)


def declared_in(*modules: ModuleType) -> list[Declaration]:
    """The tables, quantities and cautions that these modules give names to, in order."""
    values = (value for module in modules for value in vars(module).values())
    return list(dict.fromkeys(v for v in values if isinstance(v, Table | Quantity | Caution)))
