"""Assembles amendments into a checked specification."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from .amendments import Amendment, Rerun
from .conditions import Condition, as_condition
from .errors import SpecificationError
from .expansion import Binding, Expander, Rows, Step
from .label_check import Vocabulary, new_keys
from .quantities import Caution, Formula, Input, Proviso, Quantity
from .tables import Row, Table
from .terms import figure_name, quantities_in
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
    def terms(self) -> dict[str, list[str]]:
        """Each of the legal text's defined terms, and the figures that it stands for."""
        found: dict[str, list[str]] = {}
        for step in self.steps.values():
            if step.quantity.term:
                found.setdefault(step.quantity.term.format(*step.labels), []).append(step.name)
        return found

    @cached_property
    def expander(self) -> Expander:
        return Expander(self.tables, self.quantities, self.steps)

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        return Vocabulary(self.tables, self.quantities, new_keys(self.amendments))

    def amended(self, *amendments: Amendment) -> Specification:
        return assemble(*self.amendments, *amendments)

    def given(self, figures: Collection[str]) -> Specification:
        """The same, with these figures as inputs in place of their formulas."""
        cut = {
            n: replace(s, expression=None)
            for n, s in self.steps.items()
            if n in figures and s.expression is not None
        }
        return replace(self, steps={**self.steps, **cut}) if cut else self

    def steps_of(self, quantity: str) -> list[Step]:
        return [step for step in self.steps.values() if step.quantity.name == quantity]

    def upstream(self, figures: Iterable[str]) -> set[str]:
        """These figures and all that they are calculated from."""
        found = set(figures)
        for step in reversed(list(self.steps.values())):
            if step.name in found:
                found.update(step.uses)
        return found

    def rows(self, condition: Condition) -> Rows:
        """Checks a condition's names, labels and units, and writes it out for every row."""
        with _blaming(as_condition(condition)):
            self._vocabulary.check(condition)
            check_condition(condition, self.quantities)
            return self.expander.rows(condition)

    def instances(self, condition: Condition) -> list[tuple[Binding, Condition]]:
        return self.rows(condition).instances

    def __repr__(self) -> str:
        return f"<Specification {' + '.join(amendment.name for amendment in self.amendments)}>"


def assemble(*amendments: Amendment) -> Specification:
    """Applies the amendments in order, then checks names, labels, units and for cycles."""
    tables: dict[str, Table] = {}
    quantities: dict[str, Quantity] = {}
    cautions: dict[str, Caution] = {}
    reruns: dict[Rerun, list[str]] = {}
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
                    reruns[item] = []
                case Row() if item.table in tables:
                    with _blaming(amendment.name):
                        tables[item.table] = item.applied_to(tables[item.table])
                case Proviso() if isinstance(formula := quantities.get(item.formula), Formula):
                    quantities[item.formula] = item.applied_to(formula)
                case _:
                    raise SpecificationError(
                        f"{amendment.name}: nothing here is amended by {item}."
                    )
        for rerun in reruns.keys() & set(amendment.declarations):
            reruns[rerun] = rerun.idle_swaps(_formulas_in_order(quantities))
    for rerun, idle in reruns.items():
        copies = _copies(rerun, idle, quantities)
        quantities = _with_copies(quantities, copies)
        cautions |= {copy.name: copy for copy in rerun.cautions(cautions.values(), copies)}

    steps: dict[str, Step] = {}
    spec = Specification(amendments, tables, quantities, cautions, steps)
    spec._vocabulary.check_tables()
    for quantity in _in_evaluation_order(quantities):
        with _blaming(f"{quantity.name} ({quantity.citation})"):
            steps.update({step.name: step for step in _expand(quantity, spec)})
    for caution in cautions.values():
        with _blaming(caution.name):
            spec._vocabulary.check(caution.when)
            check_condition(caution.when, quantities)
    return spec


def _copies(rerun: Rerun, idle: Sequence[str], quantities: Mapping[str, Quantity]) -> list[Formula]:
    """A swap is a mistake if it was `idle` when declared and still is.

    A later amendment may leave a sound swap with nothing to do.
    """
    formulas = _formulas_in_order(quantities)
    if unmet := [name for name in rerun.idle_swaps(formulas) if name in idle]:
        ends = " or ".join(quantity.name for quantity in rerun.up_to) or "any formula"
        raise SpecificationError(
            f"The rerun {rerun.prefix!r} swaps {unmet[0]}, which makes no difference to {ends}."
        )
    copies = rerun.copies(formulas)
    if taken := [copy.name for copy in copies if copy.name in quantities]:
        raise SpecificationError(
            f"The rerun {rerun.prefix!r} would replace {taken[0]}. Give it another prefix."
        )
    return copies


def _with_copies(
    quantities: Mapping[str, Quantity], copies: Sequence[Formula]
) -> dict[str, Quantity]:
    """Places the copies before the first formula that uses one, where a reader expects them."""
    added = {copy.name: copy for copy in copies}
    merged: dict[str, Quantity] = {}
    for name, quantity in quantities.items():
        if isinstance(quantity, Formula) and added.keys() & set(quantities_in(quantity.body)):
            merged.update(added)
        merged[name] = quantity
    return {**merged, **added}


def _expand(quantity: Quantity, spec: Specification) -> Iterator[Step]:
    body, expander = None, spec.expander
    spec._vocabulary.check(quantity.where)
    if isinstance(quantity, Formula):
        body = quantity.body
        spec._vocabulary.check(body)
        check_formula(quantity, spec.quantities)
    for binding in expander.bindings(quantity.over, quantity.where):
        labels = tuple(binding.values())
        expression = None if body is None else expander.term(body, binding)
        yield Step(figure_name(quantity.name, labels), quantity, labels, expression)


def _formulas_in_order(quantities: Mapping[str, Quantity]) -> list[Formula]:
    return [q for q in _in_evaluation_order(quantities) if isinstance(q, Formula)]


def _in_evaluation_order(quantities: Mapping[str, Quantity]) -> list[Quantity]:
    graph = {
        name: quantities_in(q.body) if isinstance(q, Formula) else ()
        for name, q in quantities.items()
    }
    try:
        return [quantities[n] for n in TopologicalSorter(graph).static_order() if n in quantities]
    except CycleError as error:
        loop = " → ".join(reversed(error.args[1]))
        raise SpecificationError(f"These formulas form a cycle: {loop}.") from None


@contextmanager
def _blaming(culprit: str | Condition) -> Iterator[None]:
    try:
        yield
    except SpecificationError as error:
        place = culprit if isinstance(culprit, str) else f"The condition '{culprit}'"
        raise SpecificationError(f"{place}: {error}") from None
