"""The magnitude of a cap, worked out with no branch so that it can be traced.

A side that is clearly the higher adds nothing to the error, however large it is. Otherwise
`min(1, a value in pounds)` would send every scenario to exact arithmetic.
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from ...catalogue.artefacts import Program
from ..evaluation.scalar import Operations

Gap: TypeAlias = tuple[Any, Any]  # the least and the most that the left side is above the right
# In errors of the two sides: one for theirs, one for the gap's own, and one to fade out over.
_CLEAR = 3.0


def of_caps(program: Program, operations: Operations, gaps: Iterable[Gap]) -> Callable[..., Any]:
    """Return the `lowest` operation for the run on magnitudes, given the first run's gaps."""
    plus, minus, times = (operations[name] for name in ("plus", "minus", "times"))
    per_error, pending = 1 / program.largest_error_factor, iter(gaps)

    def at_most(magnitude: Any, limit: Any) -> Any:
        return operations["lowest"](magnitude, operations["highest"](limit, 0.0))

    def of_cap(left: Any, right: Any) -> Any:
        least, most = (times(gap, per_error) for gap in next(pending))
        clear = times(plus(left, right), _CLEAR)
        return plus(at_most(left, minus(clear, least)), at_most(right, plus(clear, most)))

    return of_cap
