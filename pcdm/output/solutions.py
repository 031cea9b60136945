"""What `solve` and `bounds` found, in words and as records."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ..artefacts import CDCM
from ..wording import briefly, percent, with_unit
from .tables import Table

if TYPE_CHECKING:
    from ..asking.bounds import Bounded, Possibility
    from ..asking.solve import Interval, Solved

_IN_WORDS = {
    "cap-binds": "The cap binds",
    "negative-discount": "A discount is negative",
    "negative-divisor": "S + U is negative",
    "negative-allocation": "An allocation is negative",
}


def solution_lines(solved: Solved) -> Iterator[str]:
    name, about = solved.unknown, solved.about
    ends = {e for i in (*solved.intervals, *solved.undefined) for e in i[:2] if e is not None}

    def amount(value: Fraction) -> str:
        # As many digits as tell the ends apart.
        digits = next(
            (
                n
                for n in range(6, 17)
                if len({with_unit(e, about.unit, n) for e in ends}) == len(ends)
            ),
            17,
        )
        return with_unit(value, about.unit, digits)

    subject = _IN_WORDS.get(solved.condition, f"{solved.condition} holds")
    whole = (about.low, about.high, about.low is not None, about.high is not None)
    scope = "" if whole[:2] == (None, None) else f" in its range ({about.range_text})"
    if not solved.intervals:
        yield f"{subject} for no value of {name}{scope}."
    elif solved.intervals == (whole,):
        yield f"{subject} for every value of {name}{scope}."
    else:
        yield f"{subject} when {name} is {_listed(solved.intervals, amount)}."
    if solved.undefined:
        yield f"A divisor is zero when it is {_listed(solved.undefined, amount)}."
    if any(amount(end) != with_unit(end, about.unit, 15) for end in ends):
        yield "These values are rounded. The JSON has more digits."
    if not solved.has_effect:
        yield f"No figure in the condition depends on {name}."
    if solved.now is not None:
        holds = any(interval.admits(solved.now) for interval in solved.intervals)
        outcome = "holds" if holds else "does not hold"
        yield (
            f"In the dataset it is {with_unit(solved.now, about.unit)}, and the condition "
            f"{outcome}."
        )
    yield f"Read as: {solved.as_read}"


def _listed(intervals: Sequence[Interval], amount: Callable[[Fraction], str]) -> str:
    def words(low: Fraction | None, high: Fraction | None, has_low: bool, has_high: bool) -> str:
        if low is not None and low == high:
            return amount(low)
        above = [] if low is None else [f"{'at least' if has_low else 'above'} {amount(low)}"]
        below = [] if high is None else [f"{'at most' if has_high else 'below'} {amount(high)}"]
        return " and ".join(above + below) or "anything"

    return ", or ".join(words(*interval) for interval in intervals)


def solution_record(solved: Solved) -> dict[str, Any]:
    def ends(intervals: Sequence[Interval]) -> list[list[float | None]]:
        return [[None if end is None else float(end) for end in each[:2]] for each in intervals]

    return {
        "for": solved.unknown,
        "unit": solved.about.unit,
        "when": solved.as_read,
        "intervals": ends(solved.intervals),
        "ends_included": [[each.has_low, each.has_high] for each in solved.intervals],
        "undefined": ends(solved.undefined),
        "value": None if solved.now is None else float(solved.now),
    }


def bounds_table(bounded: Bounded[Any], title: Sequence[str]) -> Table:
    def outwards(value: float | None, rounding: str) -> str:
        if value is None:
            return "no bound"
        return percent(Decimal(value).scaleb(4).to_integral_value(rounding).scaleb(-4))

    rows = [
        [
            *cell,
            outwards(b.proved[0], ROUND_FLOOR),
            *map(percent, b.attained),
            outwards(b.proved[1], ROUND_CEILING),
        ]
        for cell, b in bounded.cells.items()
    ]
    headings = [
        "Category",
        "End user",
        "Proved least",
        "Attained least",
        "Attained most",
        "Proved most",
    ]
    return Table(headings, rows, title, labels=2)


def bounds_lines(bounded: Bounded[Any]) -> Iterator[str]:
    def said(found: Possibility[Any], yes: str, no: str, open_: str) -> str:
        return {True: yes, False: no, None: f"Whether {open_} is not known."}[found.can]

    yield said(bounded.cap_binds, "The cap can bind.", "The cap cannot bind.", "the cap can bind")
    yield said(
        bounded.negative_discount,
        "A discount can be negative.",
        "No discount can be negative.",
        "a discount can be negative",
    )
    if bounded.doubts:
        yield (
            f"A divisor may be zero in these ranges: {briefly(bounded.doubts)}. What is proved "
            "holds wherever the discount has a value."
        )
    if bounded.is_cut_short:
        yield "The search stopped early. The proved bounds hold, but may be wider than need be."


def bounds_record(bounded: Bounded[Any]) -> dict[str, Any]:
    discounts: dict[str, dict[str, Any]] = {}
    for (category, user), bound in bounded.cells.items():
        entry = {"proved": list(bound.proved), "attained": list(bound.attained)}
        discounts.setdefault(category, {})[user] = entry
    cdcm = {"cdcm_discounts": discounts.pop(CDCM)} if CDCM in discounts else {}
    return {
        "discounts": discounts,
        **cdcm,
        "cap_can_bind": bounded.cap_binds.can,
        "can_be_negative": bounded.negative_discount.can,
        "divisors_in_doubt": list(bounded.doubts),
        "varied": list(bounded.varied),
    }
