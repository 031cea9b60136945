"""Finds what a sheet's name, a defined name or a table reference stands for."""

from ...files.spreadsheets.sheets import Area
from .book import Book
from .syntax import Name, Reference, TableReference
from .values import BAD_REFERENCE, WRONG_KIND, Address, CellRange, Failure, Scalar, Unsupported

_MOST_LINKS = 5


def sheet_named(book: Book, name: str) -> str:
    """Return a sheet's own spelling of its name, or fail with #REF!."""
    if name.lower() not in book.sheets:
        raise Failure(BAD_REFERENCE)
    return book.sheets[name.lower()]


def definition(book: Book, node: Name, scope: str | None) -> tuple[str | None, str] | None:
    """Return a name's scope and formula. A sheet's own name hides the workbook's."""
    for owner in (sheet_named(book, node.sheet) if node.sheet else scope, None):
        if text := book.names.get((owner, node.name.lower())):
            return owner, text
    return None


def table_range(book: Book, node: TableReference, caller: Address) -> CellRange:
    """Return the cells that a structured reference stands for."""
    table = book.tables.get(node.table)
    if table is None or not set(node.columns) <= set(table.columns):
        raise Unsupported(f"the table {node.table[:40]}, or a column of it, is not defined")
    top, left, bottom, right = table.area
    first, last = top + table.headers, bottom - table.totals
    if node.columns:
        offsets = [table.columns.index(column) for column in node.columns]
        left, right = left + min(offsets), left + max(offsets)
    rows = {
        "#all": (top, bottom),
        "#data": (first, last),
        "#headers": (top, first - 1),
        "#totals": (last + 1, bottom),
        "#this row": (caller.row, caller.row),
    }
    if not node.parts <= rows.keys():
        raise Unsupported(f"pcdm does not follow that part of the table {node.table[:40]}")
    if "#this row" in node.parts and not first <= caller.row <= last:
        raise Failure(WRONG_KIND)
    tops, bottoms = zip(*(rows[part] for part in node.parts or {"#data"}), strict=True)
    if min(tops) > max(bottoms):
        raise Failure(BAD_REFERENCE)
    return CellRange(table.sheet, Area(min(tops), left, max(bottoms), right))


def linked_value(book: Book, cell: Address) -> Scalar:
    """Follow a few plain links such as =Names!A3 to a typed value, or return None."""
    for _ in range(_MOST_LINKS):
        if (formula := book.formulas.get(cell)) is None:
            return book.values.get(cell)
        try:
            if not isinstance(link := formula.tree, Reference):
                return None
            sheet = sheet_named(book, link.sheet) if link.sheet else cell.sheet
        except (Unsupported, Failure):
            return None
        area = link.area(cell.row - formula.home.row, cell.column - formula.home.column)
        if area[:2] != area[2:]:
            return None
        cell = Address(sheet, *area[:2])
    return None
