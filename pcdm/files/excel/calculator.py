"""Evaluates the cells that are asked for, by Excel's rules, and records each one's precedents.

Evaluation is lazy and recursive. A long chain of references would overflow Python's stack, so past
a few cells deep the open cells are deferred, and are started again once their precedent is done.
Numbers are exact fractions, or go through an `Algebra` if they depend on the inputs.
"""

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
    Masked,
    Range,
    Scalar,
    Unsupported,
    Value,
)

MOST_STEPS = 3_000_000  # cells read and parts of formulas worked out. The real workbooks need 1%.
_MOST_OPEN_CELLS = 8  # deeper than this, a cell is deferred until the one that it needs is done
_MOST_OPEN_NAMES = 8
_STACK_FRAMES = 20_000  # enough for so many cells and names, each nested as deep as Excel allows
_NOT_KNOWN = "#NAME?"


class UnsupportedCell(NamedTuple):
    """A cell that pcdm could not evaluate, and why."""

    cell: Address
    reason: str


@dataclass
class CellResult:
    """A cell's value, its direct precedents, and the flags of every cell behind it.

    A flag is an `UnsupportedCell`, or whatever an algebra wants to track, such as a divisor.
    """

    value: Scalar = None
    precedents: dict[Address, None] = field(default_factory=dict)
    flags: set[Hashable] = field(default_factory=set)

    @property
    def unsupported(self) -> list[UnsupportedCell]:
        return sorted(flag for flag in self.flags if isinstance(flag, UnsupportedCell))


class Caught(NamedTuple):
    """Says that a cell, such as one with IFERROR, would hide the error that `flag` is about."""

    cell: Address
    flag: Hashable


class _Deferred(Exception):
    def __init__(self, *needed: Address) -> None:
        self.needed = needed


class Calculator:
    """The `given` values override their cells. `adjusted` may alter any other cell's result."""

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
        self.evaluated = {
            cell: CellResult(value) for cell, value in given.items()
        }  # in order of need
        self._adjusted = adjusted
        self._last_row = max([book.extent[0], *(cell.row for cell in given)])
        self._last_column = max([book.extent[1], *(cell.column for cell in given)])
        self._open: list[tuple[Address, CellResult]] = []
        self._waiting: dict[Address, None] = {}
        self._steps = self._names = 0

    def result(self, cell: Address) -> CellResult:
        self._waiting = {cell: None}
        with _deep_stack():
            while self._waiting:
                try:
                    self._evaluated(next(reversed(self._waiting)))
                    self._waiting.popitem()
                except _Deferred as later:
                    self._waiting |= dict.fromkeys(later.needed)
        return self.evaluated[cell]

    def value_with(self, cell: Address, formula: Formula) -> Scalar:
        """The value that the cell would have with this formula. The result is not kept."""
        with _deep_stack():
            while True:
                try:
                    return self._by_formula(cell, formula).value
                except _Deferred as later:
                    self.result(later.needed[-1])

    @contextmanager
    def what_if(self) -> Iterator[Callable[[Address, Scalar], None]]:
        """Gives a function that overrides evaluated cells, until the block ends."""
        count, steps, saved = len(self.evaluated), self._steps, dict[Address, CellResult]()

        def alter(cell: Address, value: Scalar) -> None:
            saved.setdefault(cell, self.evaluated[cell])
            self.evaluated[cell] = CellResult(value)

        try:
            yield alter
        finally:
            self.evaluated |= saved
            self._steps = steps
            while len(self.evaluated) > count:
                self.evaluated.popitem()

    @property
    def cell(self) -> Address:
        """The cell that is being evaluated."""
        return self._open[-1][0]

    def flag(self, flag: Hashable) -> None:
        self._open[-1][1].flags.add(flag)

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Wraps a part of a formula whose errors are caught, as by IFERROR."""
        cell, evaluated = self._open[-1]
        outside, evaluated.flags = evaluated.flags, set()
        try:
            yield
        finally:
            caught = {Caught(cell, m) for m in evaluated.flags if getattr(m, "may_fail", False)}
            evaluated.flags |= outside | caught

    def read(self, cell: Address) -> Scalar:
        self._count(1)
        if cell not in self.evaluated and (cell in self._waiting or cell in dict(self._open)):
            raise Unsupported(f"it is in a circle of references, with {cell}")
        found, own = self._evaluated(cell), self._open[-1][1]
        own.precedents[cell] = None
        own.flags |= found.flags
        return found.value

    def array(self, value: Value) -> Array:
        if not isinstance(value, Range):
            return value if isinstance(value, Array) else Array([[value]])
        rows, columns = self.lines(value)
        self._count(len(rows) * len(columns))
        cells = [[self.read(Address(value.sheet, r, c)) for c in columns] for r in rows]
        return Array(cells, is_truncated=(rows[-1], columns[-1]) != value.area[2:])

    def lines(self, cells: Range) -> tuple[range, range]:
        """The range's rows and columns. A whole column ends at the first row that no sheet uses."""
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
        """Implicit intersection: of a range, the cell in the formula's own row or column."""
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
        return Array(found, is_truncated=any(array.is_truncated for array in arrays))

    def _evaluated(self, cell: Address) -> CellResult:
        if cell not in self.evaluated:
            formula = self.book.formulas.get(cell)
            if formula and len(self._open) >= _MOST_OPEN_CELLS:
                raise _Deferred(*(each for each, _ in self._open), cell)
            found = (
                self._by_formula(cell, formula)
                if formula
                else CellResult(self.book.values.get(cell))
            )
            if self._adjusted:
                found.value = self._adjusted(cell, found.value)
            self.evaluated[cell] = found
        return self.evaluated[cell]

    def _by_formula(self, cell: Address, formula: Formula) -> CellResult:
        evaluated, home = CellResult(), formula.home
        down, across = cell.row - home.row, cell.column - home.column
        self._open.append((cell, evaluated))
        try:
            if formula.area:
                found = self.array(self.value(formula.tree, Context(self, 0, 0, True, True)))
                value = _item(found, down, across)
            else:
                value = self.single(self.value(formula.tree, Context(self, down, across)))
            if isinstance(value, Masked) and value.factor not in (ONE, MINUS_ONE):
                value = self.arithmetic.number(value)  # it is a figure now, and no longer a flag
            evaluated.value = NIL if value is None else value  # a link to an empty cell shows 0
        except Unsupported as reason:
            evaluated.value = Error(_NOT_KNOWN, cell)
            evaluated.flags.add(UnsupportedCell(cell, str(reason)))
        finally:
            self._open.pop()
        return evaluated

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
    """An array's element, with a single row or column broadcast as Excel does."""
    row = 0 if len(array.rows) == 1 else row
    column = 0 if len(array.rows[0]) == 1 else column
    if row < len(array.rows) and column < len(array.rows[0]):
        return array.rows[row][column]
    if array.is_truncated:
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
