"""Where a workbook keeps its figures, and what those cells hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ...errors import InputError
from ...files.cells import BadCell, Raw
from ...files.spreadsheets.sheets import (
    LAST_COLUMN,
    LAST_ROW,
    UNCALCULATED,
    CellRef,
    Sheet,
    error_cell,
)
from ...names import suggestion
from ...wording import quoted
from ..excel.book import has_formulas_to_read, read_book
from ..excel.calculator import Calculator
from ..excel.syntax import Reference, reference_in
from ..excel.values import Address, Error, Unsupported

_MOST_CELLS = 5_000  # in one range of a map


class Place(NamedTuple):
    """The cells from which one figure is read.

    The figure is the sum of `cells` minus the sum of `less`. If `of` is given, it is their share of
    those cells instead. `is_given` is true for a calculated figure that the workbook takes as an
    input.
    """

    figure: str
    cells: tuple[Address, ...]
    unit: str = ""
    less: tuple[Address, ...] = ()
    of: tuple[Address, ...] = ()
    is_given: bool = False

    @property
    def is_one_cell(self) -> bool:
        """Whether the figure is a single cell's value, with no arithmetic on it."""
        return len(self.cells) == 1 and not (self.less or self.of)


@dataclass(frozen=True)
class CellMap:
    """A map from the method's figures to a workbook's cells.

    A figure may have several `places`, or none and a `fixed` value.

    `spare` cells are inputs of the workbook's that the method lacks. `about` has the cells of the
    company, year and version, and `units` those that state the inputs' units.
    """

    layout: str
    places: Sequence[Place]
    fixed: Mapping[str, Decimal] = field(default_factory=dict)
    spare: Sequence[Address] = ()
    about: Mapping[str, Address] = field(default_factory=dict)
    blank_is_zero: bool = False
    units: Sequence[Address] = ()


@dataclass
class StoredCells:
    """A workbook's cells as they were stored. A formula with no stored result is worked out."""

    data: bytes
    sheets: Sequence[Sheet]

    def raw(self, cell: Address) -> Raw:
        """Return a cell's stored value, or calculate it if none was stored."""
        sheet = self._by_name[cell.sheet.lower()]
        sheet.require_whole()
        stored = CellRef(sheet, cell.row, cell.column).figure
        if stored is not UNCALCULATED or self._calculator is None:
            return stored
        evaluated = self._calculator.result(cell)
        if unsupported := evaluated.unsupported:
            return BadCell(
                f"it has no stored result, and in {unsupported[0].cell} {unsupported[0].reason}."
            )
        match evaluated.value:
            case Fraction() as number:
                return Decimal(repr(float(number)))
            case Error(code):
                return error_cell(code)
        return str(evaluated.value).strip() or None

    def place(self, cell: Address) -> str:
        """Return a cell's position, as a message should give it."""
        return self._by_name[cell.sheet.lower()].place(cell.row, cell.column)

    def block(self, reference: str) -> list[list[Address]]:
        """The cells of a range such as Costs!F3:I35, row by row."""
        try:
            found = reference_in(reference.strip().removeprefix("="))
        except Unsupported:
            found = None
        if not isinstance(found, Reference):
            raise InputError(f"{quoted(reference)} is not a cell or a range, such as Costs!F3:I35.")
        if found.sheet is None and len(self.sheets) > 1:
            raise InputError(f"{quoted(reference)} names no sheet. Write it as Costs!F3:I35.")
        sheet = self._by_name.get(found.sheet.lower()) if found.sheet else self.sheets[0]
        if sheet is None:
            near = suggestion(found.sheet or "", [each.name for each in self.sheets])
            raise InputError(f"the workbook has no sheet {quoted(found.sheet or '')}.{near}")
        top, left, bottom, right = found.area(0, 0)
        if bottom == LAST_ROW:
            bottom = max(sheet.rows, default=top)
        if right == LAST_COLUMN:
            right = max((max(cells) for cells in sheet.rows.values()), default=left)
        rows, columns = range(top, bottom + 1), range(left, right + 1)
        if not 0 < len(rows) * len(columns) <= _MOST_CELLS:
            raise InputError(f"{quoted(reference)} should have from 1 to {_MOST_CELLS:,} cells.")
        return [[Address(sheet.name, row, column) for column in columns] for row in rows]

    def cells(self, *references: str) -> tuple[Address, ...]:
        """Return the address of every cell in some references."""
        return tuple(cell for each in references for row in self.block(each) for cell in row)

    @cached_property
    def _by_name(self) -> dict[str, Sheet]:
        return {sheet.name.lower(): sheet for sheet in self.sheets}

    @cached_property
    def _calculator(self) -> Calculator | None:
        if not has_formulas_to_read(self.data):
            return None
        return Calculator(read_book(self.data), {}, allows_roots=True)
