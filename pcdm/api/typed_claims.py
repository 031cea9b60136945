"""Makes a claim out of typed conditions."""

from collections.abc import Sequence
from dataclasses import replace

from pcdm_proofs.claim import Assumption, Claim
from pcdm_proofs.second_run import SecondRun
from pcdm_spec.notation import Specification
from pcdm_spec.notation.terms import quantities_in

from ..asking.conditions import as_read, condition_from
from ..errors import InputError, within
from ..names import matching, suggestion
from ..selection import as_input_error
from ..wording import briefly, quoted
from .models import Model

NO_CHANGE = "after(discount) = discount"


def typed_claim(
    model: Model,
    holds: str,
    assuming: Sequence[str] = (),
    doubling: Sequence[str] = (),
    raising: Sequence[str] = (),
    *,
    capex: str | None = None,
    name: str = "claim",
) -> Claim:
    """Without a form of `capex`, it is about each form that has the figures named."""
    claims, errors = [], []
    for form in [capex] if capex else ["full", "totals"]:
        try:
            with as_input_error():
                spec = model.specification(form)
                claims.append((form, *_claim(spec, name, holds, assuming, doubling, raising)))
        except InputError as error:
            errors.append(error)
    if not claims:
        raise errors[0]
    form, claim, changed = claims[0]
    # A pattern may pick other inputs in the other form, and that would be another claim.
    is_shared = len(claims) == 2 and claims[1][2] == changed
    return claim if is_shared else replace(claim, capex=form)


def _claim(
    spec: Specification,
    name: str,
    holds: str,
    assuming: Sequence[str],
    doubling: Sequence[str],
    raising: Sequence[str],
) -> tuple[Claim, list[str]]:
    doubled, raised = _inputs("--double", doubling, spec), _inputs("--raise", raising, spec)
    if both := [figure for figure in doubled if figure in raised]:
        raise InputError(f"{both[0]} cannot be both doubled and raised.")
    second = SecondRun(spec, doubled, raised) if doubled or raised else None
    with within("--claim"):
        condition = condition_from(holds, spec, second)
    if second and spec.quantities.keys() >= set(quantities_in(condition)):
        raise InputError("--claim says nothing of the second run. Name its figures as after(...).")
    with within("--assume"):
        made = [condition_from(text, spec, second) for text in assuming]
    changes = [
        f"{verb} {briefly(_by_quantity(names, spec), 6)}"
        for verb, names in (("doubling", doubled), ("raising", raised))
        if names
    ]
    statement = as_read(condition) + (f", after {' and '.join(changes)}." if changes else ".")
    assumptions = [Assumption(f"{as_read(each)}.", each) for each in made]
    claim = Claim(
        name,
        statement,
        holds=condition,
        assuming=[*assumptions, *(second.assumptions if second else ())],
        adds=second.adds if second else (),
    )
    return claim, [*doubled, *raised]


def _inputs(option: str, patterns: Sequence[str], spec: Specification) -> list[str]:
    names = [name for name, step in spec.steps.items() if step.expression is None]
    for pattern in patterns:
        if not matching(pattern, names):
            hint = suggestion(pattern, [*(quantity.name for quantity in spec.inputs), *names])
            raise InputError(f"{option} {quoted(pattern)}: no input matches.{hint}")
    return list(dict.fromkeys(name for pattern in patterns for name in matching(pattern, names)))


def _by_quantity(figures: Sequence[str], spec: Specification) -> list[str]:
    def shortest(figure: str) -> str:
        name = spec.steps[figure].quantity.name
        return name if all(step.name in figures for step in spec.steps_of(name)) else figure

    return list(dict.fromkeys(map(shortest, figures)))
