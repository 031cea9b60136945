"""What `pcdm bounds` found, as a table, JSON and CSV."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import TYPE_CHECKING, Any

from ...catalogue.artefacts import CDCM, by_category
from ...display.tables import Page, Table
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
_HEADINGS = ("Proved least", "Attained least", "Attained most", "Proved most")


def as_page(bounded: Bounded[Any], title: Sequence[str]) -> Page:
    if not bounded.figures:
        rows = [[*cell, *_shown(b, bounded.units[cell])] for cell, b in bounded.cells.items()]
        table = Table(["Category", "End user", *_HEADINGS], rows, title, labels=2)
        return Page([table], ["", *as_lines(bounded)])
    tables: list[Table] = []
    for text, figure in bounded.figures.items():
        rows = [[", ".join(row), *_shown(b, figure.unit)] for row, b in figure.rows.items() if row]
        if len(rows) != 1:
            rows.append(["Over all rows" if rows else text, *_shown(figure, figure.unit)])
        heading = f"The least and most of {text}"
        tables.append(Table(["", *_HEADINGS], rows, [heading] if tables else [*title, heading]))
    lines = as_lines(bounded)
    return Page(tables, ["", *lines] if lines else [])


def as_lines(bounded: Bounded[Any]) -> list[str]:
    if bounded.figures:
        return list(caveats(bounded))
    return [
        _CAP[bounded.cap_binds.can],
        _NEGATIVE[bounded.negative_discount.can],
        *caveats(bounded),
    ]


def caveats(bounded: Bounded[Any]) -> Iterator[str]:
    yield from bounded.notes
    if bounded.doubts:
        yield (
            f"A divisor may be zero in these ranges: {briefly(bounded.doubts)}. What is proved "
            f"holds wherever the {'figure' if bounded.figures else 'discount'} has a value."
        )
    if bounded.is_cut_short:
        yield "The search stopped early. The proved bounds hold, but may be wider than need be."


def as_record(bounded: Bounded[Any]) -> dict[str, Any]:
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


def as_rows(bounded: Bounded[Any]) -> Iterator[Sequence[object]]:
    ends = ["proved least", "proved most", "attained least", "attained most"]
    yield ["figure", "row", *ends, "unit"] if bounded.figures else ["category", "end user", *ends]
    for cell, bound in bounded.cells.items():
        yield [*cell, *bound.proved, *bound.attained]
    for text, figure in bounded.figures.items():
        for row, bound in figure.rows.items():
            yield [text, ", ".join(row), *bound.proved, *bound.attained, figure.unit]


def _ends(bound: Bound[Any] | FigureBounds[Any]) -> dict[str, Any]:
    return {"proved": list(bound.proved), "attained": list(bound.attained)}


def _figure_record(figure: FigureBounds[Any]) -> dict[str, Any]:
    rows = {", ".join(row): _ends(bound) for row, bound in figure.rows.items() if row}
    return {**_ends(figure), "unit": figure.unit, "rows": rows}


def _shown(bound: Bound[Any] | FigureBounds[Any], unit: str) -> list[str]:
    return [
        _outwards(bound.proved[0], unit, ROUND_FLOOR),
        *(in_table(value, unit) for value in bound.attained),
        _outwards(bound.proved[1], unit, ROUND_CEILING),
    ]


def _outwards(value: float | None, unit: str, rounding: str) -> str:
    """Rounded so that what is shown is proved too."""
    if value is None:
        return "no bound"
    if unit == "fraction":  # to a hundredth of a point
        return percent(Decimal(value).scaleb(4).to_integral_value(rounding).scaleb(-4))
    return with_unit(Context(_DIGITS, rounding).create_decimal(value), unit, _DIGITS)
