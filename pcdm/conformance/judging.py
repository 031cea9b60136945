"""Sets each reply against its case."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from pcdm_spec.notation import Specification

from ..catalogue.artefacts import Program
from .columns import Array, Columns
from .replies import Reply
from .suite import Case

Kind = Literal["right", "wrong", "skipped", "crashed", "silent", "apart"]
_SLACK = 1000  # a figure that is recalculated from rounded ones can be this much further out


@dataclass(frozen=True)
class CaseOutcome:
    """The result of asking a program about one case."""

    case: Case
    kind: Kind
    wrong: Mapping[str, float | None] = field(default_factory=dict)
    reported: Collection[str] = ()
    is_comparable: bool = False

    @property
    def is_failure(self) -> bool:
        """Whether the reply was wrong or missing, or the program crashed."""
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
) -> CaseOutcome:
    """Decide whether a program's reply to one case is right."""
    if case.apart:
        return CaseOutcome(case, "apart")
    if reply is None:
        return CaseOutcome(case, "crashed" if has_crashed else "silent")
    if reply.is_skipped:
        return CaseOutcome(case, "skipped")
    wrong = _wrong_figures(case, program, reply, tolerance)
    given = (reply.figures.get(name, math.nan) for name in program.results)
    is_comparable = case.has_results(program) and not any(map(math.isnan, given))
    return CaseOutcome(
        case, "wrong" if wrong else "right", wrong, reply.figures.keys(), is_comparable
    )


def _wrong_figures(
    case: Case, program: Program, reply: Reply, tolerance: float
) -> dict[str, float | None]:
    expected, has_results = case.expected(program), case.has_results(program)
    if reply.is_undefined:
        return dict.fromkeys(expected, math.nan) if has_results else {}
    wrong: dict[str, float | None] = {
        n: None for n in expected if has_results and n not in reply.figures
    }
    for name, given in reply.figures.items():
        if (place := program.positions.get(name)) is None:  # it was read for another model
            continue
        value, error = case.values[place], case.errors[place]
        if math.isnan(value) or math.isnan(given):
            # Once a result has no value, a program need not say which other figures have one.
            is_wrong = (name in expected or has_results) and math.isnan(given) != math.isnan(value)
            is_wrong &= has_results or math.isnan(value)
        else:
            # The error may be unbounded, and so NaN. A case that has results keeps theirs small.
            rounding = 0 if has_results and name in expected else error
            is_wrong = abs(given - value) > tolerance * max(1, abs(value)) + rounding
        if is_wrong:
            wrong[name] = given
    if not (has_results or wrong or any(math.isnan(reply.figures.get(n, 0)) for n in expected)):
        return {name: None for name, value in expected.items() if math.isnan(value)}
    return wrong


def own_slips(
    spec: Specification, program: Program, outcomes: Sequence[CaseOutcome], tolerance: float
) -> dict[str, Array]:
    """The wrong figures that are wrong even given the program's own earlier ones.

    Each has, for each outcome, how much greater it is than those would make it.
    """
    wrong = set[str]().union(*(each.wrong for each in outcomes))
    if wrong.issubset(program.results):
        return {}
    right, errors = (
        dict(zip(program.figures, np.array(rows).T, strict=True))
        for rows in ([e.case.values for e in outcomes], [e.case.errors for e in outcomes])
    )
    columns, slips = Columns(spec.steps, {name: right[name] for name in program.inputs}), {}
    with np.errstate(all="ignore"):
        for name in program.figures:
            implied = columns.figure(name)
            given = np.where([name in each.reported for each in outcomes], right[name], implied)
            if name in wrong:
                stated = np.array([each.wrong.get(name) for each in outcomes], dtype=float)
                given = np.where(np.isnan(stated), given, stated)
                allowed = _SLACK * tolerance * np.maximum(1, np.abs(implied)) + errors[name]
                if (is_slip := np.abs(stated - implied) > allowed).any():
                    slips[name] = np.where(is_slip, stated - implied, 0)
            columns.known[name] = given
    return slips
