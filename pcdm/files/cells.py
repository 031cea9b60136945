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
    """No use as a figure. As a dataset's version it is what a spreadsheet made of the words."""

    words: str


@dataclass(frozen=True)
class ZeroOrBlank(BadCell):
    """A formula whose stored result does not say which of the two it gives."""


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
    match value:
        case None | BadCell():
            return ""
        case Percentage(fraction):
            return f"{fraction:%}"
        case Marked(number, words):
            return f"{number} {words}"
    return str(value)
