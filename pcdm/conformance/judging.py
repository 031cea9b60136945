"""Sets each reply against its case."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from ..catalogue.artefacts import Program
from .cases import Case
from .replies import Reply

Kind = Literal["right", "wrong", "skipped", "crashed", "silent", "apart"]


@dataclass(frozen=True)
class Outcome:
    """`wrong` has each wrong figure as it was given: NaN for no value, or None if it is missing.

    It `is_comparable` if both sides have every result.
    """

    case: Case
    kind: Kind
    wrong: Mapping[str, float | None] = field(default_factory=dict)
    reported: Collection[str] = ()
    is_comparable: bool = False

    @property
    def is_failure(self) -> bool:
        return self.kind in ("wrong", "crashed", "silent")

    def earliest(self, program: Program) -> list[str]:
        """The wrong figures that have no wrong one behind them."""
        tainted, found = set[str](), []
        for name, info in program.figures.items():
            if not tainted.isdisjoint(info.uses):
                tainted.add(name)
            elif name in self.wrong:
                tainted.add(name)
                found.append(name)
        return found


def judged(
    case: Case, program: Program, reply: Reply | None, tolerance: float, *, has_crashed: bool
) -> Outcome:
    if case.apart:
        return Outcome(case, "apart")
    if reply is None:
        return Outcome(case, "crashed" if has_crashed else "silent")
    if reply.is_skipped:
        return Outcome(case, "skipped")
    wrong = wrong_figures(case.values, case.errors, program, reply, tolerance)
    given = (reply.figures.get(name, math.nan) for name in program.results)
    is_comparable = case.has_results(program) and not any(map(math.isnan, given))
    return Outcome(case, "wrong" if wrong else "right", wrong, reply.figures.keys(), is_comparable)


def wrong_figures(
    values: Sequence[float],
    errors: Sequence[float],
    program: Program,
    reply: Reply,
    tolerance: float,
) -> dict[str, float | None]:
    expected = {name: values[program.positions[name]] for name in program.results}
    has_results = not any(map(math.isnan, expected.values()))
    if reply.is_undefined:
        return dict.fromkeys(expected, math.nan) if has_results else {}
    wrong: dict[str, float | None] = {
        n: None for n in expected if has_results and n not in reply.figures
    }
    for name, given in reply.figures.items():
        value, error = values[program.positions[name]], errors[program.positions[name]]
        if math.isnan(value) or math.isnan(given):
            # Once a result has no value, a program need not say which other figures have one.
            is_wrong = (name in expected or has_results) and math.isnan(given) != math.isnan(value)
            is_wrong &= has_results or math.isnan(value)
        else:
            rounding = 0 if name in expected else error  # which may be unbounded, and so NaN
            is_wrong = abs(given - value) > tolerance * max(1, abs(value)) + rounding
        if is_wrong:
            wrong[name] = given
    if not (has_results or wrong or any(math.isnan(reply.figures.get(n, 0)) for n in expected)):
        return {name: None for name, value in expected.items() if math.isnan(value)}
    return wrong
