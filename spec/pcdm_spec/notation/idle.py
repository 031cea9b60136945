"""Finds the parts of an amendment that can have no effect, whatever the data."""

from collections.abc import Iterator, Mapping

from . import conditions as c
from . import terms as t
from .amendments import Amendment
from .expansion import Binding, Expander
from .node import walk
from .quantities import Formula, Input, Proviso, Quantity, stated_name
from .specification import Specification

_STANDING = t.Figure("the formula as it stands")


def idle_parts(spec: Specification, amendment: Amendment) -> Iterator[str]:
    """Yield a clause about each part of an amendment that has no effect."""
    results = (step.name for f in spec.formulas if f.result for step in spec.steps_of(f.name))
    watched = (
        name
        for caution in spec.cautions.values()
        if caution in amendment.declarations
        for _, case in spec.cases_of(caution)
        for name in t.names_in(case)
    )
    needed = spec.upstream([*results, *watched])
    yield from (f"it leaves {what} as it was" for by, what in spec.unchanged if by is amendment)
    for item in amendment.declarations:
        if isinstance(item, Proviso) and item.formula in spec.quantities:
            own = t.cases((item.condition, item.expression), otherwise=_STANDING)
            yield from _idle_formula(spec, spec.quantities[item.formula], own, needed)
        elif isinstance(item, Formula) and item.name in spec.quantities and not item.step_of:
            yield from _idle_formula(spec, spec.quantities[item.name], _own_part(item), needed)
        elif isinstance(item, Input):
            name = stated_name(item.name)
            steps = spec.steps_of(name if name in spec.quantities else item.name)
            if needed.isdisjoint(step.name for step in steps):
                yield f"no result depends on {item.name}"


def _own_part(formula: Formula) -> t.Term:
    """Return a formula's expression, without the earlier formula that it was built on."""
    earlier = [each.body for each in formula.lineage.versions[:-1] if isinstance(each, Formula)]
    inherited = {part: _STANDING for part in walk(formula.body) if any(part is e for e in earlier)}
    own: t.Term = formula.body.xreplace(inherited)
    return own


def _idle_formula(
    spec: Specification, quantity: Quantity, own: t.Term, needed: set[str]
) -> Iterator[str]:
    met: set[tuple[t.Term, int]] = set()
    changed = []
    for step in spec.steps_of(quantity.name):
        row = dict(zip(quantity.over, step.labels, strict=True))
        met.update(_conditions_met(own, row, spec.expander))
        if spec.expander.branch(own, row) != _STANDING:
            changed.append(step.name)
    for part in dict.fromkeys(walk(own)):
        for place, condition in _conditions_of(part).items():
            if (part, place) not in met and condition != c.ALWAYS:
                yield f"in {quantity.name}, no row is left to meet '{condition}'"
    if changed and needed.isdisjoint(changed):
        is_whole = len(changed) == len(spec.steps_of(quantity.name))
        yield f"no result depends on {quantity.name if is_whole else ' or '.join(changed[:3])}"


def _conditions_of(part: object) -> Mapping[int, c.Condition]:
    if isinstance(part, t.Cases):
        return dict(enumerate(condition for condition, _ in part.branches))
    return {0: part.where} if isinstance(part, t.OverRows) else {}


def _conditions_met(term: t.Term, row: Binding, expander: Expander) -> Iterator[tuple[t.Term, int]]:
    """Each case that this row takes, and each sum that has a term for it."""
    match term:
        case t.Cases(branches):
            for place, (condition, branch) in enumerate(branches):
                if expander.holds(condition, row):
                    yield term, place
                    yield from _conditions_met(branch, row, expander)
                    return
        case t.OverRows(body, index, where):
            for inner in expander.bindings([index]):
                if expander.holds(where, {**row, **inner}):
                    yield term, 0
                    yield from _conditions_met(body, {**row, **inner}, expander)
        case t.Binary():
            for side in term.args:
                yield from _conditions_met(side, row, expander)
