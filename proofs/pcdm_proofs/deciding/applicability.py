"""Whether what is proved of a claim applies to one dataset."""

from typing import NamedTuple

from pcdm_spec.notation.terms import names_in

from ..claim import Claim, Point, Variants
from ..meaning.exact import Figures, is_met
from ..meaning.scope import problems


class Applicability(NamedTuple):
    """The answer to whether a dataset meets a claim's assumptions.

    `is_met` is None if the dataset cannot say. `reasons` are the obstacles, in words.
    """

    is_met: bool | None
    reasons: tuple[str, ...] = ()


def applicability(claim: Claim, variants: Variants, capex: str, inputs: Point) -> Applicability:
    """Decide whether a dataset meets a claim's assumptions.

    Any assumption about an input that the claim itself adds is ignored.
    """
    problem = next((p for p in problems(claim, variants) if p.capex == capex), None)
    if problem is None:
        return Applicability(None, ("The claim is about another form of net capex.",))
    own = variants(claim.read, capex).steps
    spec = problem.spec
    if given := [n for n, s in problem.steps.items() if s.expression is not None and n in inputs]:
        return Applicability(None, (f"The dataset gives {given[0]} in place of its formula.",))
    figures = Figures(spec.steps, inputs)
    unmet, untold = [], []
    for assumption in (a for a in claim.assuming if a.capex in ("both", capex)):
        parts = problem.written_out(assumption.condition)
        for part in (part for part in parts if not is_met(part, figures)):
            behind = spec.upstream(names_in(part))
            absent = sorted(
                n for n in behind if spec.steps[n].expression is None and n not in inputs
            )
            if not absent:
                unmet.append(f"{assumption.statement} ({part} does not hold.)")
                break
            if not own.keys() >= set(absent):
                break
            untold.append(f"The dataset lacks {absent[0]}.")
    if unmet:
        return Applicability(False, tuple(dict.fromkeys(unmet)))
    if untold:
        return Applicability(None, (untold[0],))
    return Applicability(True)
