"""Assembles amendments into a checked specification."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from .amendments import Amendment, Rerun
from .conditions import Condition
from .errors import SpecificationError
from .expansion import Binding, Expander, Step, figure_name
from .node import Node
from .quantities import Caution, Formula, Input, Proviso, Quantity
from .tables import Row, Table
from .terms import Ref, names_in, walk
from .unit_check import check_condition, check_formula


@dataclass(frozen=True, eq=False, repr=False)
class Specification:
    """A whole method. `quantities` are in the order declared, `steps` in evaluation order."""

    amendments: tuple[Amendment, ...]
    tables: Mapping[str, Table]
    quantities: Mapping[str, Quantity]
    cautions: Mapping[str, Caution]
    steps: Mapping[str, Step]

    @cached_property
    def inputs(self) -> list[Input]:
        return [q for q in self.quantities.values() if isinstance(q, Input)]

    @cached_property
    def formulas(self) -> list[Formula]:
        return [q for q in self.quantities.values() if isinstance(q, Formula)]

    @cached_property
    def expander(self) -> Expander:
        return Expander(self.tables, self.quantities, self.steps)

    def amended(self, *amendments: Amendment) -> Specification:
        return assemble(*self.amendments, *amendments)

    def steps_of(self, quantity: str) -> list[Step]:
        return [step for step in self.steps.values() if step.quantity.name == quantity]

    def upstream(self, figures: Iterable[str]) -> set[str]:
        """These figures and all that they are calculated from."""
        found = set(figures)
        for step in reversed(list(self.steps.values())):
            if step.name in found:
                found.update(step.uses)
        return found

    def instances(self, condition: Condition) -> list[tuple[Binding, Condition]]:
        """Checks a condition's names and units, and writes it out for every row."""
        with _blaming(f"The condition '{condition}'"):
            _check_references(condition, self.quantities)
            check_condition(condition, self.quantities)
            return self.expander.instances(condition)

    def __repr__(self) -> str:
        return f"<Specification {' + '.join(amendment.name for amendment in self.amendments)}>"


def assemble(*amendments: Amendment) -> Specification:
    """Applies the amendments in order, then checks every name, every unit and for cycles."""
    tables: dict[str, Table] = {}
    quantities: dict[str, Quantity] = {}
    cautions: dict[str, Caution] = {}
    reruns: list[Rerun] = []
    for amendment in amendments:
        for quantity in amendment.removes:
            quantities.pop(quantity.name, None)
        for item in amendment.declarations:
            match item:
                case Table():
                    tables[item.name] = item
                case Quantity():
                    quantities[item.name] = item
                case Caution():
                    cautions[item.name] = item
                case Rerun():
                    reruns.append(item)
                case Row() if item.table in tables:
                    tables[item.table] = item.applied_to(tables[item.table])
                case Proviso() if isinstance(formula := quantities.get(item.formula), Formula):
                    quantities[item.formula] = item.applied_to(formula)
                case _:
                    raise SpecificationError(
                        f"{amendment.name}: nothing here is amended by {item}."
                    )
    for rerun in reruns:
        formulas = [q for q in _in_evaluation_order(quantities) if isinstance(q, Formula)]
        quantities = _with_copies(quantities, rerun.copies(formulas))

    steps: dict[str, Step] = {}
    expander = Expander(tables, quantities, steps)
    for quantity in _in_evaluation_order(quantities):
        with _blaming(f"{quantity.name} ({quantity.citation})"):
            steps.update({step.name: step for step in _expand(quantity, expander)})
    return Specification(amendments, tables, quantities, cautions, steps)


def _with_copies(
    quantities: Mapping[str, Quantity], copies: Sequence[Formula]
) -> dict[str, Quantity]:
    """Places the copies before the first formula that uses one, where a reader expects them."""
    added = {copy.name: copy for copy in copies}
    merged: dict[str, Quantity] = {}
    for name, quantity in quantities.items():
        if isinstance(quantity, Formula) and not added.keys().isdisjoint(names_in(quantity.body)):
            merged.update(added)
        merged[name] = quantity
    return {**merged, **added}


def _expand(quantity: Quantity, expander: Expander) -> Iterator[Step]:
    body = None
    if isinstance(quantity, Formula):
        body = quantity.body
        _check_references(body, expander.quantities)
        check_formula(quantity, expander.quantities)
    for binding in expander.bindings(quantity.over, quantity.where):
        labels = tuple(binding.values())
        expression = None if body is None else expander.term(body, binding)
        yield Step(figure_name(quantity.name, labels), quantity, labels, expression)


def _check_references(node: Node, quantities: Mapping[str, Quantity]) -> None:
    for ref in walk(node):
        if isinstance(ref, Ref) and ref.name not in quantities:
            raise SpecificationError(f"it uses {ref.name}, which is not defined.")


def _in_evaluation_order(quantities: Mapping[str, Quantity]) -> list[Quantity]:
    graph = {
        name: names_in(q.body) if isinstance(q, Formula) else () for name, q in quantities.items()
    }
    try:
        return [quantities[n] for n in TopologicalSorter(graph).static_order() if n in quantities]
    except CycleError as error:
        loop = " → ".join(reversed(error.args[1]))
        raise SpecificationError(f"These formulas form a cycle: {loop}.") from None


@contextmanager
def _blaming(culprit: str) -> Iterator[None]:
    try:
        yield
    except SpecificationError as error:
        raise SpecificationError(f"{culprit}: {error}") from None
