"""Decides a claim."""

from pcdm_spec.notation import Amendment, Specification

from . import search
from .claim import Claim, Point, Status, Variants, Verdict
from .deduction import Deduction
from .problem import Problem

_FIRST_TRY_SECONDS = 1


def decide(claim: Claim, variants: Variants, start: Point, *, seconds: float = 10) -> Verdict:
    """Proves the claim, refutes it with a dataset near `start`, or says why it could do neither.

    `seconds` limits each question put to Z3.
    """
    problem = Problem(claim, specification_for(claim, variants))
    applied = {amendment.name for amendment in problem.spec.amendments}
    expected: Status = "refuted" if applied.intersection(claim.fails_under) else claim.expect

    start = search.completed(start, problem.spec)
    figures = search.witness(problem, start, seconds)
    if figures is None:  # anything follows from assumptions that cannot hold
        return Verdict(
            claim, "unknown", expected, "No dataset was found that meets the assumptions."
        )

    def refutation(*, nearby: bool) -> Verdict | None:
        found = search.counterexample(problem, start, figures, seconds, nearby=nearby)
        return Verdict(claim, "refuted", expected, counterexample=found) if found else None

    if refuted := refutation(nearby=expected == "refuted"):
        return refuted
    # A false claim sends Z3 into ever larger slices, so it gets its full time only after a search.
    deduction = Deduction(problem, min(seconds, _FIRST_TRY_SECONDS))
    failure = deduction.first_failure()
    if failure is not None and expected != "refuted" and (refuted := refutation(nearby=True)):
        return refuted
    if failure is not None and deduction.timeouts and seconds > _FIRST_TRY_SECONDS:
        deduction = Deduction(problem, seconds)
        failure = deduction.first_failure()
    if failure is None:
        how = " and ".join(f"{count} by {tool}" for tool, count in sorted(deduction.tally.items()))
        return Verdict(claim, "proved", expected, f"Steps: {how}.")
    cause = "Z3 ran out of time on" if deduction.timeouts else "There is no proof of"
    return Verdict(claim, "unknown", expected, f"{cause} {failure}, and no counterexample.")


def specification_for(claim: Claim, variants: Variants) -> Specification:
    spec = variants(claim.read, claim.capex)
    return spec.amended(Amendment(claim.name, claim.statement, claim.adds)) if claim.adds else spec
