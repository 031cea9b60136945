"""Evaluates the cells that are asked for, by Excel's rules, and records each one's precedents.

Evaluation is lazy and recursive. A long chain of references would overflow Python's stack, so past
a few cells deep the open cells are deferred, and are started again once their precedent is done.
Numbers are exact fractions, or go through an `Algebra` if they depend on the inputs.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ...files import limits
from . import budget, forms
from .arguments import Context
from .arithmetic import MINUS_ONE, NIL, ONE, SIGNS, ExcelArithmetic
from .book import Book, CellFormula
from .functions import FUNCTIONS
from .references import definition, sheet_named, table_range
from .syntax import OMITTED, Call, Chain, Literal, Name, Node, Reference, TableReference, parse
from .values import (
    WRONG_KIND,
    Address,
    Algebra,
    Array,
    CellRange,
    Error,
    Failure,
    Masked,
    Scalar,
    Unsupported,
    Value,
)

MOST_STEPS = 3_000_000  # cells read and parts of formulas worked out. Real workbooks need 2%.
_MOST_EMPTY_CELLS = 1_000  # in a larger range, the empty cells are passed over
# So that each step takes about as long: to start a formula, to list cells, and for a long number.
_STEPS_TO_A_FORMULA, _CELLS_TO_A_STEP, _BITS_TO_A_STEP = 5, 4, 200
_MOST_OPEN_CELLS = 8  # deeper than this, a cell is deferred until the one that it needs is done
_MOST_OPEN_NAMES = 8
_STACK_FRAMES = 20_000  # enough for so many cells and names, each nested as deep as Excel allows
_NOT_KNOWN = "#NAME?"
_HIDDEN_NAME = "{} is saved without its _xlfn prefix, so it may give an error, which {} would hide"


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
    deciding: set[CellRange | None] = field(default_factory=set)

    @property
    def deciding_precedents(self) -> list[Address]:
        """The cells that it tests, compares, looks up or takes a position from."""
        return [
            cell
            for cell in (self.precedents if self.deciding else ())
            if any(
                r is None or (r.sheet == cell.sheet and r.area.holds(*cell[1:]))
                for r in self.deciding
            )
        ]

    @property
    def unsupported(self) -> list[UnsupportedCell]:
        """The cells behind this one whose formulas pcdm cannot follow."""
        return sorted(flag for flag in self.flags if isinstance(flag, UnsupportedCell))


class Caught(NamedTuple):
    """Says that a cell, such as one with IFERROR, would hide the error that `flag` is about."""

    cell: Address
    flag: Hashable


class _Unprefixed(NamedTuple):
    """A flag on a cell that may give #NAME? in Excel, which matters if a formula hides it."""

    cell: Address
    function: str


class _Deferred(Exception):
    def __init__(self, *needed: Address) -> None:
        self.needed = needed


class Calculator:
    """Evaluates a workbook's cells on demand.

    The `given` values override their cells. `adjusted` may alter any other cell's result.
    """

    def __init__(
        self,
        book: Book,
        given: Mapping[Address, Scalar],
        algebra: Algebra | None = None,
        *,
        adjusted: Callable[[Address, Scalar], Scalar] | None = None,
        allows_roots: bool = False,
        minds_rounding: bool = False,
    ) -> None:
        self.book = book
        self.arithmetic = ExcelArithmetic(
            algebra, allows_roots=allows_roots, minds_rounding=minds_rounding
        )
        # Each cell comes after its precedents.
        self.evaluated = {cell: CellResult(value) for cell, value in given.items()}
        self._adjusted = adjusted
        self._added = [c for c in given if c not in book.values and c not in book.formulas]
        self._open: list[tuple[Address, CellResult]] = []
        self._waiting: dict[Address, None] = {}
        self._steps = self._names = 0

    def result(self, cell: Address) -> CellResult:
        """Evaluate a cell, and every cell that it depends on."""
        self._waiting = {cell: None}
        with _deep_stack():
            while self._waiting:
                try:
                    self._evaluated(next(reversed(self._waiting)))
                    self._waiting.popitem()
                except _Deferred as later:
                    self._waiting |= dict.fromkeys(later.needed)
        return self.evaluated[cell]

    def result_with(self, cell: Address, formula: CellFormula) -> CellResult:
        """What the cell would give with this formula. The result is not kept."""
        with _deep_stack():
            while True:
                try:
                    return self._by_formula(cell, formula)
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
        """Attach a flag to the cell that is being evaluated."""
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
            doubts = {
                UnsupportedCell(each.cell, _HIDDEN_NAME.format(each.function, cell))
                for each in evaluated.flags
                if isinstance(each, _Unprefixed) and not evaluated.unsupported
            }
            evaluated.flags |= outside | caught | doubts

    def read(self, cell: Address) -> Scalar:
        self.spend(1)
        if cell not in self.evaluated and (cell in self._waiting or cell in dict(self._open)):
            raise Unsupported(f"it is part of a circular reference, with {cell}")
        found, own = self._evaluated(cell), self._open[-1][1]
        own.precedents[cell] = None
        own.flags |= found.flags
        return found.value

    def array(self, value: Value) -> Array:
        if not isinstance(value, CellRange):
            return value if isinstance(value, Array) else Array([[value]])
        top, left, bottom, right = value.area
        if _is_large(value):  # it ends with one empty row or column, which stands for the rest
            used = self.worth_reading(value)
            bottom = min(bottom, max((cell.row for cell in used), default=top) + 1)
            right = min(right, max((cell.column for cell in used), default=left) + 1)
        rows, columns = range(top, bottom + 1), range(left, right + 1)
        self.spend(len(rows) * len(columns))
        cells = [[self.read(Address(value.sheet, r, c)) for c in columns] for r in rows]
        return Array(cells, value.size)

    def worth_reading(self, cells: CellRange) -> list[Address]:
        """List the cells of a range that need to be read, row by row.

        A small range's empty cells are included, because one of them may be a fault.
        """
        top, left, bottom, right = cells.area
        if _is_large(cells):
            added = (c for c in self._added if c.sheet == cells.sheet and cells.area.holds(*c[1:]))
            found = sorted([*self.book.cells_in(cells), *added])
        else:
            columns = range(left, right + 1)
            found = [Address(cells.sheet, r, c) for r in range(top, bottom + 1) for c in columns]
        self.spend(len(found) // _CELLS_TO_A_STEP)
        return found

    def attest(self, operation: str, position: int, value: Value, context: Context) -> None:
        """Refuses an argument of a kind that Excel is not known to treat as pcdm would."""
        if isinstance(value, Array):
            kind = forms.ARRAY
        elif not isinstance(value, CellRange):
            kind = forms.kind_of(value)
        elif context.wants_cells:
            kind = forms.RANGE
        elif value.size == (1, 1):
            kind = forms.kind_of(self.single(value))
        else:
            kind = forms.ARRAY if context.in_arrays else forms.RANGE
        self.require_attested(forms.ArgumentForm(operation, position, kind))

    def require_attested(self, form: forms.ArgumentForm) -> None:
        """Raise `Unsupported` unless Excel's handling of this form is known."""
        if not form.is_attested:
            raise Unsupported(f"{form}, and pcdm does not know how Excel treats that")

    def value(self, node: Node, context: Context) -> Value:
        self.spend(1)
        try:
            found = self._value(node, context)
        except Failure as failure:
            return self.located(failure.error)
        if context.is_deciding and isinstance(found, CellRange):
            self.note_deciding(found)
        return found

    def note_deciding(self, cells: CellRange | None) -> None:
        """Records that these cells decide a branch of the open formula. None stands for all."""
        self._open[-1][1].deciding.add(cells)

    def located(self, error: Error) -> Error:
        """Return an error with the present cell as its origin, unless it already has one."""
        return error if error.origin else Error(error.code, self.cell)

    def single(self, value: Value) -> Scalar:
        """Implicit intersection: of a range, the cell in the formula's own row or column."""
        if isinstance(value, Array):
            return value.item(0, 0)
        if not isinstance(value, CellRange):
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
        return Array.combined(lambda *items: self.single(applied(*items)), arrays, self.spend)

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

    def _by_formula(self, cell: Address, formula: CellFormula) -> CellResult:
        evaluated, home = CellResult(), formula.home
        down, across = cell.row - home.row, cell.column - home.column
        self._open.append((cell, evaluated))
        try:
            self.spend(_STEPS_TO_A_FORMULA)
            if cell in self.book.doubted:
                raise Unsupported("pcdm's result for it is not the one that the file has stored")
            if formula.area:
                context = Context(self, 0, 0, cell.sheet, in_arrays=True, is_array_formula=True)
                value = _share_of(self.array(self.value(formula.tree, context)), down, across)
            else:
                value = self.single(
                    self.value(formula.tree, Context(self, down, across, cell.sheet))
                )
            if isinstance(value, Masked) and value.factor not in (ONE, MINUS_ONE):
                value = self.arithmetic.number(value)  # it is a figure now, and no longer a flag
            if isinstance(value, Fraction):
                self.spend(value.denominator.bit_length() // _BITS_TO_A_STEP)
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
                sheet = sheet_named(self.book, node.sheet) if node.sheet else self.cell.sheet
                return CellRange(sheet, node.area(context.down, context.across))
            case TableReference():
                return table_range(self.book, node, self.cell)
            case Name():
                return self._named(node, context)
            case Chain(first, rest):
                if not context.is_deciding and any(operator in SIGNS for operator, _ in rest):
                    context = replace(context, is_deciding=True)
                found = self.value(first, context)
                for operator, operand in rest:
                    work = partial(self.arithmetic.applied, operator)
                    found = self.each(work, [found, self.value(operand, context)], context)
                return found
        assert isinstance(node, Call)
        if (function := FUNCTIONS.get(node.function)) is None:
            raise Unsupported(f"pcdm does not know the function {node.function[:40]}")
        if node.lacks_prefix:
            self.flag(_Unprefixed(self.cell, node.function))
        if not function.fewest <= len(node.arguments) <= function.most:
            raise Unsupported(f"{node.function} has the wrong number of arguments")
        for position, argument in enumerate(node.arguments):
            if argument is OMITTED:
                self.require_attested(forms.ArgumentForm(node.function, position, forms.OMITTED))
        return function.work(replace(context, call=node, wants_cells=False), *node.arguments)

    def _named(self, node: Name, context: Context) -> Value:
        name = node.name.lower()
        if name in context.bound and not node.sheet:
            if context.is_deciding:  # and it is no longer known which cells the value came from
                self.note_deciding(None)
            return context.bound[name]
        if (found := definition(self.book, node, context.scope)) is None:
            if name in self.book.tables:
                return table_range(self.book, TableReference(name, frozenset(), ()), self.cell)
            raise Unsupported(f"the name {node.name[:40]} is not defined")
        if self._names >= _MOST_OPEN_NAMES:
            raise Unsupported(
                f"the name {node.name[:40]} is circular, or depends on too many other names"
            )
        scope, text = found
        self._names += 1
        try:  # a name's references are written as if from A1, and it is always an array formula
            _, row, column = self.cell
            own = Context(
                self,
                row,
                column,
                scope,
                in_arrays=True,
                is_array_formula=True,
                is_deciding=context.is_deciding,
            )
            return self.value(parse(text), own)
        finally:
            self._names -= 1

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            limits.require(self._steps, MOST_STEPS, f"steps of calculation, by {self.cell}")
        budget.spend(steps)


def _share_of(array: Array, down: int, across: int) -> Scalar:
    height, width = array.size
    if 1 < height <= down or 1 < width <= across:
        raise Unsupported("its array formula has more cells than results")
    return array.item(down, across)


def _is_large(cells: CellRange) -> bool:
    height, width = cells.size
    return height * width > _MOST_EMPTY_CELLS


@contextmanager
def _deep_stack() -> Iterator[None]:
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(max(usual, _STACK_FRAMES))
    try:
        yield
    finally:
        sys.setrecursionlimit(usual)
