"""Decides a claim."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from ..bounding import goals as narrow
from ..claim import Claim, Counterexample, Point, Status, Variants, Verdict
from ..meaning.exact import Figures
from ..meaning.problem import Problem
from ..meaning.scope import Setting, problems
from ..rules.signs_and_sizes import Rules
from ..solving.z3_slices import BY_RULE, SliceProver
from . import dataset_search as search
from .spot_checks import varied

_FIRST_TRY_SECONDS = 1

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
    setting: Setting | None = None,
) -> Verdict:
    """Proves the claim, refutes it with a dataset near `start`, or says why it could do neither.

    `seconds` limits each question put to Z3.
    """
    verdicts: list[Verdict] = []
    found = problems(claim, variants, setting)
    for problem in found:
        if verdicts and _are_alike(problem, found[0]):
            verdicts.append(replace(verdicts[0], capex=(problem.capex,)))
        elif not any(v.counterexample and not v.as_expected for v in verdicts):
            verdicts.append(decide_problem(problem, start, seconds))
    worst = min(verdicts, key=lambda v: (not v.counterexample, v.status == "proved"))
    forms = tuple(form for v in verdicts if v.status == worst.status for form in v.capex)
    others = "".join(
        f" It is proved for net capex in the form {v.capex[0]!r}."
        for v in verdicts
        if v.status == "proved" != worst.status
    )
    return replace(worst, capex=forms, reason=(worst.reason + others).strip())


def _are_alike(one: Problem, other: Problem) -> bool:
    """Whether the form of capex makes no difference to the claim."""

    def parts(problem: Problem) -> object:
        formulas = {name: step.expression for name, step in problem.steps.items()}
        return problem.spans, problem.goals, problem.assumptions, formulas

    return parts(one) == parts(other)


def decide_problem(problem: Problem, start: Point, seconds: float) -> Verdict:
    claim = problem.claim
    applied = {amendment.name for amendment in problem.spec.amendments}
    expected: Status = "refuted" if applied.intersection(claim.fails_under) else claim.expect

    def verdict(status: Status, reason: str = "", found: Counterexample | None = None) -> Verdict:
        return Verdict(claim, status, expected, (problem.capex,), problem.coverage, reason, found)

    figures = search.witness(problem, start, seconds)
    if figures is None:  # anything follows from assumptions that cannot hold
        return verdict("unknown", "No dataset was found that meets the assumptions.")

    attempt = _Attempt(problem, start, figures, seconds)
    found = attempt.run(is_expected_to_hold=expected == "proved")
    if found and not attempt.goals:
        return verdict("unknown", INTERNAL_ERROR, found)
    if found:
        return verdict("refuted", found=found)
    if not attempt.goals:
        steps = " and ".join(f"{count} by {how}" for how, count in sorted((+attempt.tally).items()))
        return verdict("proved", f"Steps: {steps}.")
    cause = "Z3 ran out of time on" if attempt.timed_out else "There is no proof of"
    return verdict("unknown", f"{cause} {attempt.goals[0]}, and no counterexample.")


class _Attempt:
    """Tries each way of deciding a claim, the cheapest first. `goals` are yet to be proved."""

    def __init__(self, problem: Problem, start: Point, figures: Figures, seconds: float) -> None:
        self.problem, self.start, self.figures, self.seconds = problem, start, figures, seconds
        self.goals = list(problem.goals)
        self.tally = Counter[str]()
        self.timed_out = False

    def run(self, *, is_expected_to_hold: bool) -> Counterexample | None:
        problem, figures = self.problem, self.figures
        if found := self._breaks([figures]) or (not is_expected_to_hold and self._search()):
            return found
        rules = Rules(problem)
        self._take(narrow.Outcome(list(filter(rules.proves, self.goals)), []), BY_RULE)
        if self.goals and (
            found := self._take(narrow.by_solving(problem, self.goals, figures), "exact solution")
        ):
            return found
        if self.goals and (
            found := self._take(narrow.by_bounds(problem, self.goals, self.seconds), "bounds")
        ):
            return found
        # A false claim sends Z3 into ever larger slices, so its full time comes after a search.
        self._deduce(rules, min(self.seconds, _FIRST_TRY_SECONDS))
        if found := (self.goals and is_expected_to_hold and self._search()) or self._breaks(
            varied(problem, figures)
        ):
            return found
        if self.timed_out and self.seconds > _FIRST_TRY_SECONDS:
            self._deduce(rules, self.seconds)
        return None

    def _take(self, outcome: narrow.Outcome, how: str) -> Counterexample | None:
        proved = set(outcome.proved)
        self.tally[how] += len(proved)
        self.goals = [goal for goal in self.goals if goal not in proved]
        return self._breaks(search.admissible(self.problem, self.figures, outcome.suspects))

    def _deduce(self, rules: Rules, seconds: float) -> None:
        if self.goals:
            slices = SliceProver(rules, seconds)
            failure = slices.first_failure(self.goals)
            self.goals = [] if failure is None else self.goals[self.goals.index(failure) :]
            self.tally += slices.tally
            self.timed_out = bool(self.goals and slices.timeouts)

    def _search(self) -> Counterexample | None:
        return self._breaks(search.nearby(self.problem, self.figures, self.seconds, self.goals[0]))

    def _breaks(self, trials: Iterable[Figures]) -> Counterexample | None:
        return search.breaking(self.problem, self.start, trials)
