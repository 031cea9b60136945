"""Decides the goals of a claim whose inputs are tied down: all but one fixed, or all bounded."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pcdm_spec.notation import conditions as c
from pcdm_spec.notation import terms as t

from ..claim import Point
from ..meaning.exact import Figures, is_met
from ..meaning.problem import Problem
from ..solving.one_unknown import solutions
from .extremes import Least, least


class Outcome(NamedTuple):
    """`suspects` are changes to the inputs that may break one of the other goals."""

    proved: list[c.Condition]
    suspects: list[Point]


def by_solving(problem: Problem, goals: Sequence[c.Condition], figures: Figures) -> Outcome:
    """With one unknown there is nothing to approximate."""
    moving = problem.moving([*goals, *problem.assumptions])
    if len(moving) > 1:
        return Outcome([], [])
    if not moving:
        return Outcome([goal for goal in goals if is_met(goal, figures, excusing=True)], [])

    def is_broken(judge: Callable[[c.Condition, bool], bool]) -> bool:
        is_assumed = judge(c.All(*problem.assumptions), False)
        return not judge(c.All(*goals), True) and is_assumed

    broken = solutions(figures, moving[0], problem.spans[moving[0]], is_broken)
    samples = [stretch.sample for stretch in broken if stretch.sample is not None]
    return Outcome([] if broken else list(goals), [{moving[0]: sample} for sample in samples])


def by_bounds(problem: Problem, goals: Sequence[c.Condition], seconds: float) -> Outcome:
    """Over the whole box, so it leaves aside any assumption that does not bound an input."""
    parts = {
        part: margin
        for goal in goals
        for part in _comparisons(goal)
        if (margin := margin_of(part)) is not None
        and all(None not in problem.spans[name] for name in problem.moving([part]))
    }
    if not parts:
        return Outcome([], [])
    order = list(parts)

    def holds(condition: c.Condition, found: Sequence[Least]) -> bool:
        if isinstance(condition, c.Comparison):
            return condition in parts and is_shown(condition, found[order.index(condition)])
        return (all if isinstance(condition, c.All) else any)(
            holds(p, found) for p in condition.args
        )

    def is_enough(place: int, found: Sequence[Least]) -> bool:
        return is_settled(order[place], found[place])

    found = least(problem.steps, problem.spans, list(parts.values()), is_enough, seconds)
    suspects = [
        each.point for part, each in zip(order, found, strict=True) if not is_shown(part, each)
    ]
    return Outcome([goal for goal in goals if holds(goal, found)], suspects)


def margin_of(comparison: c.Comparison) -> t.Term | None:
    """What is positive, or not negative, exactly when an inequality holds."""
    if comparison.sign in ("=", "!="):
        return None
    left, right = comparison.left, comparison.right
    return left - right if ">" in comparison.sign else right - left


def is_shown(comparison: c.Comparison, margin: Least) -> bool:
    # A division of the comparison's own is not excused, and a cap could hide a zero divisor.
    is_safe = not (margin.doubt and t.divisors(comparison))
    return is_safe and (margin.proved >= 0 if "=" in comparison.sign else margin.proved > 0)


def is_settled(comparison: c.Comparison, margin: Least) -> bool:
    is_broken = margin.seen < 0 if "=" in comparison.sign else margin.seen <= 0
    return is_broken or is_shown(comparison, margin)


def _comparisons(condition: c.Condition) -> list[c.Comparison]:
    if isinstance(condition, c.Comparison):
        return [condition]
    return [found for part in condition.args for found in _comparisons(part)]
