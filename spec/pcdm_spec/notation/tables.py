"""Tables: the lists of levels, categories and assets that formulas range over."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import TypeAlias

from .errors import SpecificationError
from .indices import Index
from .sources import Source

Cell: TypeAlias = str | float


@dataclass(frozen=True, eq=False)
class Table:
    """Each row is a label followed by one cell for each of the columns."""

    name: str
    title: str
    _: KW_ONLY
    source: Source
    rows: Sequence[tuple[Cell, ...]]
    columns: tuple[str, ...] = ()
    amended_rows: tuple[tuple[str, Source], ...] = ()

    def __post_init__(self) -> None:
        for row in self.rows:
            if len(row) != 1 + len(self.columns):
                raise SpecificationError(f"{self.name}: the row {row} does not fit the columns.")
        if repeated := [label for label, count in Counter(self.labels).items() if count > 1]:
            raise SpecificationError(f"{self.name}: more than one row is labelled {repeated[0]!r}.")

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(str(row[0]) for row in self.rows)

    @cached_property
    def records(self) -> dict[str, dict[str, Cell]]:
        return {str(row[0]): dict(zip(self.columns, row[1:], strict=True)) for row in self.rows}

    def index(self, symbol: str, noun: str) -> Index:
        return Index(self.name, symbol, noun)

    def row(self, label: str, *, source: Source, **cells: Cell) -> Row:
        """For an amendment: changes the named cells of a row, or adds a row given all of them."""
        return Row(self.name, label, cells, source)


@dataclass(frozen=True, eq=False)
class Row:
    table: str
    label: str
    cells: Mapping[str, Cell]
    source: Source

    def applied_to(self, table: Table) -> Table:
        cells = {**table.records.get(self.label, {}), **self.cells}
        if set(cells) != set(table.columns):
            raise SpecificationError(
                f"{table.name}: the row {self.label!r} has the cells {sorted(cells)}, but the "
                f"table's columns are {sorted(table.columns)}. A new row needs them all."
            )
        records = {**table.records, self.label: cells}
        return replace(
            table,
            rows=[(label, *(row[c] for c in table.columns)) for label, row in records.items()],
            amended_rows=(*table.amended_rows, (self.label, self.source)),
        )
