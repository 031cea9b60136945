"""What `pcdm solve` found, in words and as records."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from pcdm_proofs.meaning.interval import Interval

from ...display.tables import ReportTable, columns
from ...wording import digits_to_tell_apart, with_unit

if TYPE_CHECKING:
    from .solved import Solved

_SURE_DIGITS = 15  # that a float always holds
_IN_WORDS = {
    "cap-binds": "The cap binds",
    "negative-discount": "A discount is negative",
    "negative-divisor": "S + U is negative",
    "negative-allocation": "An allocation is negative",
}


def as_lines(solved: Solved) -> Iterator[str]:
    """Say in sentences where the condition holds."""
    name, about = solved.unknown, solved.about
    ends = {
        e
        for i in (*solved.intervals, *(solved.intervals_for_any or ()), *solved.undefined)
        for e in i.ends
    }

    digits = digits_to_tell_apart(ends, about.unit)

    def amount(value: Fraction) -> str:
        return with_unit(value, about.unit, digits)

    yield from _where_it_holds(solved, amount)
    if solved.undefined:
        yield f"A divisor is zero when {name} is {_listed(solved.undefined, amount)}."
    if any(amount(end) != with_unit(end, about.unit, _SURE_DIGITS) for end in ends):
        yield "These values are rounded. Use --format json for more digits."
    if not solved.has_effect:
        yield f"No figure in the condition depends on {name}."
    if solved.now is not None:
        now, outcome = with_unit(solved.now, about.unit), _outcome_at(solved.now, solved)
        yield f"In the dataset {name} is {now}, and the condition {outcome}."
    yield f"The condition was read as: {solved.as_read}"
    yield from solved.notes


def _where_it_holds(solved: Solved, amount: Callable[[Fraction], str]) -> Iterator[str]:
    name, about = solved.unknown, solved.about
    subject = _IN_WORDS.get(solved.condition, f"{solved.condition} holds")
    scope = f" in its range ({about.range_text})" if about.range.ends else ""

    def when(intervals: Sequence[Interval]) -> str:
        if not intervals:
            return f"for no value of {name}{scope}"
        if intervals == (about.range,):
            return f"for every value of {name}{scope}"
        return f"when {name} is {_listed(intervals, amount)}"

    all_at_once = f"{subject} in all {solved.rows} rows at once"
    if solved.rows == 1:
        yield f"{subject} {when(solved.intervals)}."
    elif solved.intervals:
        yield f"{all_at_once} {when(solved.intervals)}."
    else:
        yield f"There is no value of {name}{scope} at which {all_at_once}."
    if solved.intervals_for_any is not None:
        yield f"It holds in at least one row {when(solved.intervals_for_any)}."


def _outcome_at(value: Fraction, solved: Solved) -> str:
    if any(each.admits(value) for each in solved.intervals):
        return "holds"
    if any(each.admits(value) for each in solved.intervals_for_any or ()):
        return "holds in some rows only"
    return "does not hold"


def _listed(intervals: Sequence[Interval], amount: Callable[[Fraction], str]) -> str:
    def words(low: Fraction | None, high: Fraction | None, has_low: bool, has_high: bool) -> str:
        if low is not None and low == high:
            return amount(low)
        above = [] if low is None else [f"{'at least' if has_low else 'above'} {amount(low)}"]
        below = [] if high is None else [f"{'at most' if has_high else 'below'} {amount(high)}"]
        return " and ".join(above + below) or "anything"

    return ", or ".join(words(*interval) for interval in intervals)


def as_record(solved: Solved) -> dict[str, Any]:
    """Return a solution, for JSON."""
    for_any = solved.intervals if solved.rows == 1 else solved.intervals_for_any
    return {
        "for": solved.unknown,
        "unit": solved.about.unit,
        "when": solved.as_read,
        "intervals": list(map(_ends, solved.intervals)),
        "ends_included": [[each.has_low, each.has_high] for each in solved.intervals],
        "intervals_for_any": None if for_any is None else list(map(_ends, for_any)),
        "undefined": list(map(_ends, solved.undefined)),
        "value": None if solved.now is None else float(solved.now),
        "notes": list(solved.notes),
        "warnings": list(solved.warnings),
    }


def as_table(solved: Solved) -> ReportTable:
    """Return a row for each interval in which the condition holds, for CSV."""
    rows = [
        [solved.unknown, solved.about.unit, *_ends(each), each.has_low, each.has_high]
        for each in solved.intervals
    ]
    return ReportTable(columns("for", "unit", "low", "high", "low included", "high included"), rows)


def _ends(interval: Interval) -> list[float | None]:
    return [None if end is None else float(end) for end in (interval.low, interval.high)]
