"""Writes indexed formulas and conditions out as scalars, for compiling and proving."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from . import conditions as c
from . import terms as t
from .errors import SpecificationError
from .indices import Entry, Index, Label, Subscript
from .node import Node
from .quantities import Quantity
from .tables import Cell, Table

Binding: TypeAlias = Mapping[Index, str]


def figure_name(quantity: str, labels: Sequence[str]) -> str:
    return f"{quantity}[{', '.join(labels)}]" if labels else quantity


@dataclass(frozen=True, eq=False)
class Step:
    """One figure of a quantity. An input's figure has no expression."""

    name: str
    quantity: Quantity
    labels: tuple[str, ...]
    expression: t.Term | None

    @cached_property
    def uses(self) -> tuple[str, ...]:
        return () if self.expression is None else t.names_in(self.expression)


@dataclass(frozen=True, eq=False)
class Expander:
    """Expands against these tables and quantities. `figures` holds the figures that exist."""

    tables: Mapping[str, Table]
    quantities: Mapping[str, Quantity]
    figures: Mapping[str, Step]

    def bindings(
        self, indices: Sequence[Index], where: c.Condition = c.ALWAYS
    ) -> Iterator[Binding]:
        for labels in itertools.product(*(self._table(index.table).labels for index in indices)):
            binding = dict(zip(indices, labels, strict=True))
            if self.holds(where, binding):
                yield binding

    def term(self, term: t.Term, binding: Binding) -> t.Term:
        match term:
            case t.Ref():
                name = self._name(term, binding)
                if name not in self.figures:
                    raise SpecificationError(f"it uses {name}, which is not defined.")
                return t.Figure(name)
            case t.Binary(left, right):
                return type(term)(self.term(left, binding), self.term(right, binding))
            case t.Sum(body, index, where):
                rows = ({**binding, index: label} for label in self._table(index.table).labels)
                chosen = (r for r in rows if self.holds(where, r) and not self._is_gap(body, r))
                return t.Total(*(self.term(body, row) for row in chosen))
            case t.Cases():
                return self.term(self.branch(term, binding), binding)
            case t.Lookup(entry):
                cell = self._cell(entry, binding)
                if isinstance(cell, str):
                    raise SpecificationError(f"it needs a number for {entry}, not {cell!r}.")
                return t.as_term(cell)
        return term

    def branch(self, term: t.Term, binding: Binding) -> t.Term:
        """The case of an expression that applies to these rows."""
        while isinstance(term, t.Cases):
            for condition, branch in term.branches:
                if self.holds(condition, binding):
                    term = branch
                    break
            else:
                raise SpecificationError(f"no case covers {', '.join(binding.values())}.")
        return term

    def holds(self, condition: c.Condition, binding: Binding) -> bool:
        """Decides a condition about table rows."""
        decided = self.condition(condition, binding)
        if decided is not c.ALWAYS and decided is not c.NEVER:
            raise SpecificationError(f"'{condition}' must be about table rows, not figures.")
        return decided is c.ALWAYS

    def condition(self, condition: c.Condition, binding: Binding) -> c.Condition:
        """Settles the parts that are about table rows, and expands the parts about figures."""
        match condition:
            case c.Is(subject, options):
                cell = self._cell(subject, binding)
                return _truth(any(cell == self._cell(option, binding) for option in options))
            case c.InOrder(table, rows):
                places = [self._place(table, self._cell(row, binding)) for row in rows]
                return _truth(places == sorted(places))
            case c.Comparison(sign, left, right):
                return c.Comparison(sign, self.term(left, binding), self.term(right, binding))
            case c.Quantified(index, body):
                each = ({**binding, **row} for row in self.bindings([index]))
                kind = c.AnyOf if isinstance(condition, c.Some) else c.All
                return _joined(kind, (self.condition(body, row) for row in each))
            case c.All() | c.AnyOf():
                return _joined(
                    type(condition), (self.condition(p, binding) for p in condition.args)
                )
            case c.Implies():
                premise, conclusion = condition.args
                return self.condition(~premise | conclusion, binding)
            case c.Not():
                part = self.condition(condition.args[0], binding)
                return c.NEVER if part is c.ALWAYS else c.ALWAYS if part is c.NEVER else c.Not(part)
        return c.Equivalent(*(self.condition(part, binding) for part in condition.args))

    def instances(self, condition: c.Condition) -> list[tuple[Binding, c.Condition]]:
        """The condition for each combination of its free indices where its figures exist."""
        indices = list(dict.fromkeys(free_indices(condition)))
        refs = [
            node
            for node in t.walk(condition)
            if isinstance(node, t.Ref) and set(free_indices(node)) <= set(indices)
        ]
        found = (
            (binding, self.condition(condition, binding))
            for binding in self.bindings(indices)
            if not any(self._is_gap(ref, binding) for ref in refs)
        )
        return [(binding, instance) for binding, instance in found if instance is not c.ALWAYS]

    def _is_gap(self, term: t.Term, binding: Binding) -> bool:
        """Whether the term is a figure that its quantity's `where` leaves out."""
        if not isinstance(term, t.Ref) or self.quantities[term.name].where is c.ALWAYS:
            return False
        quantity = self.quantities[term.name]
        labels = (str(self._cell(subscript, binding)) for subscript in term.subscripts)
        return not self.holds(quantity.where, dict(zip(quantity.over, labels, strict=False)))

    def _name(self, ref: t.Ref, binding: Binding) -> str:
        return figure_name(ref.name, [str(self._cell(s, binding)) for s in ref.subscripts])

    def _cell(self, subscript: Subscript, binding: Binding) -> Cell:
        match subscript:
            case Label(text):
                return text
            case Entry(index, column):
                label = str(self._cell(index, binding))
                record = self._table(index.table).records.get(label, {})
                if column not in record:
                    raise SpecificationError(f"{index.table} has no {column!r} for {label!r}.")
                return record[column]
            case Index() if subscript in binding:
                return binding[subscript]
        raise SpecificationError(f"it uses the index '{subscript}' outside `over` and any sum.")

    def _place(self, table: str, label: Cell) -> int:
        labels = self._table(table).labels
        if label not in labels:
            raise SpecificationError(f"{table} has no row {label!r}.")
        return labels.index(label)

    def _table(self, name: str) -> Table:
        if name not in self.tables:
            raise SpecificationError(f"it uses the table {name}, which is not defined.")
        return self.tables[name]


def _truth(value: bool) -> c.Condition:
    return c.ALWAYS if value else c.NEVER


def _joined(kind: type[c.All | c.AnyOf], parts: Iterator[c.Condition]) -> c.Condition:
    """Stops at a part that decides the matter, since later parts may not exist for these rows."""
    neutral, decisive = (c.ALWAYS, c.NEVER) if kind is c.All else (c.NEVER, c.ALWAYS)
    open_parts = []
    for part in parts:
        if part is decisive:
            return decisive
        if part is not neutral:
            open_parts.append(part)
    if not open_parts:
        return neutral
    return open_parts[0] if len(open_parts) == 1 else kind(*open_parts)


def free_indices(node: Node) -> Iterator[Index]:
    if isinstance(node, Index):
        yield node
        return
    bound = node.index if isinstance(node, t.Sum | c.Quantified) else None
    for part in node.args:
        if isinstance(part, Node):
            yield from (index for index in free_indices(part) if index != bound)
