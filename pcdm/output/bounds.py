"""What `pcdm bounds` found, as a table, JSON and CSV."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import TYPE_CHECKING, Any

from ..artefacts import CDCM, by_category
from ..wording import briefly, percent
from .tables import Page, Table

if TYPE_CHECKING:
    from ..asking.bounds import Bounded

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
_HEADINGS = ("Proved least", "Attained least", "Attained most", "Proved most")


def as_page(bounded: Bounded[Any], title: Sequence[str]) -> Page:
    rows = [
        [
            *cell,
            _outwards(bound.proved[0], ROUND_FLOOR),
            *map(percent, bound.attained),
            _outwards(bound.proved[1], ROUND_CEILING),
        ]
        for cell, bound in bounded.cells.items()
    ]
    table = Table(["Category", "End user", *_HEADINGS], rows, title, labels=2)
    return Page([table], ["", *as_lines(bounded)])


def as_lines(bounded: Bounded[Any]) -> list[str]:
    return [
        _CAP[bounded.cap_binds.can],
        _NEGATIVE[bounded.negative_discount.can],
        *caveats(bounded),
    ]


def caveats(bounded: Bounded[Any]) -> Iterator[str]:
    if bounded.doubts:
        yield (
            f"A divisor may be zero in these ranges: {briefly(bounded.doubts)}. What is proved "
            "holds wherever the discount has a value."
        )
    if bounded.is_cut_short:
        yield "The search stopped early. The proved bounds hold, but may be wider than need be."


def as_record(bounded: Bounded[Any]) -> dict[str, Any]:
    discounts = by_category(
        {
            cell: {"proved": list(bound.proved), "attained": list(bound.attained)}
            for cell, bound in bounded.cells.items()
        }
    )
    cdcm = {"cdcm_discounts": discounts.pop(CDCM)} if CDCM in discounts else {}
    return {
        "discounts": discounts,
        **cdcm,
        "cap_can_bind": bounded.cap_binds.can,
        "can_be_negative": bounded.negative_discount.can,
        "divisors_in_doubt": list(bounded.doubts),
        "varied": list(bounded.varied),
    }


def as_rows(bounded: Bounded[Any]) -> Iterator[Sequence[object]]:
    yield ["category", "end user", "proved least", "proved most", "attained least", "attained most"]
    for cell, bound in bounded.cells.items():
        yield [*cell, *bound.proved, *bound.attained]


def _outwards(value: float | None, rounding: str) -> str:
    """To a hundredth of a point, so that what is shown is proved too."""
    if value is None:
        return "no bound"
    return percent(Decimal(value).scaleb(4).to_integral_value(rounding).scaleb(-4))
