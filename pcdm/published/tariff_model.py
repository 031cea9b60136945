"""Finds the discounts, the company and the year in a tariff model's numbered tables."""

from collections.abc import Collection, Iterator, Sequence

from ..artefacts import CDCM, Cell
from ..datasets.layouts.numbered_tables import Column, NumberedTable
from ..errors import InputError
from ..files.cells import Fault, Raw, as_text
from ..names import key
from ..wording import quoted

_EDCM, _CDCM = 1181, 1037
_IDENTITY = (1100, 1000, 1300)


def discounts_in(
    tables: Sequence[NumberedTable], cells: Collection[Cell]
) -> Iterator[tuple[Cell, Raw, str]]:
    """Each discount, what is written for it, and where."""
    categories = {key(category): category for category, _ in cells}
    for table in (table for table in tables if table.number in (_EDCM, _CDCM)):
        is_cdcm = table.number == _CDCM
        users = list(
            dict.fromkeys(user for category, user in cells if (category == CDCM) == is_cdcm)
        )
        for user, column in _by_user(table, users, int(is_cdcm)):
            for label, value, place in column.cells:
                category = CDCM if is_cdcm else categories.get(key(label).removeprefix("boundary"))
                if category is None:
                    cause = (
                        value.cause
                        if isinstance(value, Fault)
                        else f"{quoted(label)} is no category."
                    )
                    raise InputError(f"{place}: {cause}")
                yield (category, user), value, place


def company_and_year(tables: Sequence[NumberedTable]) -> tuple[str, str]:
    for table in (table for table in tables if table.number in _IDENTITY):
        texts = [as_text(column.cells[0].value).strip() for column in table.columns if column.cells]
        if len(texts) > 1:
            return texts[0], texts[1]
    return "", ""


def _by_user(table: NumberedTable, users: Sequence[str], skipped: int) -> list[tuple[str, Column]]:
    """By their headings. Columns that have none are in the models' own order."""
    if not any(column.heading for column in table.columns):
        return list(zip(users, table.columns[skipped:], strict=False))
    known = {key(user): user for user in users}
    return [(known[key(c.heading)], c) for c in table.columns if key(c.heading) in known]
