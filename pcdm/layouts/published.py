"""Reads a published discount table, from CSV or a workbook, and tells how it was rounded."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import TypeAlias

from ..artefacts import CDCM, Cell
from ..containers import limits
from ..containers.cells import Raw
from ..containers.sheets import Sheet
from ..datasets.numbers import decimal_mark
from ..datasets.validate import as_written
from ..errors import InputError, within
from ..names import key
from ..wording import briefly
from .formats import read_sheets

_Found: TypeAlias = tuple[Cell, Raw, str]

# Tariff models carry figures from one workbook to the next with about this much noise.
_FINEST = 1e-9
_LARGEST_FRACTION = Decimal("1.5")


@dataclass(frozen=True)
class Published:
    """`tolerance` is half a unit in the last decimal place that the table gives."""

    discounts: dict[Cell, float]
    tolerance: float


def read_published(path: Path, cells: Collection[Cell]) -> Published:
    """Finds the cells by their labels: a grid either way up, or one discount to a row."""
    with within(path):
        sheets = read_sheets(limits.read_bytes(path))
        found = [item for sheet in sheets for item in _found_in(sheet, cells)]
        values = _numbers(found, all(sheet.point_is_usual for sheet in sheets))
        if not values:
            raise InputError(
                "no discount table was found. Label its rows with the categories (0000, 132kV, "
                "132kV/EHV, EHV, HVplus) and its columns with the end users, as `pcdm run` does."
            )
        kinds = {category == CDCM for category, _ in values}
        if absent := [", ".join(c) for c in cells if (c[0] == CDCM) in kinds and c not in values]:
            raise InputError(f"the table lacks {briefly(absent, 5)}.")
    places = max(-int(value.as_tuple().exponent) for value in values.values())
    tolerance = max(0.5 * 10.0 ** -max(places, 2) + 1e-14, _FINEST)
    return Published({cell: float(values[cell]) for cell in cells if cell in values}, tolerance)


def _numbers(found: list[_Found], point_is_usual: bool) -> dict[Cell, Decimal]:
    texts = [raw for _, raw, _ in found if isinstance(raw, str)]
    # No discount is in the thousands, so a comma here can only be a decimal mark.
    mark = decimal_mark(texts) or ("," if any("," in text for text in texts) else ".")
    bare: dict[Cell, Decimal] = {}
    marked: dict[Cell, Decimal] = {}
    problems = []
    for cell, raw, place in found:
        try:
            written = as_written(raw, mark, point_is_usual)
            if written is None:
                continue
            if written.unit not in ("", "%") or abs(written.value.adjusted()) > 30:
                raise InputError("this is not a fraction or a percentage.")
            values, value = (
                (marked, written.value.scaleb(-2)) if written.unit else (bare, written.value)
            )
            if values.setdefault(cell, value) != value:
                raise InputError(f"{', '.join(cell)} is given twice, with different values.")
        except InputError as error:
            problems.append(f"{place}: {error}")
    if problems:
        raise InputError(*problems)
    in_points = sum(value > _LARGEST_FRACTION for value in bare.values()) > len(bare) / 2
    return {cell: value.scaleb(-2 * in_points) for cell, value in bare.items()} | marked


def _found_in(sheet: Sheet, cells: Collection[Cell]) -> Iterator[_Found]:
    by_keys = {frozenset(_key(label) for label in cell if label != CDCM): cell for cell in cells}
    labels = frozenset[str]().union(*by_keys)
    headings: dict[int, str] = {}
    for row in range(len(sheet.rows)):
        keys = {at: _key(sheet.text(row, at)) for at in sheet.filled(row)}
        named = {at: found for at, found in keys.items() if found in labels}
        words = {at: found for at, found in named.items() if found != "0000"}
        if len(words) > 2 or (len(keys) > 1 and "discount" in keys.values()):
            headings = {at: found for at, found in keys.items() if found in {*labels, "discount"}}
            continue
        side = {found for at, found in named.items() if at not in headings}
        for at, heading in headings.items():
            wanted = frozenset(side if heading == "discount" else {*side, heading})
            cell = by_keys.get(wanted)
            if cell and (
                side or "ldnodiscount" in keys.values() or min(keys, default=-1) in headings
            ):
                yield cell, sheet.cell(row, at), sheet.place(row, at)


def _key(label: str) -> str:
    found = key(label).removeprefix("boundary").removeprefix("category")
    return "0000" if found == "0" else found  # a spreadsheet drops the leading zeros
