"""A reason why a workbook cannot be called equal."""

from typing import NamedTuple

from .excel.values import Address

USE_A_MAP = "Say which cells are meant with --map"


class Doubt(NamedTuple):
    """It is about the whole workbook if it has no `cell`. The `reason` has no last full stop."""

    cell: Address | None
    reason: str
