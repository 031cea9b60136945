"""Assembles amendments into a checked specification."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TypeAlias

from .amendments import Amendment
from .cautions import up_to_date
from .conditions import NEVER, Condition, as_condition
from .draft import Draft, in_evaluation_order
from .errors import SpecificationError, blaming
from .expansion import Binding, Expander, Rows, Step
from .label_check import Vocabulary, new_keys
from .quantities import Caution, Formula, Input, Quantity
from .rescaling import in_like_units
from .tables import Table
from .terms import Term, figure_name, quantities_in
from .unit_check import check_formula

_Expansion: TypeAlias = list[tuple[tuple[str, ...], Term | None]]  # each row's labels and formula


@dataclass(frozen=True, eq=False, repr=False)
class Specification:
    """A whole method. `quantities` are in the order declared, `steps` in evaluation order."""

    amendments: tuple[Amendment, ...]
    tables: Mapping[str, Table]
    quantities: Mapping[str, Quantity]
    cautions: Mapping[str, Caution]
    steps: Mapping[str, Step]
    unchanged: Sequence[tuple[Amendment, str]] = ()  # what each set to be as it already was
    clashes: Sequence[str] = ()  # of symbols. They harm only what is printed, so it assembles.

    def checked(self) -> Specification:
        """Return this specification, or raise `SpecificationError` if two symbols clash."""
        if self.clashes:
            raise SpecificationError(self.clashes[0])
        return self

    @cached_property
    def inputs(self) -> list[Input]:
        """The quantities that a dataset supplies, in the order declared."""
        return [q for q in self.quantities.values() if isinstance(q, Input)]

    @cached_property
    def formulas(self) -> list[Formula]:
        """The quantities that are calculated, in the order declared."""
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
        """An `Expander` for this specification's tables and figures."""
        return Expander(self.tables, self.quantities, self.steps)

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        return Vocabulary(self.tables, self.quantities, new_keys(self.amendments))

    def amended(self, *amendments: Amendment) -> Specification:
        """Return a new specification with further amendments applied."""
        return assemble(*self.amendments, *amendments)

    def given(self, figures: Collection[str]) -> Specification:
        """Return this specification with some figures as inputs, in place of their formulas."""
        cut = {
            n: replace(s, expression=None)
            for n, s in self.steps.items()
            if n in figures and s.expression is not None
        }
        return replace(self, steps={**self.steps, **cut}) if cut else self

    def steps_of(self, quantity: str) -> list[Step]:
        """Return the step for each figure of a named quantity."""
        return [step for step in self.steps.values() if step.quantity.name == quantity]

    def upstream(self, figures: Iterable[str]) -> set[str]:
        """Return these figures and everything that they are calculated from."""
        found = set(figures)
        for step in reversed(list(self.steps.values())):
            if step.name in found:
                found.update(step.uses)
        return found

    def rows(self, condition: Condition) -> Rows:
        """Checks a condition's names, labels and units, and writes it out for every row."""
        with blaming(as_condition(condition), "The condition '{}'"):
            self._vocabulary.check(condition)
            return self.expander.rows(in_like_units(condition, self.quantities))

    def instances(self, condition: Condition) -> list[tuple[Binding, Condition]]:
        """Write a condition out once for each choice of rows that it ranges over."""
        return self.rows(condition).instances

    def cases_of(self, caution: Caution) -> list[tuple[tuple[str, ...], Condition]]:
        """List the rows to which a caution can apply, each with its condition."""
        if caution.follows and caution.follows.kind != "divisor":
            when = in_like_units(caution.when, self.quantities)
            rows = self.expander.bindings(caution.follows.formula.over)
            cases = [(row, self.expander.condition(when, row)) for row in rows]
        else:
            cases = self.instances(caution.when)
        return [(tuple(row.values()), case) for row, case in cases if case != NEVER]

    def __repr__(self) -> str:
        return f"<Specification {' + '.join(amendment.name for amendment in self.amendments)}>"


def assemble(*amendments: Amendment) -> Specification:
    """Applies the amendments in order, then checks names, labels, units and for cycles."""
    draft = Draft(amendments)
    quantities, in_order = draft.quantities, in_evaluation_order(draft.quantities)
    steps: dict[str, Step] = {}
    cautions: dict[str, Caution] = {}
    spec = Specification(
        amendments,
        draft.tables,
        quantities,
        cautions,
        steps,
        draft.unchanged,
        list(draft.clashes()),
    )
    spec._vocabulary.check_tables()
    known = _expansions(
        tuple((name, *map(tuple, (t.columns, *t.rows))) for name, t in draft.tables.items())
    )
    for quantity in in_order:
        with blaming(f"{quantity.name} ({quantity.citation})"):
            steps.update({step.name: step for step in _expand(quantity, spec, known)})
    cautions.update(up_to_date(draft.cautions, spec.expander, draft.versions))
    for caution in cautions.values():
        with blaming(caution.name):
            spec._vocabulary.check(caution.when)
            in_like_units(caution.when, quantities)
    return spec


def outline(*amendments: Amendment) -> Specification:
    """The tables, quantities and names of figures alone, for writing an amendment step by step.

    Nothing is expanded or checked, since a step may need the next to make sense.
    """
    draft = Draft(amendments)
    empty = Specification(amendments, draft.tables, {}, {}, {})
    return with_outline_of(empty, list(draft.quantities.values()))


def with_outline_of(spec: Specification, added: Sequence[Quantity]) -> Specification:
    """An outline with some more quantities."""
    expander, steps = Expander(spec.tables, {}, {}), dict(spec.steps)
    for quantity in added:
        for row in expander.bindings(quantity.over, quantity.where):
            labels = tuple(row.values())
            name = figure_name(quantity.name, labels)
            steps[name] = Step(name, quantity, labels, None)
    quantities = {**spec.quantities, **{each.name: each for each in added}}
    return replace(spec, quantities=quantities, steps=steps)


@lru_cache(maxsize=16)
def _expansions(tables: object) -> dict[object, _Expansion]:
    """What has been written out against tables with these contents. Variants share most of it."""
    return {}


def _expand(
    quantity: Quantity, spec: Specification, known: dict[object, _Expansion]
) -> Iterator[Step]:
    body, expander = None, spec.expander
    spec._vocabulary.check(quantity.where)
    shapes = [(quantity.over, quantity.where)]
    if isinstance(quantity, Formula):
        body = quantity.body
        spec._vocabulary.check(body)
        check_formula(quantity, spec.quantities)
        used = (spec.quantities[name] for name in quantities_in(body))
        shapes += [(each.over, each.where) for each in used]
    key = body, *((tuple(over), where) for over, where in shapes)
    if key not in known:
        known[key] = [
            (tuple(row.values()), None if body is None else expander.term(body, row))
            for row in expander.bindings(quantity.over, quantity.where)
        ]
    for labels, expression in known[key]:
        yield Step(figure_name(quantity.name, labels), quantity, labels, expression)
