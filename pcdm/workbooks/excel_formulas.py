"""Writes a specification's expanded formulas as Excel formulas, with cell references."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from pcdm_spec.notation import terms as t
from pcdm_spec.notation.printing import PLAIN, show

_TEMPLATES = {
    "Plus": "{}+{}",
    "Minus": "{}-{}",
    "Times": "{}*{}",
    "Over": "{}/{}",
    "Min": "MIN({},{})",
    "Max": "MAX({},{})",
    "negative": "-{}",
    "brackets": "({})",
    "conversion": "{0}",
    "money": "{0}",
    "amount": "{0}",
}


class Position(NamedTuple):
    """The place of a figure in the exported workbook, counted from 0."""

    sheet: str
    row: int
    column: int


def excel_formula(term: t.Term, addresses: Mapping[str, Position], sheet: str) -> str:
    """The formula for a cell on `sheet`."""

    def reference(first: Position, last: Position) -> str:
        cells = xl_range(*first[1:], *last[1:]) if first != last else xl_rowcol_to_cell(*first[1:])
        return str(cells if first.sheet == sheet else f"'{first.sheet}'!{cells}")

    def total(node: t.Total) -> str:
        cells = [addresses[part.name] for part in node.args if isinstance(part, t.Figure)]
        others = [show(part, style) for part in node.args if not isinstance(part, t.Figure)]
        arguments = [*(reference(*run) for run in _runs(cells)), *others]
        return f"SUM({','.join(arguments)})" if arguments else "0"

    style = replace(
        PLAIN,
        templates=_TEMPLATES,
        figure=lambda name: reference(addresses[name], addresses[name]),
        total=total,
    )
    return "=" + show(term, style)


def _runs(cells: list[Position]) -> Iterable[tuple[Position, Position]]:
    """The first and last cell of each unbroken run, along a row or else down columns."""
    along = len({(cell.sheet, cell.row) for cell in cells}) == 1

    def run_of(numbered: tuple[int, Position]) -> Position:
        place, (sheet, row, column) = numbered
        return (
            Position(sheet, row, column - place) if along else Position(sheet, row - place, column)
        )

    for _, run in groupby(enumerate(cells), run_of):
        members = [cell for _, cell in run]
        yield members[0], members[-1]
