"""Tells an analyst's totals and averages from the scenarios that they sum up."""

import math
import re
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence

from ...errors import InputError
from ...wording import quoted

_TOTAL = re.compile(
    r"(?i)\W*((grand|sub|overall|running)[ -]?)?(totals?|sum)( (of|for) .*|\W.*\))?\W*"
)
_NO_SCENARIO = re.compile(r"(?i)\W*(count|variance|st(andar)?d?\.? ?dev\S*)( of .*)?\W*")
# A scenario may have one of these names too, so its figures decide.
_STATISTICS: dict[str, Callable[[Sequence[float]], float]] = {
    "total|sum|all": math.fsum,
    "average|mean|avg": statistics.fmean,
    "median": statistics.median,
    "max|maximum|highest|largest": max,
    "min|minimum|lowest|smallest": min,
}
_STATISTIC = re.compile(rf"(?i)\b({'|'.join(_STATISTICS)})\b")
_ROUNDING = 1e-3  # of an average that was pasted as it was shown


def refuse_by_name(line: int, name: str) -> None:
    """Refuse a row whose name shows that it is not a scenario, such as "Total"."""
    if _TOTAL.fullmatch(name):
        raise InputError(f"row {line} is a total, not a scenario. Remove it.")
    if _NO_SCENARIO.fullmatch(name):
        raise InputError(f"row {line}, {quoted(name)}, is not a scenario. Remove it.")


def may_be_summary(name: str) -> bool:
    """Return whether a row's name suggests a statistic, such as "Average"."""
    return bool(_STATISTIC.search(name))


def summaries(
    suspects: Mapping[int, tuple[str, Sequence[float]]], columns: Sequence[Sequence[float]]
) -> Iterator[str]:
    """Report each suspect row whose figures are a statistic of the other rows' `columns`.

    A row with no name may be a total.
    """
    if any(len(column) < 2 for column in columns):
        return
    for line, (name, figures) in suspects.items():
        for words, statistic in _STATISTICS.items():
            is_named = re.search(rf"(?i)\b({words})\b", name) if name else statistic is math.fsum
            pairs = zip(map(statistic, columns), figures, strict=True)
            if is_named and all(math.isclose(*pair, rel_tol=_ROUNDING) for pair in pairs):
                kind = "a total" if statistic is math.fsum else f"the {words.partition('|')[0]}"
                yield f"row {line} is {kind}, not a scenario. Remove it, or rename it if it is one."
