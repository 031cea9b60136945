"""Decides a claim."""

from collections import Counter
from dataclasses import replace

from . import search
from .claim import Claim, Counterexample, Point, Status, Variants, Verdict
from .deduction import Deduction
from .problem import Problem
from .trials import varied
from .variants import problems

_FIRST_TRY_SECONDS = 1

INTERNAL_ERROR = (
    "Internal error: the prover found a proof, but exact evaluation breaks the claim. "
    "Please report this."
)


def decide(claim: Claim, variants: Variants, start: Point, *, seconds: float = 10) -> Verdict:
    """Proves the claim, refutes it with a dataset near `start`, or says why it could do neither.

    `seconds` limits each question put to Z3.
    """
    verdicts: list[Verdict] = []
    found = problems(claim, variants)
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

    found = search.breaking(problem, start, [figures])
    if not found and expected == "refuted":
        found = search.breaking(problem, start, search.nearby(problem, figures, seconds))
    if found:
        return verdict("refuted", found=found)
    # A false claim sends Z3 into ever larger slices, so it gets its full time only after a search.
    deduction = Deduction(problem, min(seconds, _FIRST_TRY_SECONDS))
    failure = deduction.first_failure()
    if failure is not None and expected != "refuted":
        found = search.breaking(problem, start, search.nearby(problem, figures, seconds, failure))
    found = found or search.breaking(problem, start, varied(problem, figures))
    if found and failure is None:
        return verdict("unknown", INTERNAL_ERROR, found)
    if found:
        return verdict("refuted", found=found)
    if failure is not None and deduction.timeouts and seconds > _FIRST_TRY_SECONDS:
        deduction = Deduction(problem, seconds)
        failure = deduction.first_failure()
    if failure is None:
        return verdict("proved", _how(deduction.tally))
    cause = "Z3 ran out of time on" if deduction.timeouts else "There is no proof of"
    return verdict("unknown", f"{cause} {failure}, and no counterexample.")


def _how(tally: Counter[str]) -> str:
    return f"Steps: {' and '.join(f'{count} by {tool}' for tool, count in sorted(tally.items()))}."
