"""Reports the summary of a sweep as a table, JSON or CSV."""

from collections.abc import Sequence
from typing import Any

from ...catalogue.artefacts import by_category
from ...display.tables import WHICH_DISCOUNT, Column, Page, ReportTable, Worded
from ...wording import in_table
from .summary import Spread, Summary

_STATISTICS = {
    "mean": "Mean",
    "min": "Least",
    "p05": "5%",
    "p25": "25%",
    "median": "Median",
    "p75": "75%",
    "p95": "95%",
    "max": "Most",
}
_COLUMNS = (
    *WHICH_DISCOUNT,
    *(Column(heading, "number", key) for key, heading in _STATISTICS.items()),
    Column("Cap binds", "fraction", "cap_binds"),
)
_SHOWN = ("category", "end_user", "min", "p05", "median", "p95", "max", "cap_binds")


def as_table(summary: Summary) -> ReportTable:
    """Return a row of statistics for each discount."""
    return ReportTable(_COLUMNS, [_row(spread) for spread in summary.spreads])


def as_page(summary: Summary, title: Sequence[str]) -> Page:
    """Lay out the statistics that fit across a terminal."""
    return Page([as_table(summary).select(*_SHOWN).titled(*title)])


def as_record(summary: Summary) -> dict[str, Any]:
    """Return the statistics for JSON, grouped by category and end user."""
    rows = as_table(summary).records()
    discounts = by_category({(row.pop("category"), row.pop("end_user")): row for row in rows})
    return {"scenarios": summary.scenarios, "invalid": summary.invalid, "discounts": discounts}


def _row(spread: Spread) -> list[object]:
    figures = (Worded(v, in_table(v, spread.unit)) for v in (spread.mean, *spread.quantiles))
    return [*spread.cell, *figures, spread.cap_binds]
