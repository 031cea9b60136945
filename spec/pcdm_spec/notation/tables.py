"""Tables: the lists of levels, categories and assets that formulas range over."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

from .errors import SpecificationError, did_you_mean
from .indices import Index
from .quantities import Input, Range
from .sources import Source

Cell: TypeAlias = str | float


@dataclass(frozen=True)
class RowOf:
    """Says that a column holds labels of the table with this name."""

    table: str


@dataclass(frozen=True, eq=False)
class Table:
    """A table of the method, such as the network levels or the allocation rules.

    Each row is a label followed by one cell for each of the columns.

    `holds` says what a column may hold: a `Range` of numbers, a `RowOf` another table, or a tuple
    of keys. An amendment adds a key by giving it to a row and writing a rule that asks for it.
    """

    name: str
    title: str
    _: KW_ONLY
    source: Source
    rows: Sequence[tuple[Cell, ...]]
    columns: tuple[str, ...] = ()
    holds: Mapping[str, Range | RowOf | tuple[str, ...]] = field(default_factory=dict)
    amended_rows: tuple[tuple[str, Source], ...] = ()

    def __post_init__(self) -> None:
        # A copy, since assembled specifications are remembered and the caller's list may change.
        object.__setattr__(self, "rows", list(self.rows))
        for column in self.holds:
            self.check_column(column)
        for row in self.rows:
            if len(row) != 1 + len(self.columns):
                raise SpecificationError(f"{self.name}: the row {row} does not fit the columns.")
        if repeated := [label for label, count in Counter(self.labels).items() if count > 1]:
            raise SpecificationError(f"{self.name}: more than one row is labelled {repeated[0]!r}.")

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The label of each row, in order."""
        return tuple(str(row[0]) for row in self.rows)

    @cached_property
    def records(self) -> dict[str, dict[str, Cell]]:
        """The entries of each row, by label and then by column."""
        return {str(row[0]): dict(zip(self.columns, row[1:], strict=True)) for row in self.rows}

    def check_column(self, column: str) -> None:
        """Raise `SpecificationError` unless the table has this column."""
        if column not in self.columns:
            near = did_you_mean(column, self.columns) if self.columns else ""
            raise SpecificationError(f"{self.name} has no column {column!r}.{near}")

    def index(self, symbol: str, noun: str) -> Index:
        """Return an index over the table's rows, with a symbol and a word for one row."""
        return Index(self.name, symbol, noun)

    def row(self, label: str, *, source: Source, **cells: Cell) -> Row:
        """Return a change to the named cells of a row. Giving every cell adds a new row."""
        return Row(self.name, label, cells, source)

    def without(self, label: str, *, source: Source) -> Row:
        """Return a change that removes a row, for use in an amendment."""
        return Row(self.name, label, {}, source, is_removed=True)


@dataclass(frozen=True, eq=False)
class Row:
    """A change to one row of a table, which an amendment adds, alters or removes."""

    table: str
    label: str
    cells: Mapping[str, Cell]
    source: Source
    defaults: Mapping[Input, float] = field(default_factory=dict)
    is_removed: bool = False

    def with_defaults(self, defaults: Mapping[Input, float]) -> Row:
        """Give each input a value in this row, for datasets that do not state one."""
        return replace(self, defaults={**self.defaults, **defaults})

    def applied_to(self, table: Table) -> Table:
        """Return the table with this change made to it."""
        for column in self.cells:
            table.check_column(column)
        cells = {**table.records.get(self.label, {}), **self.cells}
        if self.label not in table.records:
            unknown = f"{table.name} has no row {self.label!r}."
            if twin := next((k for k in table.labels if _bare(k) == _bare(self.label)), None):
                raise SpecificationError(f"{unknown} Did you mean {twin!r}?")
            if self.is_removed:
                raise SpecificationError(f"{unknown}{did_you_mean(self.label, table.labels)}")
            if len(cells) < len(table.columns):
                raise SpecificationError(
                    f"{unknown}{did_you_mean(self.label, table.labels)} The columns are "
                    f"{', '.join(table.columns)}. A new row needs them all."
                )
        records = {**table.records, self.label: cells}
        if self.is_removed:
            del records[self.label]
        if not records:
            raise SpecificationError(f"{table.name} would be left with no rows.")
        return replace(
            table,
            rows=[(label, *(row[c] for c in table.columns)) for label, row in records.items()],
            amended_rows=(*table.amended_rows, (self.label, self.source)),
        )


def _bare(label: str) -> str:
    """A label without the case, punctuation and plurals that are too little to make a new row."""
    words = re.findall(r"[^\W_]+", label.casefold())
    return "".join(word for word in words if word != "and").replace("s", "")
