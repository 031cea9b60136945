"""A reason why a workbook cannot be called equal."""

from typing import NamedTuple

from .excel.values import Address

USE_A_MAP = "Say which cells are meant with --map"


class Doubt(NamedTuple):
    """A reason not to call a workbook equal.

    It is about the whole workbook if `cell` is None. `reason` does not end in a full stop.
    """

    cell: Address | None
    reason: str
