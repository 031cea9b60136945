"""Names a set of cells by a few ranges."""

from collections.abc import Iterable

from ..files.spreadsheets.sheets import cell_name
from ..wording import briefly
from .excel.values import Address


def blocks(cells: Iterable[Address]) -> list[str]:
    """A few ranges, such as Costs!B2:D9, that cover exactly these cells."""
    return list(grouped(cells))


def grouped(cells: Iterable[Address]) -> dict[str, list[Address]]:
    """Group cells into rectangles, and map the name of each range to its cells."""
    left, found = set(cells), {}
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
        own = [Address(sheet, r, c) for r in range(top, bottom + 1) for c in columns]
        left.difference_update(own)
        found[str(corner) if len(own) == 1 else f"{corner}:{cell_name(bottom, last)}"] = own
    return found


def ranges(cells: Iterable[Address], most: int) -> str:
    """Name some cells as ranges, listing at most `most` of them."""
    return briefly(blocks(cells), most)
