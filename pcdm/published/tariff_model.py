"""Finds the discounts, the company and the year in a tariff model's numbered tables."""

from collections.abc import Collection, Iterator, Sequence

from ..catalogue.artefacts import CDCM, Cell
from ..datasets.layouts.numbered_tables import NumberedColumn, NumberedTable
from ..datasets.ledger import Ledger, ReadTable
from ..errors import InputError
from ..files.cells import BadCell, as_text
from ..files.spreadsheets.sheets import CellRef
from ..names import key
from ..wording import quoted

_EDCM, _CDCM = 1181, 1037
TABLES = _EDCM, _CDCM
_IDENTITY = (1100, 1000, 1300)


def discounts_in(
    tables: Sequence[NumberedTable], cells: Collection[Cell], ledger: Ledger
) -> Iterator[tuple[Cell, CellRef]]:
    """Yield the cell of each discount in a tariff model's numbered tables."""
    categories = {key(category): category for category, _ in cells}
    for table in (table for table in tables if table.number in TABLES):
        is_cdcm = table.number == _CDCM
        users = list(dict.fromkeys(u for category, u in cells if (category == CDCM) == is_cdcm))
        figures = []
        for user, column in _by_user(table, users, int(is_cdcm)):
            ledger.take(column.ref)
            for cell in column.cells:
                label = key(cell.label).removeprefix("boundary")
                if (category := CDCM if is_cdcm else categories.get(label)) is None:
                    if isinstance(cell.value, BadCell):
                        raise InputError(f"{cell.place}: {cell.value.cause}")
                    raise InputError(
                        f"{cell.place}: {quoted(cell.label)} is not a discount category."
                    )
                ledger.take(table.label_of(cell))
                figures.append(cell.ref)
                yield (category, user), cell.ref
        for column in table.columns:
            if "checksum" in key(column.heading):
                ledger.take(*(cell.ref for cell in column.cells))
        ledger.add(ReadTable(table.sheet, table.area, table.head, figures, blank_is_nil=True))


def company_and_year(tables: Sequence[NumberedTable]) -> tuple[str, str]:
    """Return the company and year that a tariff model states, or empty strings."""
    for table in (table for table in tables if table.number in _IDENTITY):
        texts = [as_text(column.cells[0].value).strip() for column in table.columns if column.cells]
        if len(texts) > 1:
            return texts[0], texts[1]
    return "", ""


def _by_user(
    table: NumberedTable, users: Sequence[str], skipped: int
) -> list[tuple[str, NumberedColumn]]:
    """Match columns to end users by heading, or by position if no heading contradicts that."""
    known = {key(user): user for user in users}
    named = [(known.get(key(c.heading).removesuffix("enduser")), c) for c in table.columns]
    in_order = list(zip(users, named[skipped:], strict=False))
    is_usual = all(user == said or not column.heading for user, (said, column) in in_order)
    if is_usual and not any(said for said, _ in named[:skipped]):
        return [(user, column) for user, (_, column) in in_order]
    return [(user, column) for user, column in named if user]
