"""The seven-digit checksums by which analysts compare discount tables."""

from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal

from .evaluation.scalar import Number

_MULTIPLIER, _MODULUS = 4922236, 9999991


def checksums(table: Mapping[str, Mapping[str, Number]]) -> dict[str, int]:
    """Return a checksum for each row, which covers that row and all those below it."""
    found, carried = {}, 0
    for label, row in reversed(list(table.items())):
        for value in row.values():
            # A spreadsheet rounds the 15 digits that it shows, with halves away from zero.
            scaled = Decimal(f"{float(value):.15g}").scaleb(4).to_integral_value(ROUND_HALF_UP)
            carried = _MULTIPLIER * (int(scaled) + carried) % _MODULUS
        found[label] = carried
    return {label: found[label] for label in table}
