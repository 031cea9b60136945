"""Looks for complete datasets: one that meets a claim's assumptions, and one that breaks it.

The search starts from a realistic dataset and changes as little as it can. Whatever a solver
suggests is rounded to short decimals and then checked by exact evaluation of the real formulas.
"""

import itertools
import time
from collections.abc import Collection, Iterator, Sequence
from decimal import Context
from fractions import Fraction

from pcdm_spec.notation import Condition, Input, Specification
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.conditions import NEVER, All

from . import exact
from .claim import Counterexample, Point
from .obligation import Obligation
from .problem import Problem
from .smt import Script

_FACTORS = tuple(
    map(Fraction, ("0", "-1", "2", "0.5", "-3", "10", "-10", "0.1", "-30", "100", "-1000"))
)
_FIGURES_TRIED = 5  # of each large table


def completed(start: Point, spec: Specification) -> dict[str, Fraction]:
    """A value for every input. One that the start lacks takes its default or a plain figure."""
    return {
        name: start[name] if name in start else _plain_value(step.quantity)
        for name, step in spec.steps.items()
        if isinstance(step.quantity, Input)
    }


def witness(problem: Problem, start: Point, seconds: float) -> Point | None:
    """Every figure of a dataset that meets the assumptions, which shows that they can all hold."""
    try:
        figures = exact.updated(problem.steps.values(), {}, start)
    except ZeroDivisionError:
        return None
    unmet = [part for part in problem.assumptions if not exact.is_true(part, figures)]
    if not unmet:
        return figures
    named = {name for part in unmet for name in t.names_in(part)}
    # Mending one assumption can break another, so the inputs of those may move too.
    linked = (names for names in map(t.names_in, problem.assumptions) if named.intersection(names))
    free = dict.fromkeys(name for names in linked for name in names if name in problem.inputs)
    candidates = itertools.chain(
        _solved(problem, figures, free, NEVER, seconds),
        _candidates(problem, figures, NEVER, seconds),
    )
    return next(_admissible(problem, figures, candidates, seconds), None)


def counterexample(
    problem: Problem, start: Point, figures: Point, seconds: float, *, nearby: bool = True
) -> Counterexample | None:
    """Tries the witness, and then, if `nearby`, datasets near it."""
    candidates = _candidates(problem, figures, All(*problem.goals), seconds) if nearby else iter(())
    for trial in itertools.chain([figures], _admissible(problem, figures, candidates, seconds)):
        for goal in problem.goals:
            if not exact.is_true(goal, trial):
                inputs = {name: trial[name] for name in start}
                changed = {name: value for name, value in inputs.items() if value != start[name]}
                shown = {name: trial[name] for name in t.names_in(goal)}
                return Counterexample(inputs, changed, str(goal), shown)
    return None


def _admissible(
    problem: Problem, figures: Point, candidates: Iterator[Point], seconds: float
) -> Iterator[Point]:
    deadline = time.monotonic() + 2 * seconds
    for changes in itertools.takewhile(lambda _: time.monotonic() < deadline, candidates):
        if all(_in_range(value, problem.inputs[name]) for name, value in changes.items()):
            try:
                trial = exact.updated(problem.steps.values(), figures, changes)
            except ZeroDivisionError:
                continue
            if all(exact.is_true(part, trial) for part in problem.assumptions):
                yield trial


def _candidates(
    problem: Problem, figures: Point, goal: Condition, seconds: float
) -> Iterator[Point]:
    """Changes to try: round changes to one input, then what Z3 can find, then pairs of changes."""
    hints = [name for name in problem.figures_in(problem.claim.vary) if name in problem.inputs]
    tables: dict[str, list[str]] = {}
    for name, quantity in problem.inputs.items():
        tables.setdefault(quantity.name, []).append(name)
    groups = [
        sorted(names, key=lambda name: -abs(figures[name]))[:_FIGURES_TRIED]
        for names in sorted(tables.values(), key=len)
    ]

    def changes(name: str) -> Iterator[Point]:
        peers = tables[problem.inputs[name].name]
        size = figures[name] or max(abs(figures[peer]) for peer in peers) or 1
        return ({name: size * factor} for factor in _FACTORS)

    names = list(dict.fromkeys([*hints, *itertools.chain(*groups)]))
    for name in names:
        yield from changes(name)
    for group in filter(None, (hints, *groups)):
        yield from _solved(problem, figures, group, goal, seconds / 10)
    for pair in itertools.combinations(names, 2):
        yield from ({**a, **b} for a, b in itertools.product(*map(changes, pair)))


def _solved(
    problem: Problem, figures: Point, free: Collection[str], goal: Condition, seconds: float
) -> Iterator[Point]:
    """Asks Z3 for values of the free inputs that meet the assumptions and break the goal."""
    moving = set(free)
    for step in problem.steps.values():
        if not moving.isdisjoint(step.uses):
            moving.add(step.name)
    premises = [
        part
        for part in (*problem.ranges, *problem.assumptions)
        if not moving.isdisjoint(t.names_in(part))
    ]
    wanted = problem.spec.upstream(name for part in (goal, *premises) for name in t.names_in(part))
    fixed = {t.Figure(name): t.as_term(figures[name]) for name in wanted - moving}
    definitions = {
        name: step.expression.xreplace(fixed)
        for name, step in problem.steps.items()
        if step.expression is not None and name in wanted and name in moving
    }
    obligation = Obligation(
        definitions, [part.xreplace(fixed) for part in premises], goal.xreplace(fixed)
    )
    _, model = Script(obligation).solve(seconds)
    for digits in (2, 4, 8, 15) if model else ():
        yield {name: _rounded(model[name], digits) for name in free if name in model}


def _rounded(value: Fraction, digits: int) -> Fraction:
    return Fraction(Context(prec=digits).divide(value.numerator, value.denominator))


def _in_range(value: Fraction, quantity: Input) -> bool:
    low, high = _ends((quantity.range.low, quantity.range.high))
    return (low is None or value >= low) and (high is None or value <= high)


def _plain_value(quantity: Input) -> Fraction:
    default, typical, low, high = _ends(
        (quantity.default, quantity.typical.low, quantity.range.low, quantity.range.high)
    )
    if default is not None:
        return default
    if low is not None and high is not None:
        return (low + high) / 2
    return typical or (high - 1 if high is not None else (low or Fraction()) + 1)


def _ends(values: Sequence[float | None]) -> list[Fraction | None]:
    return [None if value is None else Fraction(str(value)) for value in values]
