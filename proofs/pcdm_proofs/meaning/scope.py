"""The specifications that a claim is about."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from pcdm_spec.notation import (
    Amendment,
    Formula,
    Quantity,
    Rerun,
    Specification,
    SpecificationError,
    Table,
)
from pcdm_spec.notation.quantities import Proviso
from pcdm_spec.notation.tables import Row
from pcdm_spec.notation.terms import quantities_in

from ..claim import Claim, Variants
from .interval import Interval
from .problem import Problem


class Scope(NamedTuple):
    """A dataset, or ranges around one. Inputs that it lacks may take any value."""

    capex: str
    box: Mapping[str, Interval]


def problems(claim: Claim, variants: Variants, scope: Scope | None = None) -> list[Problem]:
    """The claim under each form of capex that it is about."""
    if scope:
        if claim.capex not in ("both", scope.capex):
            raise SpecificationError(
                f"The claim {claim.name} is about another form of net capex than the dataset's."
            )
        spec = extended(variants(claim.read, scope.capex), claim).given(scope.box)
        return [Problem(claim, spec, scope.capex, scope.box)]
    forms = ["full", "totals"] if claim.capex == "both" else [claim.capex]
    specs = {form: variants(claim.read, form) for form in forms}
    in_some = {name for spec in specs.values() for name in spec.quantities}
    fitting = [f for f in forms if _named(claim, f) & in_some <= specs[f].quantities.keys()]
    # If no form has them all, the first says which figure it lacks.
    return [Problem(claim, extended(specs[form], claim), form) for form in fitting or forms[:1]]


def additions(claim: Claim) -> Amendment:
    """Return the quantities that a claim adds, as an amendment."""
    return Amendment(claim.name, claim.statement, tuple(claim.adds), interprets=True)


def _named(claim: Claim, form: str) -> set[str]:
    made = (a.condition for a in claim.assuming if a.capex in ("both", form))
    bodies = (added.body for added in claim.adds if isinstance(added, Formula))
    reruns = [added for added in claim.adds if isinstance(added, Rerun)]
    return {
        *(name for node in (claim.holds, *made, *bodies) for name in quantities_in(node)),
        *(quantity.name for rerun in reruns for quantity in (*rerun.swaps, *rerun.up_to)),
    }


def extended(spec: Specification, claim: Claim) -> Specification:
    """Add a claim's own quantities to a specification, refusing any that change the method."""
    if not claim.adds:
        return spec
    for added in claim.adds:
        if changed := _changed_by(added, spec):
            raise SpecificationError(
                f"The claim {claim.name} adds something that would replace the method's own "
                f"{changed}, so it would not be about the method. Use another name, or prove it "
                "under an amendment."
            )
    names = Counter(q.name for q in dict.fromkeys(claim.adds) if isinstance(q, Quantity))
    if twice := [name for name, count in names.items() if count > 1]:
        raise SpecificationError(f"The claim {claim.name} adds two quantities called {twice[0]}.")
    return spec.amended(additions(claim))


def _changed_by(added: object, spec: Specification) -> str:
    match added:
        case Quantity() if spec.quantities.get(added.name, added) is not added:
            return added.name
        case Table() if spec.tables.get(added.name, added) is not added:
            return added.name
        case Row() if added.table in spec.tables:
            return added.table
        case Proviso() if added.formula in spec.quantities:
            return added.formula
    return ""
