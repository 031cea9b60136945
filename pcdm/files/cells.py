"""What one cell or field of a file can hold."""

from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias


@dataclass(frozen=True)
class BadCell:
    """A cell that holds no usable value, such as #REF!."""

    cause: str


@dataclass(frozen=True)
class Date(BadCell):
    """A cell that holds a date, which cannot be used as a figure.

    A spreadsheet turns a version such as "December 2015" into a date, so `words` gives that text
    back.
    """

    words: str


@dataclass(frozen=True)
class ZeroOrBlank(BadCell):
    """A formula whose stored result does not say whether it gives zero or a blank."""


@dataclass(frozen=True)
class Marked:
    """A spreadsheet number whose format writes words beside it: 11.7 appears as £11.7m."""

    value: Decimal
    words: str


@dataclass(frozen=True)
class Percentage:
    """A spreadsheet number shown as a percentage: 0.16 appears as 16%."""

    fraction: Decimal


Raw: TypeAlias = Decimal | Marked | Percentage | str | BadCell | None


def as_text(value: Raw) -> str:
    """Return a cell's contents as text. An empty or unusable cell gives an empty string."""
    match value:
        case None | BadCell():
            return ""
        case Percentage(fraction):
            return f"{fraction:%}"
        case Marked(number, words):
            return f"{number} {words}"
    return str(value)
