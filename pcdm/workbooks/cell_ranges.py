"""Names a set of cells by a few ranges."""

from collections.abc import Iterable

from ..files.excel.values import Address
from ..files.spreadsheets.sheets import cell_name
from ..wording import briefly


def blocks(cells: Iterable[Address]) -> list[str]:
    """A few ranges, such as Costs!B2:D9, that cover exactly these cells."""
    left, found = set(cells), []
    for corner in sorted(left):
        if corner not in left:
            continue
        sheet, top, first = corner
        bottom, last = top, first
        while Address(sheet, top, last + 1) in left:
            last += 1
        columns = range(first, last + 1)
        while all(Address(sheet, bottom + 1, column) in left for column in columns):
            bottom += 1
        left -= {Address(sheet, r, c) for r in range(top, bottom + 1) for c in columns}
        is_one_cell = (bottom, last) == (top, first)
        found.append(str(corner) if is_one_cell else f"{corner}:{cell_name(bottom, last)}")
    return found


def ranges(cells: Iterable[Address], most: int) -> str:
    return briefly(blocks(cells), most)
