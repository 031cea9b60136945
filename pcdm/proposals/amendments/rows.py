"""A change that adds, alters or removes a table's row."""

from __future__ import annotations

import re
from dataclasses import replace
from decimal import Decimal
from typing import Any

from pcdm_spec.notation import (
    Input,
    Range,
    RowOf,
    Table,
    fraction,
)
from pcdm_spec.notation.amendments import Declaration
from pcdm_spec.notation.tables import Cell

from ...errors import InputError
from ...files.trees import Tree
from ...names import key
from .declaring import Declarer, number_for, one_of


class RowDeclarer(Declarer):
    """Turns a change to a table's row into declarations."""

    def declarations(self) -> list[Declaration]:
        return [self._row()]

    def _row(self) -> Declaration:
        entry, label = self._entry, self._entry.text("row")
        titles = {each.title: name for name, each in self._spec.tables.items()}
        written = entry.text("table")
        with self._at("table"):
            table = self._spec.tables[one_of(titles.get(written, written), self._spec.tables)]
        if not label.isprintable() or re.search(r"^$|[\[\]*]", label):
            raise InputError(
                f"{entry.place('row')}: a row's label is plain text, with no [ ] or *."
            )
        label = next((each for each in table.labels if key(each) == key(label)), label)
        if entry.flag("remove"):
            self._refuse_keys(["cells", "defaults"], "a row that is removed")
            return table.without(label, source=self._source)
        given, defaults = entry.table("cells"), entry.table("defaults")
        with self._at("cells"):
            columns = {one_of(column, table.columns): cell for column, cell in given.items()}
            if len(columns) < len(given):
                raise InputError("a column is named twice.")
            cells = {name: self._cell(table, name, cell) for name, cell in columns.items()}
        with self._at("defaults"):
            inputs = {self._input_called(name): value for name, value in defaults.items()}
            numbers = {each: number_for(value, each) for each, value in inputs.items()}
        return replace(table.row(label, source=self._source), cells=cells, defaults=numbers)

    def _cell(self, table: Table, column: str, value: Tree) -> Cell:
        allowed = table.holds.get(column)
        if not isinstance(value, str | Decimal):
            raise InputError(f"{column} must be text in quotation marks, or a number.")
        if isinstance(allowed, Range):
            words: dict[str, Any] = {"symbol": "", "source": self._source, "meaning": ""}
            return number_for(value, Input("cell", column, unit=fraction, range=allowed, **words))
        present = [str(record[column]) for record in table.records.values()]
        if isinstance(allowed, RowOf):
            present += self._spec.tables[allowed.table].labels
        return next((each for each in present if key(each) == key(str(value))), str(value))
