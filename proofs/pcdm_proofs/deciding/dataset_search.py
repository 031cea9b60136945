"""Looks for complete datasets: one that meets a claim's assumptions, and one that breaks it.

The search starts from a realistic dataset and changes as little as it can. Whatever a solver
suggests is rounded to short decimals and then checked by exact evaluation of the real formulas.
"""

import itertools
import time
from collections.abc import Collection, Iterable, Iterator
from decimal import Context
from fractions import Fraction
from functools import partial

from pcdm_spec.notation import Condition, Input, Quantity
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.conditions import NEVER, All, Comparison

from ..bounding.influence import by_influence
from ..claim import Counterexample, Point
from ..meaning.clock import time_left
from ..meaning.comparisons import comparisons_in
from ..meaning.exact import Figures, is_met, value
from ..meaning.input_ranges import plain_value, range_of
from ..meaning.problem import Problem
from ..solving.z3_script import Obligation, Script

_FACTORS = tuple(
    map(Fraction, ("0", "-1", "2", "0.5", "-3", "10", "-10", "0.1", "-30", "100", "-1000", "1e-12"))
)
_A_LITTLE = Fraction(1, 10)
_FIGURES_TRIED = 5  # of each large table
_MOST_INFLUENTIAL = 12
_FEW_INPUTS = 12  # Z3 can be asked about so many at once
_DIGITS = (2, 4, 8, 15)  # to which Z3's values are rounded, the easiest to read first
# As multiples of the limit for one question to Z3: a whole search, and each question within it.
_SEARCH_TIME, _QUESTION_TIME = 2, 0.1


def completed(start: Point, problem: Problem) -> dict[str, Fraction]:
    """Give every input a value in range, since an amendment may add one or narrow a range."""
    inputs = {name: s.quantity for name, s in problem.spec.steps.items() if s.expression is None}
    declared = {quantity: range_of(quantity) for quantity in set(inputs.values())}
    plain = {quantity: plain_value(quantity) for quantity in declared}

    def usual(name: str, quantity: Quantity) -> Fraction:
        own = (
            quantity.default_for(problem.spec.steps[name].labels)
            if isinstance(quantity, Input)
            else None
        )
        return plain[quantity] if own is None else Fraction(str(own))

    return {
        name: problem.spans.get(name, declared[quantity]).nearest(
            start[name] if name in start else usual(name, quantity)
        )
        for name, quantity in inputs.items()
    }


def witness(problem: Problem, start: Point, seconds: float) -> Figures | None:
    """A dataset that meets the assumptions and needs no excuse, so the claim is not empty."""
    figures = Figures(problem.steps, completed(start, problem))
    if any(span.is_empty for span in problem.spans.values()):
        return None
    unmet = [part for part in problem.assumptions if not is_met(part, figures)]
    if not unmet and _is_judged(problem, figures):
        return figures
    named = {name for part in unmet for name in t.names_in(part)}
    # Mending one assumption can break another, so the inputs of those may move too.
    linked = (names for names in map(t.names_in, problem.assumptions) if named.intersection(names))
    free = dict.fromkeys(name for names in linked for name in names if name in problem.inputs)
    candidates = itertools.chain(
        [_mended(problem, figures, unmet)],
        _likeliest(problem, figures, All(*unmet)),
        _whole_tables(problem, figures, All(*unmet)),
        _solved(problem, figures, free, NEVER, seconds),
        _candidates(problem, figures, NEVER, All(*unmet), seconds),
    )
    trials = admissible(problem, figures, _for_at_most(_SEARCH_TIME * seconds, candidates))
    return next((trial for trial in trials if _is_judged(problem, trial)), None)


def _mended(problem: Problem, figures: Figures, unmet: Iterable[Condition]) -> Point:
    """Return changes that give each input the value that it is compared with, or one beyond it."""
    changes = {}
    for part in unmet:
        if not isinstance(part, Comparison) or not is_met(t.equal(part.right, part.right), figures):
            continue
        if isinstance(part.left, t.Figure) and part.left.name in problem.inputs:
            name, other = part.left.name, value(part.right, figures)
            beyond = abs(other) * _A_LITTLE or 1
            wanted = {">": other + beyond, "!=": other + beyond, "<": other - beyond}
            changes[name] = problem.spans[name].nearest(wanted.get(part.sign, other))
    return changes


def _whole_tables(problem: Problem, figures: Figures, condition: Condition) -> Iterator[Point]:
    """All of one table's inputs behind the condition scaled together, as to make a sum zero."""
    behind = problem.spec.upstream(t.names_in(condition))
    tables = [[name for name in names if name in behind] for names in problem.input_tables]
    for factor in _FACTORS:
        for names in (names for names in tables if len(names) > 1):
            yield {name: problem.spans[name].nearest(figures[name] * factor) for name in names}


def nearby(
    problem: Problem, figures: Figures, seconds: float, suspect: Condition = NEVER
) -> Iterator[Figures]:
    """Datasets near this one that meet the assumptions, and that may break the claim.

    The inputs behind the `suspect`, a goal that resisted proof, are tried first.
    """
    candidates = _candidates(problem, figures, All(*problem.goals), suspect, seconds)
    return admissible(problem, figures, _for_at_most(_SEARCH_TIME * seconds, candidates))


def likeliest(problem: Problem, figures: Figures, suspect: Condition) -> Iterator[Figures]:
    """A quick search: round changes to each of the few inputs that move a goal most."""
    changes = _for_at_most(time_left(), _likeliest(problem, figures, suspect))
    return admissible(problem, figures, changes)


def _likeliest(problem: Problem, figures: Figures, condition: Condition) -> Iterator[Point]:
    for first in comparisons_in(condition)[:1]:
        inputs = problem.moving([first])
        ranked = by_influence(problem.steps, figures, inputs, first.left - first.right)
        for name in ranked[:_MOST_INFLUENTIAL]:
            yield from _changes(problem, figures, name)


def _changes(problem: Problem, figures: Figures, name: str) -> Iterator[Point]:
    peers = next(names for names in problem.input_tables if name in names)
    size = figures[name] or max(abs(figures[peer]) for peer in peers) or 1
    values = dict.fromkeys(problem.spans[name].nearest(size * factor) for factor in _FACTORS)
    return ({name: value} for value in values if value != figures[name])


def breaking(problem: Problem, start: Point, trials: Iterable[Figures]) -> Counterexample | None:
    """The first of these datasets that breaks the claim."""
    for trial in trials:
        for goal in problem.goals:
            if not is_met(goal, trial, excusing=True):
                return counterexample(problem, start, trial, goal)
    return None


def counterexample(
    problem: Problem, start: Point, trial: Figures, goal: Condition
) -> Counterexample:
    """Describe a trial that breaks a goal as a complete counterexample."""
    inputs = {name: trial[name] for name in completed(start, problem)}
    changed = {
        name: value
        for name, value in inputs.items()
        if value != start.get(name, plain_value(problem.spec.steps[name].quantity))
        or (name in problem.inputs and name not in start and value)  # it was made up, and counts
    }
    broken = [part for part in comparisons_in(goal) if not is_met(part, trial, excusing=True)]
    named = (name for part in broken or [goal] for name in t.names_in(part))
    shown = {name: trial[name] for name in named if trial.has_value(name)}
    return Counterexample(problem.spec, problem.capex, inputs, changed, str(goal), shown)


def admissible(problem: Problem, figures: Figures, changes: Iterable[Point]) -> Iterator[Figures]:
    """Yield the figures for each change that stays in range and meets the assumptions."""
    for change in changes:
        if all(problem.spans[name].admits(value) for name, value in change.items()):
            trial = figures.changed(change)
            if all(is_met(part, trial) for part in problem.assumptions):
                yield trial


def _is_judged(problem: Problem, figures: Figures) -> bool:
    return all(
        is_met(goal, figures) == is_met(goal, figures, excusing=True) for goal in problem.goals
    )


def _for_at_most(seconds: float, candidates: Iterator[Point]) -> Iterator[Point]:
    deadline = time.monotonic() + min(seconds, time_left())
    return itertools.takewhile(lambda _: time.monotonic() < deadline, candidates)


def _candidates(
    problem: Problem, figures: Figures, goal: Condition, suspect: Condition, seconds: float
) -> Iterator[Point]:
    """Changes to try: round changes to one input, then what Z3 can find, then pairs of changes."""
    hints = [name for name in problem.figures_in(problem.claim.vary) if name in problem.inputs]
    hints += [name for name in t.names_in(suspect) if name in problem.inputs][:_FIGURES_TRIED]
    behind = problem.spec.upstream(t.names_in(suspect))
    free = [name for name, span in problem.spans.items() if not span.is_fixed]
    hints = [name for name in hints if name in free]
    groups = [
        sorted(names, key=lambda name: (name not in behind, -abs(figures[name])))[:_FIGURES_TRIED]
        for names in problem.input_tables
    ]
    changes = partial(_changes, problem, figures)
    names = list(dict.fromkeys([*hints, *itertools.chain(*groups)]))
    for name in names:
        yield from changes(name)
    everything = free if len(free) <= _FEW_INPUTS else []
    for group in filter(None, (hints, *groups, everything)):
        if time_left() < _QUESTION_TIME * seconds:  # Z3 can be slow to stop when it is told to
            break
        yield from _solved(problem, figures, group, goal, _QUESTION_TIME * seconds)
    yield from _whole_tables(problem, figures, suspect)
    for pair in itertools.combinations(names, 2):
        yield from ({**a, **b} for a, b in itertools.product(*map(changes, pair)))


def _solved(
    problem: Problem, figures: Figures, free: Collection[str], goal: Condition, seconds: float
) -> Iterator[Point]:
    """Asks Z3 for values of the free inputs that meet the assumptions and break the goal."""
    moving = figures.moved_by(set(free))
    premises = [
        part
        for part in (*problem.limits, *problem.assumptions)
        if not moving.isdisjoint(t.names_in(part))
    ]
    wanted = problem.spec.upstream(name for part in (goal, *premises) for name in t.names_in(part))
    fixed = {
        t.Figure(name): t.as_term(figures[name])
        for name in wanted - moving
        if figures.has_value(name)
    }
    definitions = {
        name: step.expression
        for name, step in problem.steps.items()
        if step.expression is not None and name in wanted and name in moving
    }
    non_zero = frozenset[t.Term]().union(*map(problem.non_zero, problem.goals))
    obligation = Obligation(
        {name: term.xreplace(fixed) for name, term in definitions.items()},
        [part.xreplace(fixed) for part in premises],
        goal.xreplace(fixed),
        problem.doubtful(definitions, non_zero),
    )
    _, model = Script(obligation).solve(seconds)
    if not model:
        return
    for digits in _DIGITS:
        yield {name: _rounded(model[name], digits) for name in free if name in model}
    yield {name: model[name] for name in free if name in model}  # an equation may need every digit


def _rounded(value: Fraction, digits: int) -> Fraction:
    return Fraction(Context(prec=digits).divide(value.numerator, value.denominator))
