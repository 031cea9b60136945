"""How a function gets at its arguments."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Protocol

from .arithmetic import Arithmetic
from .syntax import Node
from .values import Address, Array, Error, Failure, Range, Scalar, Unsupported, Value


class Cells(Protocol):
    """What a function needs of the calculator."""

    arithmetic: Arithmetic

    def value(self, node: Node, context: Context) -> Value: ...

    def read(self, cell: Address) -> Scalar: ...

    def single(self, value: Value) -> Scalar: ...

    def array(self, value: Value) -> Array: ...

    def lines(self, cells: Range) -> tuple[range, range]: ...

    def each(self, work: Callable[..., Value], values: list[Value], context: Context) -> Value: ...

    def catching(self) -> AbstractContextManager[None]: ...


@dataclass(frozen=True)
class Context:
    """The formula has been copied so far `down` and `across`.

    A range counts as all its cells `in_arrays`: inside SUMPRODUCT, or anywhere in an array formula.
    """

    cells: Cells
    down: int
    across: int
    in_arrays: bool = False
    is_array_formula: bool = False

    @property
    def arithmetic(self) -> Arithmetic:
        return self.cells.arithmetic

    def value(self, node: Node) -> Value:
        return self.cells.value(node, self)

    def array(self, node: Node) -> Array:
        return self.cells.array(replace(self, in_arrays=True).value(node))

    def single(self, node: Node) -> Scalar:
        if self.is_several(value := self.value(node)):
            raise Unsupported("it has an array where pcdm expects one value")
        return self.cells.single(value)

    def position(self, node: Node) -> int:
        return self.arithmetic.integer(self.single(node))

    def each(self, work: Callable[..., Value], *nodes: Node) -> Value:
        return self.cells.each(work, [self.value(node) for node in nodes], self)

    def is_several(self, value: Value) -> bool:
        if isinstance(value, Range):
            return self.in_arrays and value.area[:2] != value.area[2:]
        return isinstance(value, Array)

    def items(self, nodes: tuple[Node, ...]) -> Iterator[tuple[Scalar, bool]]:
        """Each item of these arguments, and whether it is an argument by itself. Errors stop it."""
        for node in nodes:
            value = self.value(node)
            is_alone = not isinstance(value, Range | Array)
            array = self.cells.array(value)
            if array.is_truncated and array.rows[-1][-1] not in (None, 0, ""):
                raise Unsupported("it counts the empty cells of whole columns or rows")
            for item in (item for row in array.rows for item in row):
                if isinstance(item, Error):
                    raise Failure(item)
                yield item, is_alone


class Table:
    """A range or an array, whose cells are read only as they are needed."""

    def __init__(self, context: Context, node: Node) -> None:
        self._cells, value = context.cells, replace(context, in_arrays=True).value(node)
        if isinstance(value, Error):
            raise Failure(value)
        self.source = value if isinstance(value, Range) else self._cells.array(value)
        if isinstance(self.source, Range):
            top, left, bottom, right = self.source.area
            self.size = bottom - top + 1, right - left + 1
            self.used = tuple(map(len, self._cells.lines(self.source)))
        else:
            self.used = self.size = len(self.source.rows), len(self.source.rows[0])

    def at(self, row: int, column: int) -> Scalar:
        if isinstance(self.source, Array):
            return self.source.rows[row][column]
        top, left, _, _ = self.source.area
        return self._cells.read(Address(self.source.sheet, top + row, left + column))

    def places(self) -> Iterator[tuple[int, int]]:
        return ((row, column) for row in range(self.used[0]) for column in range(self.used[1]))
