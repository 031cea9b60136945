"""Tells whether a cell holds a figure or a unit, and reads its number."""

import re
from decimal import Decimal

from ..errors import InputError
from ..files.cells import BadCell, Date, Marked, Percentage, Raw, as_text
from ..names import key
from .numbers import WrittenNumber, is_number, parse
from .written_units import split_units

# The words that may go with a unit in a cell that does nothing but state it.
_STATEMENT = re.compile(
    r"(note|nb|all|the|figures?|values?|amounts?|costs?|numbers?|data|units?|below|here|are|is|in|"
    r"stated|shown|given|expressed)*"
)
_SCALE_IN_DIGITS = re.compile(r"(?<![\d.,])(000|1000(000)?\)?$)")  # as in £000 and £1000


def as_written(value: Raw, mark: str | None, point_is_usual: bool) -> WrittenNumber | None:
    """A cell's number and any unit written with it, or None for an empty cell."""
    match value:
        case BadCell(cause):
            raise InputError(cause)
        case Percentage(fraction):
            return WrittenNumber(fraction.scaleb(2), "%")
        case Marked(number, words):
            return WrittenNumber(number, " ".join(_units_in_brief(words)))
        case Decimal():
            return WrittenNumber(value, "")
        case str() if value.strip():
            return parse(value, mark, point_is_usual=point_is_usual)
    return None


def is_figure(value: Raw) -> bool:
    """Return whether a cell may be meant as a number, or holds an error in place of one."""
    if isinstance(value, str):
        return is_number(value)
    return value is not None and not isinstance(value, Date)


def is_surely_figure(value: Raw) -> bool:
    """Return whether a cell holds a figure, and not a label such as 132kV."""
    if isinstance(value, str) and is_figure(value):
        words = re.search(r"[^\W\d]\D*$", value)
        return not words or bool(_units_in_brief(words[0]))
    return is_figure(value)


def is_nil(value: Raw) -> bool:
    """Return whether a cell is empty, or holds only a zero or a dash."""
    if isinstance(value, Marked):
        return not value.value
    return not isinstance(value, BadCell) and as_text(value).strip(" -–0.%") == ""


def units_stated(value: Raw) -> tuple[str, ...]:
    """The units in a cell that says nothing else, such as "£m" or "All figures in £000"."""
    if not isinstance(value, str):
        return ()
    if is_surely_figure(value) and not _SCALE_IN_DIGITS.search(value.strip()):  # such as £20m
        return ()
    words, units = split_units(value)
    if not units and re.fullmatch(r"(?i)(in )?(k|m|mn|bn)", value.strip()):
        return (value.strip(),)
    return units if _STATEMENT.fullmatch(key(words)) else ()


def _units_in_brief(words: str) -> tuple[str, ...]:
    return split_units(f"({words})")[1]
