"""Checks the calculator against the results that a spreadsheet program stored in the file.

Each formula is worked out from what its precedents have stored. So one wrong cell does not
spoil those that follow it, and rounding errors do not build up.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from .book import Book
from .calculator import Calculator
from .rounding import RELATIVE_ERROR, error_of
from .values import Address, Error, Scalar

_TOLERANCE = 1e-9  # relative


class Mismatch(NamedTuple):
    """A cell whose calculated value is not the one stored in the file."""

    cell: Address
    stored: Scalar
    calculated: Scalar


class Witness(NamedTuple):
    """The result of checking the calculator against a file's stored results.

    The `unstored` formulas have no stored result. The `unchecked` ones have one, but could not be
    calculated.
    """

    agree: list[Address]
    mismatches: list[Mismatch]
    unstored: list[Address]
    unchecked: list[Address]


def witness(book: Book, cells: Iterable[Address]) -> Witness:
    """Check these cells, and all that they depend on, against their stored results."""
    if book.values.keys().isdisjoint(book.formulas):
        return Witness([], [], list(cells), [])
    calculated: dict[Address, Scalar] = {}

    def as_stored(cell: Address, value: Scalar) -> Scalar:
        if cell in book.formulas:
            calculated[cell] = value
        return book.values.get(cell, value)

    calculator = Calculator(book, {}, adjusted=as_stored, allows_roots=True, minds_rounding=True)
    for cell in cells:
        calculator.result(cell)
    found = Witness([], [], [], [])
    for cell, value in calculated.items():
        result = calculator.evaluated[cell]
        if cell not in book.values:
            found.unstored.append(cell)
        elif any(gap.cell == cell or gap.cell not in book.values for gap in result.unsupported):
            found.unchecked.append(cell)
        else:
            precedents = (calculator.evaluated[each].value for each in result.precedents)
            if agrees(value, book.values[cell], precedents):
                found.agree.append(cell)
            else:
                found.mismatches.append(Mismatch(cell, book.values[cell], value))
    return found


def agrees(calculated: Scalar, stored: Scalar, precedents: Iterable[Scalar]) -> bool:
    """Return whether a calculated value matches the stored one, allowing for rounding."""
    if isinstance(calculated, Error) and isinstance(stored, Error):
        return True  # of two errors, programs may pass on different ones
    if isinstance(calculated, bool) and isinstance(stored, Fraction):
        return calculated == stored  # LibreOffice may store a truth as a number
    if not (isinstance(calculated, Fraction) and isinstance(stored, Fraction)):
        return calculated == stored
    slack = _TOLERANCE * abs(stored) + error_of(calculated)
    if (
        not calculated
    ):  # figures that are stored to 15 digits may cancel, where the full ones did not
        sizes = (abs(each) for each in precedents if isinstance(each, Fraction))
        slack += RELATIVE_ERROR * sum(sizes)
    return abs(calculated - stored) <= slack
