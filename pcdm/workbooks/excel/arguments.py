"""How a function gets at its arguments."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

from ...files.spreadsheets.sheets import Area
from .arithmetic import ExcelArithmetic
from .forms import decides
from .syntax import OMITTED, Call, Node
from .values import Address, Array, CellRange, Error, Failure, Scalar, Unsupported, Value


class Cells(Protocol):
    """What a function needs of the calculator."""

    arithmetic: ExcelArithmetic

    def value(self, node: Node, context: Context) -> Value:
        """Evaluate part of a formula. A range is returned without being read."""

    def read(self, cell: Address) -> Scalar:
        """Return a cell's value, and record that the present cell depends on it."""

    def single(self, value: Value) -> Scalar:
        """Reduce a range or an array to the one value that Excel would take."""

    def array(self, value: Value) -> Array:
        """Read a range, or wrap a single value, as an array."""

    def worth_reading(self, cells: CellRange) -> list[Address]:
        """Return the cells of a range that may hold a value."""

    def attest(self, operation: str, position: int, value: Value, context: Context) -> None:
        """Refuse an argument if Excel's handling of that kind of value is not known."""

    def each(self, work: Callable[..., Value], values: list[Value], context: Context) -> Value:
        """Apply `work` to some values, item by item if any of them is an array."""

    def spend(self, steps: int) -> None:
        """Count steps of work against the limit for a workbook."""

    def note_deciding(self, cells: CellRange | None) -> None:
        """Record that the cells of a range decide which branch is taken."""

    def catching(self) -> AbstractContextManager[None]:
        """Return a context for evaluating an argument whose errors will be caught."""


@dataclass(frozen=True)
class Context:
    """The setting in which part of a formula is evaluated.

    `down` and `across` say how far the formula has been copied. `in_arrays` is true inside
    SUMPRODUCT or an array formula, where a range stands for all its cells. Names are looked up in
    `bound`, which LET fills, and then on the sheet `scope`, if there is one.
    """

    cells: Cells
    down: int
    across: int
    scope: str | None
    in_arrays: bool = False
    is_array_formula: bool = False
    bound: Mapping[str, Value] = field(default_factory=dict)
    call: Call | None = None  # whose arguments are being worked out
    wants_cells: bool = False  # and not what they hold
    is_deciding: bool = False  # which branch is taken

    @property
    def arithmetic(self) -> ExcelArithmetic:
        """The operators and conversions to use on single values."""
        return self.cells.arithmetic

    def value(self, node: Node) -> Value:
        """Evaluate an argument, checking that the function is known to accept its kind."""
        if not self.call or node is OMITTED:  # which is attested before the call
            return self.cells.value(node, self)
        function = self.call.function
        positions = [n for n, argument in enumerate(self.call.arguments) if argument is node]
        is_deciding = not self.is_deciding and any(decides(function, n) for n in positions)
        found = self.cells.value(node, replace(self, is_deciding=True) if is_deciding else self)
        for position in positions:
            self.cells.attest(function, position, found, self)
        return found

    def reference(self, node: Node) -> Value:
        """Evaluate an argument that may be a range, without reading its cells."""
        return replace(self, wants_cells=True).value(node)

    def array(self, node: Node) -> Array:
        """Evaluate an argument as an array."""
        return self.cells.array(replace(self, in_arrays=True).reference(node))

    def single(self, node: Node) -> Scalar:
        """Evaluate an argument that must have one value."""
        if self.is_several(value := self.value(node)):
            raise Unsupported("it has an array where pcdm expects one value")
        return self.cells.single(value)

    def position(self, node: Node) -> int:
        """Evaluate an argument that must be a whole number, such as a row's position."""
        return self.arithmetic.integer(self.single(node))

    def each(self, work: Callable[..., Value], *nodes: Node) -> Value:
        """Evaluate some arguments and apply `work`, item by item if any is an array."""
        return self.cells.each(work, [self.value(node) for node in nodes], self)

    def is_several(self, value: Value) -> bool:
        """Return whether a value stands for more than one item in this context."""
        if isinstance(value, CellRange):
            return self.in_arrays and value.area[:2] != value.area[2:]
        return isinstance(value, Array)

    def items(self, nodes: tuple[Node, ...], *, blanks_matter: bool = True) -> Iterator[Item]:
        """Yield each item of some arguments, stopping at an error.

        A range's empty cells may be left out. Those in an array are refused if `blanks_matter`.
        """
        for node in nodes:
            value = self.reference(node)
            counted: Iterable[tuple[Scalar, int]]
            if isinstance(value, CellRange):
                counted = [(self.cells.read(cell), 1) for cell in self.cells.worth_reading(value)]
            else:
                counted = self.cells.array(value).counted()
            for item, count in counted:
                if isinstance(item, Error):
                    raise Failure(item)
                if item is None and blanks_matter and isinstance(value, Array):
                    raise Unsupported(
                        "it has an empty cell in an array, which Excel may count as 0"
                    )
                yield Item(item, count, not isinstance(value, CellRange | Array))


class Item(NamedTuple):
    """A value in a function's arguments, which fills so many `places`.

    It `is_alone` if it is a whole argument, and not part of a range or an array.
    """

    value: Scalar
    places: int
    is_alone: bool


class LazyTable:
    """A range or an array, whose cells are read only as they are needed."""

    def __init__(self, context: Context, node: Node) -> None:
        self._cells, value = context.cells, context.reference(node)
        if isinstance(value, Error):
            raise Failure(value)
        self.source = value if isinstance(value, CellRange) else self._cells.array(value)
        self.size = self.source.size

    def at(self, row: int, column: int) -> Scalar:
        """Return the item at a row and a column, which are counted from 0."""
        if isinstance(self.source, Array):
            return self.source.item(row, column)
        top, left, _, _ = self.source.area
        return self._cells.read(Address(self.source.sheet, top + row, left + column))

    def places(self, height: int, width: int) -> list[tuple[int, int]]:
        """List the places in the first rows and columns, less a large range's blanks."""
        if isinstance(self.source, Array):
            rows, columns = self.source.positions(0), self.source.positions(1)
            return [(r, c) for r in rows if r < height for c in columns if c < width]
        top, left, _, _ = self.source.area
        area = Area(top, left, top + height - 1, left + width - 1)
        cells = self._cells.worth_reading(CellRange(self.source.sheet, area))
        return [(cell.row - top, cell.column - left) for cell in cells]

    def part(self, area: Area) -> Value:
        """Return some rows and columns, counted from the first cell."""
        top, left, bottom, right = area
        if isinstance(self.source, CellRange):
            down, across = self.source.area[:2]
            moved = Area(top + down, left + across, bottom + down, right + across)
            return CellRange(self.source.sheet, moved)
        return self.at(top, left) if (top, left) == (bottom, right) else self.source.part(area)
