"""Works out the cells that are asked for, and records what each depends on."""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from ..spreadsheets.sheets import LAST_COLUMN, LAST_ROW
from .arguments import Context
from .arithmetic import MINUS_ONE, NIL, ONE, Arithmetic
from .book import Book, Formula
from .functions import FUNCTIONS
from .syntax import Call, Chain, Literal, Name, Node, Reference, parse
from .values import (
    BAD_REFERENCE,
    NOT_FOUND,
    WRONG_KIND,
    Address,
    Algebra,
    Array,
    Error,
    Failure,
    Range,
    Scalar,
    Switched,
    Unsupported,
    Value,
)

MOST_STEPS = 3_000_000  # cells read and parts of formulas worked out. The real workbooks need 1%.
_MOST_OPEN_CELLS = 8  # deeper than this, a cell is put by until the one that it needs is done
_MOST_OPEN_NAMES = 8
_STACK_FRAMES = 20_000  # enough for so many cells and names, each nested as deep as Excel allows
_NOT_KNOWN = "#NAME?"


class Gap(NamedTuple):
    """A cell that pcdm could not work out, and why."""

    cell: Address
    reason: str


@dataclass
class Worked:
    """A cell's value, the cells that it read, and the `marks` of all that it depends on.

    A mark is a `Gap`, or whatever an algebra wants to follow, such as a divisor.
    """

    value: Scalar = None
    reads: dict[Address, None] = field(default_factory=dict)
    marks: set[Hashable] = field(default_factory=set)

    @property
    def gaps(self) -> list[Gap]:
        return sorted(mark for mark in self.marks if isinstance(mark, Gap))


class Caught(NamedTuple):
    """The mark of a cell that would hide an error in what has this `mark`."""

    cell: Address
    mark: Hashable


class _PutBy(Exception):
    def __init__(self, *needed: Address) -> None:
        self.needed = needed


class Calculator:
    """`given` cells have those values, whatever they hold. `adjusted` may alter any other's."""

    def __init__(
        self,
        book: Book,
        given: Mapping[Address, Scalar],
        algebra: Algebra | None = None,
        *,
        adjusted: Callable[[Address, Scalar], Scalar] | None = None,
        allows_roots: bool = False,
    ) -> None:
        self.book, self.arithmetic = book, Arithmetic(algebra, allows_roots=allows_roots)
        self.worked = {cell: Worked(value) for cell, value in given.items()}  # in order of need
        self._adjusted = adjusted
        self._last_row = max([book.extent[0], *(cell.row for cell in given)])
        self._last_column = max([book.extent[1], *(cell.column for cell in given)])
        self._open: list[tuple[Address, Worked]] = []
        self._waiting: dict[Address, None] = {}
        self._steps = self._names = 0

    def result(self, cell: Address) -> Worked:
        self._waiting = {cell: None}
        with _deep_stack():
            while self._waiting:
                try:
                    self._worked_out(next(reversed(self._waiting)))
                    self._waiting.popitem()
                except _PutBy as later:
                    self._waiting |= dict.fromkeys(later.needed)
        return self.worked[cell]

    def as_if(self, cell: Address, formula: Formula) -> Scalar:
        """What the cell would give with another's formula. It does not keep the answer."""
        with _deep_stack():
            while True:
                try:
                    return self._by_formula(cell, formula).value
                except _PutBy as later:
                    self.result(later.needed[-1])

    @contextmanager
    def supposing(self) -> Iterator[Callable[[Address, Scalar], None]]:
        """Gives a way to alter cells that are worked out. It is all undone afterwards."""
        count, steps, saved = len(self.worked), self._steps, dict[Address, Worked]()

        def alter(cell: Address, value: Scalar) -> None:
            saved.setdefault(cell, self.worked[cell])
            self.worked[cell] = Worked(value)

        try:
            yield alter
        finally:
            self.worked |= saved
            self._steps = steps
            while len(self.worked) > count:
                self.worked.popitem()

    @property
    def cell(self) -> Address:
        """The one being worked out."""
        return self._open[-1][0]

    def mark(self, mark: Hashable) -> None:
        self._open[-1][1].marks.add(mark)

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Around a part of a formula whose error would not be passed on."""
        cell, worked = self._open[-1]
        outside, worked.marks = worked.marks, set()
        try:
            yield
        finally:
            caught = {Caught(cell, m) for m in worked.marks if getattr(m, "may_fail", False)}
            worked.marks |= outside | caught

    def read(self, cell: Address) -> Scalar:
        self._count(1)
        if cell not in self.worked and (cell in self._waiting or cell in dict(self._open)):
            raise Unsupported(f"it is in a circle of references, with {cell}")
        found, own = self._worked_out(cell), self._open[-1][1]
        own.reads[cell] = None
        own.marks |= found.marks
        return found.value

    def array(self, value: Value) -> Array:
        if not isinstance(value, Range):
            return value if isinstance(value, Array) else Array([[value]])
        rows, columns = self.lines(value)
        self._count(len(rows) * len(columns))
        cells = [[self.read(Address(value.sheet, r, c)) for c in columns] for r in rows]
        return Array(cells, is_cut=(rows[-1], columns[-1]) != value.area[2:])

    def lines(self, cells: Range) -> tuple[range, range]:
        """Its rows and columns. Whole ones end at the first line that no sheet uses."""
        top, left, bottom, right = cells.area
        if bottom == LAST_ROW:
            bottom = max(top, self._last_row + 1)
        if right == LAST_COLUMN:
            right = max(left, self._last_column + 1)
        self._count(bottom - top + right - left)
        return range(top, bottom + 1), range(left, right + 1)

    def value(self, node: Node, context: Context) -> Value:
        self._count(1)
        try:
            return self._value(node, context)
        except Failure as failure:
            return self.located(failure.error)

    def located(self, error: Error) -> Error:
        return error if error.origin else Error(error.code, self.cell)

    def single(self, value: Value) -> Scalar:
        """Where one value is wanted, a range gives its cell in line with the formula's."""
        if isinstance(value, Array):
            return value.rows[0][0]
        if not isinstance(value, Range):
            return value
        top, left, bottom, right = value.area
        row = top if top == bottom else self.cell.row
        column = left if left == right else self.cell.column
        if not value.area.holds(row, column):
            return self.located(Error(WRONG_KIND))
        return self.read(Address(value.sheet, row, column))

    def each(self, work: Callable[..., Value], values: list[Value], context: Context) -> Value:
        """Applies something that takes single values, item by item if any value is an array."""

        def applied(*items: Scalar) -> Value:
            try:
                return work(*items)
            except Failure as failure:
                return self.located(failure.error)

        if not any(map(context.is_several, values)):
            return applied(*map(self.single, values))
        arrays = [self.array(v if context.is_several(v) else self.single(v)) for v in values]
        rows = range(max(len(array.rows) for array in arrays))
        columns = range(max(len(array.rows[0]) for array in arrays))
        self._count(len(rows) * len(columns))
        found = [
            [self.single(applied(*(_item(a, r, c) for a in arrays))) for c in columns] for r in rows
        ]
        return Array(found, is_cut=any(array.is_cut for array in arrays))

    def _worked_out(self, cell: Address) -> Worked:
        if cell not in self.worked:
            formula = self.book.formulas.get(cell)
            if formula and len(self._open) >= _MOST_OPEN_CELLS:
                raise _PutBy(*(each for each, _ in self._open), cell)
            found = (
                self._by_formula(cell, formula) if formula else Worked(self.book.values.get(cell))
            )
            if self._adjusted:
                found.value = self._adjusted(cell, found.value)
            self.worked[cell] = found
        return self.worked[cell]

    def _by_formula(self, cell: Address, formula: Formula) -> Worked:
        worked, home = Worked(), formula.home
        down, across = cell.row - home.row, cell.column - home.column
        self._open.append((cell, worked))
        try:
            if formula.area:
                found = self.array(self.value(formula.tree, Context(self, 0, 0, True, True)))
                value = _item(found, down, across)
            else:
                value = self.single(self.value(formula.tree, Context(self, down, across)))
            if isinstance(value, Switched) and value.factor not in (ONE, MINUS_ONE):
                value = self.arithmetic.number(value)  # it is a figure now, and no longer a flag
            worked.value = NIL if value is None else value  # a link to an empty cell shows 0
        except Unsupported as reason:
            worked.value = Error(_NOT_KNOWN, cell)
            worked.marks.add(Gap(cell, str(reason)))
        finally:
            self._open.pop()
        return worked

    def _value(self, node: Node, context: Context) -> Value:
        match node:
            case Literal(value):
                return self.located(value) if isinstance(value, Error) else value
            case Reference():
                return Range(self._sheet(node.sheet), node.area(context.down, context.across))
            case Name():
                return self._named(node, context)
            case Chain(first, rest):
                found = self.value(first, context)
                for operator, operand in rest:
                    work = partial(self.arithmetic.applied, operator)
                    found = self.each(work, [found, self.value(operand, context)], context)
                return found
        assert isinstance(node, Call)
        if (function := FUNCTIONS.get(node.function)) is None:
            raise Unsupported(f"pcdm does not know the function {node.function[:40]}")
        if not function.fewest <= len(node.arguments) <= function.most:
            raise Unsupported(f"{node.function} has the wrong number of arguments")
        return function.work(context, *node.arguments)

    def _sheet(self, name: str | None) -> str:
        if name is not None and name.lower() not in self.book.sheets:
            raise Failure(BAD_REFERENCE)
        return self.cell.sheet if name is None else self.book.sheets[name.lower()]

    def _named(self, node: Name, context: Context) -> Value:
        names, name = self.book.names, node.name.lower()
        text = names.get((self._sheet(node.sheet), name)) or names.get((None, name))
        if text is None:
            raise Unsupported(f"the name {node.name[:40]} is not defined")
        if self._names >= _MOST_OPEN_NAMES:
            raise Unsupported(f"the name {node.name[:40]} rests on a circle, or too many others")
        self._names += 1
        try:  # a name's references are written as if from A1, and it is always an array formula
            own = Context(
                self, self.cell.row, self.cell.column, in_arrays=True, is_array_formula=True
            )
            return self.value(parse(text), own)
        finally:
            self._names -= 1

    def _count(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            raise Unsupported(f"the calculation is over the limit of {MOST_STEPS:,} steps")


def _item(array: Array, row: int, column: int) -> Scalar:
    """A single row or column is repeated as far as need be."""
    row = 0 if len(array.rows) == 1 else row
    column = 0 if len(array.rows[0]) == 1 else column
    if row < len(array.rows) and column < len(array.rows[0]):
        return array.rows[row][column]
    if array.is_cut:
        raise Unsupported("it mixes whole columns or rows with a longer range")
    return Error(NOT_FOUND)


@contextmanager
def _deep_stack() -> Iterator[None]:
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(max(usual, _STACK_FRAMES))
    try:
        yield
    finally:
        sys.setrecursionlimit(usual)
