"""Reads a published discount table, and tells how it was rounded."""

from collections.abc import Collection, Sequence
from decimal import Context, Decimal

from ..catalogue.artefacts import CDCM, Cell
from ..datasets.cell_contents import as_written
from ..datasets.layouts.numbered_tables import tables_in_sheets, tables_in_tree
from ..datasets.ledger import Ledger, notes_on
from ..datasets.numbers import decimal_mark
from ..errors import InputError
from ..files.spreadsheets.sheets import CellRef, Sheet
from ..files.trees import Tree
from ..wording import briefly
from . import grids, tariff_model
from .discounts import Estimate, NoDiscounts, Published

# Tariff models carry figures from one workbook to the next with about this much noise.
_FINEST = 1e-9
_FEWEST_ALIKE = 3  # figures in a row or column, to show its own rounding
_LARGEST_FRACTION = Decimal("1.5")
_NOT_FOUND = (
    "no discount table was found. Label its rows with the categories (0000, 132kV, 132kV/EHV, "
    "EHV, HVplus) and its columns with the end users, as `pcdm run` does. A tariff model needs "
    "table 1181 or 1037, and a schedule of charges Annex 1 and Annex 4."
)


def read_tariff_model(tree: Tree, cells: Collection[Cell]) -> Published:
    """Read the discounts in a tariff model's YAML or JSON tables."""
    tables, ledger = list(tables_in_tree(tree, [])), Ledger()
    found = list(tariff_model.discounts_in(tables, cells, ledger))
    return _published(found, cells, ledger, tariff_model.company_and_year(tables), [])


def read_grids(sheets: Sequence[Sheet], cells: Collection[Cell]) -> Published:
    """Read the discounts in a workbook's labelled grids and numbered tables."""
    ledger = Ledger(sheets)
    tables = list(tables_in_sheets(sheets, lambda number, title: False))
    found = grids.discounts_in(sheets, cells, ledger)
    for table in tables:
        if table.number not in tariff_model.TABLES:
            ledger.take(*table.refs)
    unread = list(grids.tables_left(cells, ledger))
    unread += [sheet.cut for sheet in sheets if sheet.cut]
    return _published(found, cells, ledger, tariff_model.company_and_year(tables), unread)


def _published(
    found: Sequence[tuple[Cell, CellRef]],
    cells: Collection[Cell],
    ledger: Ledger,
    company_and_year: tuple[str, str],
    unread: Sequence[str],
) -> Published:
    leftovers = [each for each in ledger.leftovers() if not _says_per_cent(each.units)]
    notes = notes_on(leftovers)
    try:
        values = _numbers(found)
        require_whole(values, cells)
    except InputError as error:  # a cell that was not read is often the cause
        kind = InputError if unread else type(error)
        raise kind(*error.problems, *unread, *notes) from None
    floats = {cell: values[cell] for cell in cells if cell in values}
    return Published(rounded(floats), *company_and_year, tuple(notes), unread=tuple(unread))


def _says_per_cent(units: Sequence[str]) -> bool:
    return bool(units) and all(unit.lower() in ("%", "per cent", "percent") for unit in units)


def require_whole(found: Collection[Cell], cells: Collection[Cell]) -> None:
    """Refuse part of a table. A file may have the 25.17 table, the CDCM's or both."""
    if not found:
        raise NoDiscounts(_NOT_FOUND)
    kinds = {category == CDCM for category, _ in found}
    if absent := [", ".join(c) for c in cells if (c[0] == CDCM) in kinds and c not in found]:
        raise InputError(f"the table lacks {briefly(absent, 5)}.")


def rounded(values: dict[Cell, Decimal]) -> dict[Cell, Estimate]:
    """Give each published discount the range that its rounding allows.

    One figure may only have lost its last zeros, but a whole row or column may be coarser.
    """
    # 0 and 100% are exact, so how they are written says nothing of the rounding.
    places = {cell: _places(value) for cell, value in values.items() if value not in (0, 1)}
    estimates = {}
    for cell, value in values.items():
        lines = ([n for at, n in places.items() if at[side] == cell[side]] for side in (0, 1))
        coarser = [max(line) for line in lines if len(line) >= _FEWEST_ALIKE]
        own = min([max(places.values(), default=9), *coarser])
        reach, middle = max(0.5 * 10.0 ** -max(own, 2) + 1e-14, _FINEST), float(value)
        estimates[cell] = Estimate(middle, middle - reach, middle + reach)
    return estimates


def _places(value: Decimal) -> int:
    """Count a number's decimal places, ignoring float noise: 0.9209999999999999 has three."""
    tidy = Context(prec=13).normalize(value) if len(value.as_tuple().digits) > 13 else value
    return -int(tidy.as_tuple().exponent)


def _numbers(found: Sequence[tuple[Cell, CellRef]]) -> dict[Cell, Decimal]:
    texts = [ref.value for _, ref in found if isinstance(ref.value, str)]
    # No discount is in the thousands, so a comma here can only be a decimal mark.
    mark = decimal_mark(texts) or ("," if any("," in text for text in texts) else ".")
    read: list[tuple[Cell, Decimal, bool, str]] = []
    problems = []
    for cell, ref in found:
        try:
            if written := as_written(ref.figure, mark, ref.sheet.point_is_usual):
                if written.unit not in ("", "%") or abs(written.value.adjusted()) > 30:
                    raise InputError("this is not a fraction or a percentage.")
                read.append((cell, written.value, bool(written.unit), ref.place))
        except InputError as error:
            problems.append(f"{ref.place}: {error}")
    bare = [value for _, value, marked, _ in read if not marked]
    in_points = sum(value > _LARGEST_FRACTION for value in bare) > len(bare) / 2
    values: dict[Cell, tuple[Decimal, str]] = {}
    for cell, value, marked, place in read:
        if marked or in_points:
            value = value.scaleb(-2)
        if (first := values.setdefault(cell, (value, place)))[0] != value:
            problems.append(
                f"{place}: {', '.join(cell)} is given twice, with different values: see {first[1]}."
            )
    if problems:
        raise InputError(*problems)
    return {cell: value for cell, (value, _) in values.items()}
