"""What a formula can give, and how Excel turns one kind of value into another."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Protocol, TypeAlias

from ...files.spreadsheets.sheets import Area, cell_name

_PLAIN_NUMBER = re.compile(r" *([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?) *(%?) *", re.ASCII)
_MOST_DIGITS_SHOWN = 11  # a longer number may be written with an exponent when it becomes text


class Address(NamedTuple):
    """A cell's sheet, row and column, counted from 0."""

    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return f"{self.sheet}!{cell_name(self.row, self.column)}"


class Varying:
    """A number that depends on the inputs. Only its `Algebra` can work with it."""


Number: TypeAlias = Fraction | Varying


@dataclass(frozen=True)
class Predicate:
    """A truth value that depends on the inputs: whether the margin has one of these signs."""

    margin: Varying
    signs: frozenset[int]


@dataclass(frozen=True)
class Masked:
    """A predicate, used as 1 or 0, times a factor. This lets (x>0)*x be recognised as a floor."""

    test: Predicate
    factor: Number


@dataclass(frozen=True)
class Error:
    """An error value such as #DIV/0!, with the cell in which it arose."""

    code: str
    origin: Address | None = field(default=None, compare=False)


@dataclass(frozen=True)
class CellRange:
    """Cells that are referred to, and have not been read yet."""

    sheet: str
    area: Area

    @property
    def size(self) -> tuple[int, int]:
        """The number of rows and the number of columns."""
        return self.area.bottom - self.area.top + 1, self.area.right - self.area.left + 1


class Array:
    """A rectangle of values, which knows its true `size` however few of them it holds.

    If the size is more than the rows and columns that are given, the last row stands for all those
    below it, and the last column for all those to its right. Only this class sees that shortcut.
    """

    def __init__(
        self, rows: Sequence[Sequence[Scalar]], size: tuple[int, int] | None = None
    ) -> None:
        self._rows, self._held = rows, (len(rows), len(rows[0]))
        self.size = size or self._held

    @classmethod
    def combined(
        cls, work: Callable[..., Scalar], arrays: Sequence[Array], spend: Callable[[int], None]
    ) -> Array:
        """Combine arrays item by item. `spend` is first told how often `work` will be called."""
        size = max(a.size[0] for a in arrays), max(a.size[1] for a in arrays)
        # Beyond the end of a shorter array, every item is #N/A.
        height, width = (
            max(
                a.size[axis] + 1 if 1 < a.size[axis] < size[axis] else a._held[axis] for a in arrays
            )
            for axis in (0, 1)
        )
        spend(height * width)
        rows = [
            [work(*(a.item(r, c) for a in arrays)) for c in range(width)] for r in range(height)
        ]
        return cls(rows, size)

    def item(self, row: int, column: int) -> Scalar:
        """Return the item at a position. A single row or column is broadcast, as in Excel."""
        height, width = self.size
        if 1 < height <= row or 1 < width <= column:
            return Error(NOT_FOUND)
        return self._rows[min(row, self._held[0] - 1)][min(column, self._held[1] - 1)]

    def counted(self) -> Iterator[tuple[Scalar, int]]:
        """Each item that is held, row by row, with the number of places that it fills."""
        down, across = (
            [1] * (held - 1) + [size - held + 1]
            for held, size in zip(self._held, self.size, strict=True)
        )
        for row, height in zip(self._rows, down, strict=True):
            yield from ((item, height * width) for item, width in zip(row, across, strict=True))

    def positions(self, axis: int) -> list[int]:
        """List the rows (axis 0) or columns (axis 1) that a search must look at.

        Of a run of identical ones, only the first and the last are listed.
        """
        return sorted({*range(self._held[axis]), self.size[axis] - 1})

    def part(self, area: Area) -> Array:
        """Return a rectangular part of the array."""
        top, left, bottom, right = area
        rows = self._rows[min(top, self._held[0] - 1) : bottom + 1]
        first = min(left, self._held[1] - 1)
        return Array([row[first : right + 1] for row in rows], (bottom - top + 1, right - left + 1))

    def transposed(self) -> Array:
        """Return the array with its rows and columns exchanged."""
        return Array(list(zip(*self._rows, strict=True)), self.size[::-1])


Scalar: TypeAlias = Number | Predicate | Masked | Error | str | bool | None
Value: TypeAlias = Scalar | CellRange | Array

DIVISION, WRONG_KIND, NOT_FOUND, BAD_REFERENCE, BAD_NUMBER = (
    "#DIV/0!", "#VALUE!", "#N/A", "#REF!", "#NUM!"
)  # fmt: skip
NEGATIVE, ZERO, POSITIVE = -1, 0, 1
ALL_SIGNS = frozenset({NEGATIVE, ZERO, POSITIVE})


class Failure(Exception):
    """Raised when a part of a formula gives one of Excel's errors."""

    def __init__(self, error: Error | str) -> None:
        self.error = Error(error) if isinstance(error, str) else error


class Unsupported(Exception):
    """An error raised when pcdm cannot tell what Excel would give. Its message says why."""


class Algebra(Protocol):
    """The operations that the calculator needs when at least one number is `Varying`."""

    def total(self, parts: Sequence[Number]) -> Number:
        """Add some numbers."""

    def times(self, left: Number, right: Number) -> Number:
        """Multiply two numbers."""

    def over(self, numerator: Number, denominator: Number) -> Number:
        """Divide one number by another."""

    def whole(self, number: Varying) -> Number:
        """The largest whole number that is not above it."""

    def compared(self, test: Predicate) -> Predicate | bool:
        """Return a test's answer if it is always the same, and otherwise the test itself."""

    def chosen(self, test: Predicate, if_true: Number, if_false: Number) -> Number:
        """Return `if_true` where a test holds, and `if_false` where it does not."""

    def settled(self, test: Predicate) -> bool:
        """The predicate's one answer, needed where text or a choice of cells depends on it."""

    def fixed(self, number: Varying) -> Fraction:
        """The number's one value, needed where a position or a count depends on it."""


def is_numeric(value: Value) -> bool:
    """Return whether a value is a number, whether fixed or varying."""
    return isinstance(value, Fraction | Varying | Masked)


def number_in(text: str) -> Fraction | None:
    """Convert text to a number, as Excel does in arithmetic."""
    if found := _PLAIN_NUMBER.fullmatch(text):
        return Fraction(found[1]) / (100 if found[2] else 1)
    if re.search(r"\d", text) and not re.search(r"(?i)[a-z]{2}(?<![ap]m)\b", _no_months(text)):
        raise Unsupported(
            f"whether {text[:40]!r} is a number or a date depends on Excel's settings"
        )
    return None


def _no_months(text: str) -> str:
    return re.sub(r"(?i)(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*", "", text)


def text_of(value: Scalar) -> str:
    """Convert a value to text as Excel would, or raise `Unsupported` if that is in doubt."""
    match value:
        case Error():
            raise Failure(value)
        case bool():
            return str(value).upper()
        case str() | None:
            return value or ""
        case Fraction():
            digits = f"{Decimal(value.numerator) / value.denominator:f}"
            if len(digits) <= _MOST_DIGITS_SHOWN:
                return digits
    raise Unsupported("it turns a calculated number into text")
