"""Proves the goals of a claim whose inputs are all bounded."""

from collections.abc import Sequence

from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t

from ..claim import Outcome
from ..meaning.comparisons import comparisons_in, holds, is_inequality, is_strict, margin_of
from ..meaning.problem import Problem
from .extremes import Least, least


def prove_by_bounds(problem: Problem, goals: Sequence[c.Condition], seconds: float) -> Outcome:
    """Prove goals by bounds over the box, ignoring assumptions that do not bound an input."""
    comparisons = dict.fromkeys(each for goal in goals for each in comparisons_in(goal))
    parts = [
        part
        for part in comparisons
        if is_inequality(part)
        and all(problem.spans[name].is_bounded for name in problem.moving([part]))
    ]
    if not parts:
        return Outcome()

    whole_goals = [place for place, part in enumerate(parts) if part in goals]

    def is_enough(place: int, found: Sequence[Least]) -> bool:
        if any(_is_broken(parts[whole], found[whole]) for whole in whole_goals):
            return True  # the claim cannot be proved over the box, whatever else is
        return _is_shown(parts[place], found[place]) or _is_broken(parts[place], found[place])

    found = least(problem.steps, problem.spans, list(map(margin_of, parts)), is_enough, seconds)
    margins = dict(zip(parts, found, strict=True))
    shown = {part for part, margin in margins.items() if _is_shown(part, margin)}
    return Outcome(
        [goal for goal in goals if holds(goal, shown.__contains__)],
        [margin.point for part, margin in margins.items() if part not in shown],
    )


def _is_shown(inequality: c.Comparison, margin: Least) -> bool:
    # A division of the comparison's own is not excused, and a cap could hide a zero divisor.
    if margin.doubt and t.divisors(inequality):
        return False
    return margin.proved > 0 if is_strict(inequality) else margin.proved >= 0


def _is_broken(inequality: c.Comparison, margin: Least) -> bool:
    return margin.seen <= 0 if is_strict(inequality) else margin.seen < 0
