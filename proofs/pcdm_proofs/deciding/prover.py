"""Decides a claim. It is proved only when every one of its goals has been struck off here."""

import math
import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from pcdm_spec.notation import Condition

from ..bounding.goals import prove_by_bounds
from ..claim import Claim, Counterexample, Outcome, Point, Status, Variants, Verdict
from ..meaning.clock import check_time, no_time_limit, time_left, time_limit
from ..meaning.exact import Figures
from ..meaning.problem import Problem
from ..meaning.scope import Scope, problems
from ..rules.direction import Directions
from ..rules.signs_and_sizes import Rules
from ..solving.one_unknown import prove_by_solving
from ..solving.z3_slices import SliceProver
from . import dataset_search, spot_checks

_BY_RULE = "signs, intervals or equal forms"
_FIRST_TRY_SECONDS = 1
_LONGEST_GOAL = 200  # characters of it that a message shows
# Under a limit on the whole claim, a way that may fail takes only a part of the time that is left.
_MOST_OF_THE_TIME, _HALF_THE_TIME, _SOME_TIME = 0.9, 0.5, 0.2

INTERNAL_ERROR = (
    "Internal error: the prover found a proof, but exact evaluation breaks the claim. "
    "Please report this."
)


def decide(
    claim: Claim,
    variants: Variants,
    start: Point,
    *,
    seconds: float = 10,
    scope: Scope | None = None,
) -> Verdict:
    """Proves the claim, refutes it with a dataset near `start`, or says why it could do neither.

    `seconds` limits each question put to Z3.
    """
    return decide_all(problems(claim, variants, scope), start, seconds)


def decide_all(
    found: Sequence[Problem],
    start: Point,
    seconds: float,
    in_all: float = math.inf,
    *,
    checks_proofs: bool = True,
) -> Verdict:
    """The worst verdict on a claim's problems, one for each form of capex.

    A caller that tries each proof on datasets in a way of its own may turn off `checks_proofs`.
    """
    verdicts: list[Verdict] = []
    with time_limit(in_all):
        for problem in found:
            if verdicts and _are_alike(problem, found[0]):
                verdicts.append(replace(verdicts[0], capex=(problem.capex,), witnesses=()))
            elif not any(v.counterexample and not v.as_expected for v in verdicts):
                verdicts.append(
                    decide_problem(problem, start, seconds, checks_proofs=checks_proofs)
                )
    worst = min(verdicts, key=lambda v: (not v.counterexample, v.status == "proved"))
    forms = tuple(form for v in verdicts if v.status == worst.status for form in v.capex)
    reasons = [worst.reason]
    if worst.status != "proved":
        proved = (v.capex[0] for v in verdicts if v.status == "proved")
        reasons += [f"It is proved for net capex in the form {form!r}." for form in proved]
    witnesses = [point for each in verdicts for point in each.witnesses]
    return replace(worst, capex=forms, reason=" ".join(reasons).strip(), witnesses=witnesses)


def _are_alike(one: Problem, other: Problem) -> bool:
    """Whether the form of capex makes no difference to the claim."""

    def parts(problem: Problem) -> object:
        formulas = {name: step.expression for name, step in problem.steps.items()}
        return problem.spans, problem.goals, problem.assumptions, formulas

    return parts(one) == parts(other)


def decide_problem(
    problem: Problem, start: Point, seconds: float, *, checks_proofs: bool = True
) -> Verdict:
    """Try to prove or refute a claim under one specification, within a time limit."""
    claim, expected = problem.claim, problem.expected

    def verdict(status: Status, reason: str = "", found: Counterexample | None = None) -> Verdict:
        return Verdict(claim, status, expected, (problem.capex,), problem.coverage, reason, found)

    figures = None
    with time_limit(share=_MOST_OF_THE_TIME):
        figures = dataset_search.witness(problem, start, seconds)
    if figures is None:  # anything follows from assumptions that cannot hold
        return verdict("unknown", "No dataset was found that meets the assumptions.")

    attempt = _Attempt(problem, start, figures, seconds)
    with time_limit():  # so that running out of time ends the attempt, and still gives a verdict
        attempt.run(is_expected_to_hold=expected == "proved", checks_proofs=checks_proofs)
    found = attempt.counterexample
    if found and not attempt.goals:
        return verdict("unknown", INTERNAL_ERROR, found)
    if found:
        return verdict("refuted", found=found)
    if not attempt.goals:
        steps = " and ".join(f"{count} by {how}" for how, count in sorted((+attempt.tally).items()))
        inputs = {n: v for n, v in figures.items() if problem.spec.steps[n].expression is None}
        return replace(verdict("proved", f"Steps: {steps}."), witnesses=[inputs])
    cause = "Z3 ran out of time on" if attempt.timed_out else "There is no proof of"
    goal = textwrap.shorten(str(attempt.goals[0]), _LONGEST_GOAL, placeholder=" …")
    return verdict("unknown", f"{cause} {goal}, and no counterexample.")


class _Attempt:
    """Tries each way of deciding a claim, the cheapest first. `goals` are yet to be proved."""

    def __init__(self, problem: Problem, start: Point, figures: Figures, seconds: float) -> None:
        self.problem, self.start, self.figures, self.seconds = problem, start, figures, seconds
        self.goals = list(problem.goals)
        self.counterexample: Counterexample | None = None
        self.tally = Counter[str]()
        self.timed_out = False

    @property
    def is_open(self) -> bool:
        return bool(self.goals) and self.counterexample is None

    def run(self, *, is_expected_to_hold: bool, checks_proofs: bool) -> None:
        problem = self.problem
        self._try([self.figures])
        if not self.is_open:
            return
        rules, seconds = Rules(problem), self.seconds
        with time_limit():
            self._prove_each(rules.proves, _BY_RULE)
        if self.is_open and not is_expected_to_hold:  # after the rules, since a change may mend it
            self._search()
        if self.is_open:
            with time_limit(share=_HALF_THE_TIME):
                self._take(prove_by_solving(problem, self.goals, self.figures), "exact solution")
        is_for_z3 = problem.claim.using or problem.claim.unfold
        if self.is_open and not is_for_z3:
            with time_limit(seconds, share=_SOME_TIME if problem.is_boxed else _HALF_THE_TIME):
                self._prove_in_turn(Directions(rules).proves, "direction")
        if self.is_open:
            allowed = seconds if time_left() == math.inf else _MOST_OF_THE_TIME * time_left()
            self._take(prove_by_bounds(problem, self.goals, allowed), "bounds")
        if self.is_open and not is_for_z3:
            with time_limit(share=_SOME_TIME):
                self._try(dataset_search.likeliest(problem, self.figures, self.goals[0]))
        # A false claim sends Z3 into ever larger slices, so its full time comes after a search.
        if self.is_open:
            with time_limit(share=_SOME_TIME):
                self._ask_z3(rules, min(seconds, _FIRST_TRY_SECONDS))
        if self.is_open and is_expected_to_hold:
            with time_limit(share=_HALF_THE_TIME):
                self._search()
        if self.counterexample is None and (self.goals or checks_proofs):
            with no_time_limit():
                self._try(spot_checks.varied(problem, self.figures))
        if self.is_open and self.timed_out and seconds > _FIRST_TRY_SECONDS:
            with time_limit():
                self._ask_z3(rules, seconds)

    def _prove_each(self, proves: Callable[[Condition], bool], how: str) -> None:
        proved = []
        try:
            for goal in self.goals:
                check_time()
                if proves(goal):
                    proved.append(goal)
        finally:
            self._take(Outcome(proved), how)

    def _prove_in_turn(self, proves: Callable[[Condition], bool], how: str) -> None:
        """Prove goals until one fails, since the rest would probably fail too."""
        while self.goals and proves(self.goals[0]):
            self._take(Outcome(self.goals[:1]), how)

    def _take(self, outcome: Outcome, how: str) -> None:
        proved = set(outcome.proved)
        self.tally[how] += len(proved)
        self.goals = [goal for goal in self.goals if goal not in proved]
        self._try(dataset_search.admissible(self.problem, self.figures, outcome.suspects))
        if outcome.irrational:
            goal, near = outcome.irrational
            trial = self.figures.changed(near)
            found = dataset_search.counterexample(self.problem, self.start, trial, goal)
            self.counterexample = replace(found, is_rounded=True)

    def _ask_z3(self, rules: Rules, seconds: float) -> None:
        self.timed_out = True  # unless it gets to the end
        slices = SliceProver(rules, seconds)
        failure = slices.first_failure(self.goals)
        self.goals = [] if failure is None else self.goals[self.goals.index(failure) :]
        self.tally.update({_BY_RULE: slices.steps_by_rule, "Z3": slices.steps_by_z3})
        self.timed_out = bool(self.goals and slices.timeouts)

    def _search(self) -> None:
        self._try(dataset_search.nearby(self.problem, self.figures, self.seconds, self.goals[0]))

    def _try(self, datasets: Iterable[Figures]) -> None:
        self.counterexample = dataset_search.breaking(self.problem, self.start, datasets)
