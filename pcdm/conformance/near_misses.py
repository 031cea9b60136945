"""Excuses a program whose own rounding leaves a tiny number where a divisor cancels to zero.

Such a divisor is exactly zero in any order of addition. A sound program can still miss it, as when
it converts units before it multiplies. Its reply is then what the formulas tend to near that point.
A cap can make that the same as the reply of a program with no check, which always misses.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..catalogue.artefacts import Program
from ..engine.evaluation.scalar import run
from .columns import ON_ARRAYS, Array
from .judging import CaseOutcome
from .suite import Case, Suite, first_without_value

_REASON = "The program's own rounding left a tiny divisor where figures cancel."
_TINY, _HUGE, _CLOSE = 1e-30, 1e9, 1e-9


def with_near_misses_apart(suite: Suite, outcomes: Sequence[CaseOutcome]) -> list[CaseOutcome]:
    """Stop counting wrong replies that rounding alone could explain."""
    cancelling = [
        each
        for each in outcomes
        if each.kind in ("right", "wrong") and _cancels(each.case, suite.program(each.case))
    ]
    if all(each.kind == "right" for each in cancelling):
        return list(outcomes)
    misses, hidden = set[str](), dict[str, bool]()
    for each in cancelling:
        program = suite.program(each.case)
        figures = _near_zero(each.case, program)
        if (
            max(abs(figures[name][0]) for name in first_without_value(program, each.case.values))
            < _HUGE
        ):
            continue  # zero over a tiny number is zero, which is just what a guard gives
        above, below, unchecked = np.array([figures[name] for name in program.results]).T
        if np.isfinite(unchecked).all():
            hidden[each.case.name] = each.kind == "right"
        if each.kind == "wrong" and any(_matches(each, program, side) for side in (above, below)):
            misses.add(each.case.name)
    if 2 * sum(hidden.values()) < len(hidden):
        misses -= hidden.keys()
    return [
        CaseOutcome(replace(each.case, apart=_REASON), "apart")
        if each.case.name in misses
        else each
        for each in outcomes
    ]


def _cancels(case: Case, program: Program) -> bool:
    """Return whether a case is undefined only because non-zero figures cancel in a divisor."""
    causes = [] if case.has_results(program) else first_without_value(program, case.values)
    divisors = (program.figures[name].in_divisors for name in causes)
    return bool(causes) and all(any(case.errors[program.positions[n]] for n in d) for d in divisors)


def _near_zero(case: Case, program: Program) -> dict[str, Array]:
    """Evaluate a case with each zero divisor just above zero, just below it, and unchecked."""
    nudges = np.array([_TINY, -_TINY, 0])
    operations = {
        **ON_ARRAYS,
        "divide": lambda top, bottom: top / (bottom + nudges * (bottom == 0)),
    }
    with np.errstate(all="ignore"):
        values = run(
            program, [case.values[program.positions[n]] for n in program.inputs], operations
        )
    return {name: np.broadcast_to(values[n], 3) for name, n in program.positions.items()}


def _matches(outcome: CaseOutcome, program: Program, results: Array) -> bool:
    pairs = zip(program.results, results.clip(-_HUGE, _HUGE), strict=True)
    given = ((outcome.wrong[name], result) for name, result in pairs if name in outcome.wrong)
    return all(
        value is not None and np.isclose(np.clip(value, -_HUGE, _HUGE), result, _CLOSE, _CLOSE)
        for value, result in given
    )
