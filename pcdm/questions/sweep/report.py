"""A sweep's summary as a table, JSON and CSV."""

from collections.abc import Iterator, Sequence
from typing import Any

from ...catalogue.artefacts import by_category
from ...display.tables import Table
from ...wording import in_table, percent
from .summary import Spread, Summary

_QUANTILES = ("min", "p05", "p25", "median", "p75", "p95", "max")
_SHOWN = {"Least": "min", "5%": "p05", "Median": "median", "95%": "p95", "Most": "max"}


def as_table(summary: Summary, title: Sequence[str]) -> Table:
    rows = []
    for spread in summary.spreads:
        by_name = dict(zip(_QUANTILES, spread.quantiles, strict=True))
        shown = (in_table(by_name[name], spread.unit) for name in _SHOWN.values())
        capped = "" if spread.cap_binds is None else percent(spread.cap_binds)
        rows.append([*spread.cell, *shown, capped])
    return Table(["Category", "End user", *_SHOWN, "Cap binds"], rows, title, labels=2)


def as_record(summary: Summary) -> dict[str, Any]:
    discounts = by_category({spread.cell: _figures(spread) for spread in summary.spreads})
    return {"scenarios": summary.scenarios, "invalid": summary.invalid, "discounts": discounts}


def as_rows(summary: Summary) -> Iterator[Sequence[object]]:
    yield ["category", "end_user", *_figures(summary.spreads[0])]
    for spread in summary.spreads:
        yield [*spread.cell, *_figures(spread).values()]


def _figures(spread: Spread) -> dict[str, float | None]:
    quantiles = dict(zip(_QUANTILES, spread.quantiles, strict=True))
    return {"mean": spread.mean, **quantiles, "cap_binds": spread.cap_binds}
