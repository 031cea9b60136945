"""Writes indexed formulas and conditions out as scalars, for compiling and proving."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from . import conditions as c
from . import terms as t
from .errors import SpecificationError, did_you_mean
from .indices import Entry, Index, Label, Subscript
from .node import Node
from .quantities import Quantity
from .tables import Cell, Table
from .terms import figure_name

Binding: TypeAlias = Mapping[Index, str]


class Rows(NamedTuple):
    """A condition row by row. `left_out` has the rows that lack a figure, each with its name."""

    instances: list[tuple[Binding, c.Condition]]
    left_out: list[tuple[Binding, str]]


class _Gap(SpecificationError):
    """Raised when a row needs a figure that its quantity's `where` leaves out."""

    def __init__(self, ref: t.Ref, figure: str) -> None:
        super().__init__(f"it uses {figure}, which is not defined: {ref.name} leaves that row out.")
        self.indices, self.figure = set(free_indices(ref)), figure


@dataclass(frozen=True, eq=False)
class Step:
    """One figure of a quantity. An input's figure has no expression."""

    name: str
    quantity: Quantity
    labels: tuple[str, ...]
    expression: t.Term | None

    @property
    def title(self) -> str:
        """The quantity's title, followed by this figure's labels."""
        return ", ".join([self.quantity.title, *self.labels])

    @cached_property
    def uses(self) -> tuple[str, ...]:
        """The names of the figures that the expression refers to."""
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
        """Yield each choice of rows for the indices that meets the condition `where`."""
        for labels in itertools.product(*(self._table(index.table).labels for index in indices)):
            binding = dict(zip(indices, labels, strict=True))
            if self.holds(where, binding):
                yield binding

    def term(self, term: t.Term, binding: Binding) -> t.Term:
        """Write a term out for the rows in `binding`, so that no index is left in it."""
        match term:
            case t.Ref() | t.Figure():
                name = self._name(term, binding) if isinstance(term, t.Ref) else term.name
                if name in self.figures:
                    return t.Figure(name)
                if isinstance(term, t.Ref) and self._is_gap(term, binding):
                    raise _Gap(term, name)
                near = did_you_mean(name, (f for f in self.figures if f.startswith(term.quantity)))
                raise SpecificationError(f"it uses {name}, which is not defined.{near}")
            case t.Binary(left, right):
                return type(term)(self.term(left, binding), self.term(right, binding))
            case t.OverRows(body, index, where):
                rows = ({**binding, index: label} for label in self._table(index.table).labels)
                chosen = (r for r in rows if self.holds(where, r) and not self._is_gap(body, r))
                with _inside(index):
                    terms = [self.term(body, row) for row in chosen]
                if not (terms or isinstance(term, t.Sum)):
                    raise SpecificationError(f"{term} has no rows to choose from.")
                return term.combined(terms)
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
                with _inside(index):
                    return self._joined(kind, ((body, row) for row in each))
            case c.All() | c.AnyOf():
                return self._joined(type(condition), ((p, binding) for p in condition.args))
            case c.Implies():
                premise, conclusion = condition.args
                return self.condition(~premise | conclusion, binding)
            case c.Not():
                part = self.condition(condition.args[0], binding)
                return c.NEVER if part is c.ALWAYS else c.ALWAYS if part is c.NEVER else c.Not(part)
        return c.Equivalent(*(self.condition(part, binding) for part in condition.args))

    def rows(self, condition: c.Condition) -> Rows:
        """The condition for each combination of its free indices that it says something about.

        A row is left out only if, when written out, it needs a figure that does not exist.
        """
        found = Rows([], [])
        for binding in self.bindings(list(dict.fromkeys(free_indices(condition)))):
            try:
                if (instance := self.condition(condition, binding)) is not c.ALWAYS:
                    found.instances.append((binding, instance))
            except _Gap as gap:
                if not gap.indices:  # no row could have it
                    raise
                found.left_out.append((binding, gap.figure))
        return found

    def _joined(
        self, kind: type[c.All | c.AnyOf], parts: Iterable[tuple[c.Condition, Binding]]
    ) -> c.Condition:
        """Join conditions with "and" or "or".

        If one part decides the result, the others need not exist for these rows.
        """
        neutral, decisive = (c.ALWAYS, c.NEVER) if kind is c.All else (c.NEVER, c.ALWAYS)
        open_parts, gaps = [], []
        for part, binding in parts:
            try:
                expanded = self.condition(part, binding)
            except _Gap as gap:
                gaps.append(gap)
                continue
            if expanded is decisive:
                return decisive
            if expanded is not neutral:
                open_parts.append(expanded)
        if gaps:
            raise gaps[0]
        if not open_parts:
            return neutral
        return open_parts[0] if len(open_parts) == 1 else kind(*open_parts)

    def _is_gap(self, term: t.Term, binding: Binding) -> bool:
        """Whether the term is a figure that its quantity's `where` leaves out."""
        if not isinstance(term, t.Ref) or self.quantities[term.name].where is c.ALWAYS:
            return False
        quantity = self.quantities[term.name]
        labels = (str(self._cell(subscript, binding)) for subscript in term.subscripts)
        row = dict(zip(quantity.over, labels, strict=True))
        known = all(label in self._table(index.table).records for index, label in row.items())
        return known and not self.holds(quantity.where, row)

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


@contextmanager
def _inside(index: Index) -> Iterator[None]:
    """Treat a figure that an inner index fails to find as an error, not as a gap in the row."""
    try:
        yield
    except _Gap as gap:
        if index in gap.indices:
            raise SpecificationError(str(gap)) from None
        raise


def free_indices(node: Node) -> Iterator[Index]:
    """Yield the indices in a node that no sum or quantifier binds."""
    if isinstance(node, Index):
        yield node
        return
    bound = node.index if isinstance(node, t.OverRows | c.Quantified) else None
    for part in node.args:
        if isinstance(part, Node):
            yield from (index for index in free_indices(part) if index != bound)
