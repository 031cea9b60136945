"""Checks every name and label, including those in cases that no row takes.

A misspelt label is otherwise just a condition that never holds: a sum is empty, or a rule idle.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from . import conditions as c
from . import terms as t
from .amendments import Amendment
from .errors import SpecificationError, did_you_mean
from .indices import Entry, Index, Label, Subscript
from .node import Node, walk
from .quantities import Formula, Proviso, Quantity, Range
from .tables import Cell, Row, RowOf, Table

_Key: TypeAlias = tuple[str, str, Cell]  # a table, one of its columns and what that holds


def new_keys(amendments: Iterable[Amendment]) -> list[_Key]:
    """The keys that are both given to a row and asked for by a rule."""
    given: list[_Key] = []
    asked: set[_Key] = set()
    for item in (item for amendment in amendments for item in amendment.declarations):
        match item:
            case Row():
                given += [(item.table, *cell) for cell in item.cells.items()]
            case Table():
                given += [(item.name, *cell) for r in item.records.values() for cell in r.items()]
            case Formula():
                asked.update(_keys_asked_for(item.body))
            case Proviso():
                asked.update(_keys_asked_for(item.condition), _keys_asked_for(item.expression))
    return [key for key in dict.fromkeys(given) if key in asked]


def _keys_asked_for(node: Node) -> Iterator[_Key]:
    for part in walk(node):
        if isinstance(part, c.Is) and isinstance(entry := part.subject, Entry):
            labels = (option.text for option in part.options if isinstance(option, Label))
            yield from ((entry.index.table, entry.column, label) for label in labels)


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The names and labels of one specification."""

    tables: Mapping[str, Table]
    quantities: Mapping[str, Quantity]
    keys: Collection[_Key]

    def check_tables(self) -> None:
        """Raise `SpecificationError` if a table's entry is not allowed in its column."""
        for table in self.tables.values():
            sources = dict(table.amended_rows)
            for column in table.holds:
                for label, record in table.records.items():
                    if fault := self._fault_in(table, column, record[column]):
                        source = sources.get(label, table.source)
                        raise SpecificationError(
                            f"{table.name}, row {label!r}, {source}: {column} cannot be "
                            f"{record[column]!r}. {fault}"
                        )

    def check(self, node: Node) -> None:
        """Raise `SpecificationError` if an expression uses a name or label wrongly."""
        for part in walk(node):
            match part:
                case t.Ref() | t.Figure():
                    self._check_use(part)
                case Entry(index, column):
                    self._table(index.table).check_column(column)
                case c.Is(subject, options):
                    if not options:
                        raise SpecificationError(f"{subject}.is_() needs at least one label.")
                    for option in options:
                        self._check_match(option, self._labels(subject), f"the {subject}")
                case c.InOrder(table, rows):
                    for row in rows:
                        self._check_match(row, self._table(table).labels, f"a row of {table}")

    def _fault_in(self, table: Table, column: str, cell: Cell) -> str:
        allowed = table.holds[column]
        if isinstance(allowed, Range):
            if isinstance(cell, str | bool) or not math.isfinite(cell):
                return f"It must be a number, {allowed}."
            hint = f" For {cell:g}%, write {cell / 100:g}." if cell / 100 in allowed else ""
            return "" if cell in allowed else f"It must be {allowed}.{hint}"
        labels = self._held(table, column)
        if cell in labels:
            return ""
        hint = "" if isinstance(allowed, RowOf) else " A new key needs a rule that asks for it."
        return (did_you_mean(str(cell), labels) + hint).strip() or f"See the table {allowed}."

    def _check_use(self, use: t.Ref | t.Figure) -> None:
        quantity = self.quantities.get(use.quantity)
        if quantity is None:
            raise SpecificationError(f"it uses {use.quantity}, which is not defined.")
        if isinstance(use, t.Figure):
            return  # the expander looks for it among the figures
        if len(use.subscripts) != len(quantity.over):
            raise SpecificationError(
                f"it uses {use}, which is not defined. Write it as {quantity.as_term()}."
            )
        for subscript, index in zip(use.subscripts, quantity.over, strict=True):
            try:
                self._check_match(
                    subscript, self._table(index.table).labels, f"a row of {index.table}"
                )
            except SpecificationError as error:
                raise SpecificationError(f"it uses {use}, which is not defined: {error}") from None

    def _check_match(self, subscript: Subscript, labels: Collection[str], what: str) -> None:
        if set(labels).isdisjoint(self._labels(subscript)):
            if isinstance(subscript, Label):
                near = did_you_mean(subscript.text, labels) if labels else ""
                raise SpecificationError(f"{subscript.text!r} is never {what}.{near}")
            raise SpecificationError(f"the {subscript} is never {what}.")

    def _labels(self, subscript: Subscript) -> Collection[str]:
        """What a subscript can stand for."""
        match subscript:
            case Entry(index, column):
                table = self._table(index.table)
                table.check_column(column)
                return self._held(table, column)
            case Index():
                return self._table(subscript.table).labels
        return [str(subscript)]

    def _held(self, table: Table, column: str) -> Collection[str]:
        allowed = table.holds.get(column)
        if isinstance(allowed, RowOf):
            return self._table(allowed.table).labels
        declared = allowed if isinstance(allowed, tuple | list) else ()
        present = () if declared else (record[column] for record in table.records.values())
        added = (key for *place, key in self.keys if place == [table.name, column])
        return [cell for cell in (*declared, *present, *added) if isinstance(cell, str)]

    def _table(self, name: str) -> Table:
        if name not in self.tables:
            raise SpecificationError(f"it uses the table {name}, which is not defined.")
        return self.tables[name]
