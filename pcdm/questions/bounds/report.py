"""What `pcdm bounds` found, as a table, JSON and CSV."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import TYPE_CHECKING, Any

from ...catalogue.artefacts import CDCM, by_category
from ...display.tables import Column, Page, ReportTable, Worded, columns
from ...wording import briefly, in_table, percent, with_unit

if TYPE_CHECKING:
    from .bounded import Bounded, FigureBounds
    from .search import Bound

_CAP = {
    True: "The cap can bind.",
    False: "The cap cannot bind.",
    None: "Whether the cap can bind is not known.",
}
_NEGATIVE = {
    True: "A discount can be negative.",
    False: "No discount can be negative.",
    None: "Whether a discount can be negative is not known.",
}
_DIGITS = 6
_ENDS = (
    Column("Proved least", "number", "proved least"),
    Column("Proved most", "number", "proved most"),
    Column("Attained least", "number", "attained least"),
    Column("Attained most", "number", "attained most"),
)
_ASCENDING = ("proved least", "attained least", "attained most", "proved most")


def as_table(bounded: Bounded[Any]) -> ReportTable:
    """Return a row for each discount, or for each row of the figures that were asked for."""
    if not bounded.figures:
        rows = [[*cell, *_cells(b, bounded.units[cell])] for cell, b in bounded.cells.items()]
        return ReportTable(
            [Column("Category", key="category"), Column("End user", key="end user"), *_ENDS], rows
        )
    rows = [
        [text, ", ".join(row), *_cells(bound, figure.unit), figure.unit]
        for text, figure in bounded.figures.items()
        for row, bound in figure.rows.items()
    ]
    return ReportTable([*columns("figure", "row"), *_ENDS, Column("unit")], rows)


def as_page(bounded: Bounded[Any], title: Sequence[str]) -> Page:
    """Lay out the bounds from least to most, with a table for each figure that was asked for."""
    if bounded.figures:
        first, *others = (_figure_table(*each) for each in bounded.figures.items())
        tables = [first.titled(*title, *first.title), *others]
    else:
        tables = [as_table(bounded).select("category", "end user", *_ASCENDING).titled(*title)]
    lines = as_lines(bounded)
    return Page(tables, ["", *lines] if lines else [])


def _figure_table(text: str, figure: FigureBounds[Any]) -> ReportTable:
    rows = [[", ".join(row), *_cells(b, figure.unit)] for row, b in figure.rows.items() if row]
    if len(rows) != 1:
        rows.append(["Over all rows" if rows else text, *_cells(figure, figure.unit)])
    return ReportTable([Column(""), *_ENDS], rows, [f"Bounds on {text}"]).select("", *_ASCENDING)


def as_lines(bounded: Bounded[Any]) -> list[str]:
    """Say whether the cap can bind and a discount can be negative, with any caveats."""
    if bounded.figures:
        return list(caveats(bounded))
    return [
        _CAP[bounded.cap_binds.can],
        _NEGATIVE[bounded.negative_discount.can],
        *caveats(bounded),
    ]


def caveats(bounded: Bounded[Any]) -> Iterator[str]:
    """Say what limits the bounds, such as a divisor that may be zero."""
    yield from bounded.notes
    if bounded.doubts:
        yield (
            f"A divisor may be zero in these ranges: {briefly(bounded.doubts)}. What is proved "
            f"holds wherever the {'figure' if bounded.figures else 'discount'} has a value."
        )
    if bounded.is_cut_short:
        yield "The search stopped early. The proved bounds hold, but may be wider than necessary."


def as_record(bounded: Bounded[Any]) -> dict[str, Any]:
    """Return the bounds, for JSON."""
    ending = {"divisors_in_doubt": list(bounded.doubts), "varied": list(bounded.varied)}
    if bounded.figures:
        figures = {text: _figure_record(figure) for text, figure in bounded.figures.items()}
        return {"figures": figures, **ending, "notes": list(bounded.notes)}
    discounts = by_category({cell: _ends(bound) for cell, bound in bounded.cells.items()})
    cdcm = {"cdcm_discounts": discounts.pop(CDCM)} if CDCM in discounts else {}
    return {
        "discounts": discounts,
        **cdcm,
        "cap_can_bind": bounded.cap_binds.can,
        "can_be_negative": bounded.negative_discount.can,
        **ending,
    }


def _ends(bound: Bound[Any] | FigureBounds[Any]) -> dict[str, Any]:
    return {"proved": list(bound.proved), "attained": list(bound.attained)}


def _figure_record(figure: FigureBounds[Any]) -> dict[str, Any]:
    rows = {", ".join(row): _ends(bound) for row, bound in figure.rows.items() if row}
    return {**_ends(figure), "unit": figure.unit, "rows": rows}


def _cells(bound: Bound[Any] | FigureBounds[Any], unit: str) -> list[Worded]:
    least, most = bound.proved
    return [
        Worded(least, _outwards(least, unit, ROUND_FLOOR)),
        Worded(most, _outwards(most, unit, ROUND_CEILING)),
        *(Worded(value, in_table(value, unit)) for value in bound.attained),
    ]


def _outwards(value: float | None, unit: str, rounding: str) -> str:
    """Show a bound rounded outwards, so that the number shown is proved too."""
    if value is None:
        return "no bound"
    if unit == "fraction":  # to a hundredth of a point
        return percent(Decimal(value).scaleb(4).to_integral_value(rounding).scaleb(-4))
    return with_unit(Context(_DIGITS, rounding).create_decimal(value), unit, _DIGITS)
