"""Cautions that are read from a formula, so that none can outlive what it is about."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from . import terms as t
from .conditions import ALWAYS, All, AnyOf, Condition, Some
from .printing import number_text
from .quantities import Caution, Feature, Formula, Quantity
from .sources import Source, proposal
from .units import fraction

Versions: TypeAlias = Mapping[str, Sequence[Quantity]]  # each as an amendment declared it

_VERBS = {"cap": "binds", "floor": "acts"}


class _Case(NamedTuple):
    """`event` is a cap or floor acting, or a divisor being negative. `subject` is which one."""

    subject: t.Term
    event: Condition
    in_its_rows: Condition


def when_capped(formula: Formula, name: str, message: str) -> Caution:
    return _following(Feature("cap", formula), name, message)


def when_floored(formula: Formula, name: str, message: str) -> Caution:
    return _following(Feature("floor", formula), name, message)


def when_divisor_negative(formula: Formula, name: str, message: str) -> Caution:
    return _following(Feature("divisor", formula), name, message)


def sides_of(limit: t.Min | t.Max, quantities: Mapping[str, Quantity]) -> tuple[t.Term, t.Term]:
    """What a cap or floor limits, and then its bound: the side with less behind it."""
    if isinstance(limit.right, t.Constant):
        return limit.left, limit.right
    if len(_behind(limit.left, quantities)) < len(_behind(limit.right, quantities)):
        return limit.right, limit.left
    return limit.left, limit.right


def as_declared(caution: Caution) -> Caution:
    """A copy that was given a condition of its own no longer follows the formula."""
    if caution.follows and caution.when != _condition(caution.follows, {}):
        return replace(caution, follows=None)
    return caution


def up_to_date(
    cautions: Mapping[str, Caution], quantities: Mapping[str, Quantity], versions: Versions
) -> dict[str, Caution]:
    """For the formulas as they now are, and with one for each cap or floor of any other result."""
    found = {name: _restated(caution, quantities, versions) for name, caution in cautions.items()}
    followed = {(c.follows.kind, c.follows.formula.name) for c in found.values() if c.follows}
    for formula in quantities.values():
        if isinstance(formula, Formula) and formula.result:
            for feature in (Feature("cap", formula), Feature("floor", formula)):
                kind = feature.kind
                if (kind, formula.name) not in followed and any(_cases(feature, quantities)):
                    name = f"{formula.name.replace('_', '-')}-{kind}-{_VERBS[kind]}"
                    message = f"{_message(feature, quantities)} in {formula.name}"
                    caution = _restated(_following(feature, name, message), quantities, versions)
                    source = _credit(feature, set(), versions)
                    found.setdefault(name, replace(caution, message=message, source=source))
    return found


def _following(feature: Feature, name: str, message: str) -> Caution:
    when = _condition(feature, {})
    return Caution(name, message, when=when, source=feature.formula.source, follows=feature)


def _restated(caution: Caution, quantities: Mapping[str, Quantity], versions: Versions) -> Caution:
    if caution.follows is None:
        return caution
    formula = quantities.get(caution.follows.formula.name)
    if not isinstance(formula, Formula):  # it is gone, or is now an input
        return replace(caution, when=AnyOf())
    feature = caution.follows._replace(formula=formula)
    restated = replace(caution, when=_condition(feature, quantities), follows=feature)
    declared = _subjects(caution.follows, {})
    if _subjects(feature, quantities) == declared:
        return restated
    message = _message(feature, quantities)
    if not formula.result:
        message += f" in {formula.name}"
    return replace(restated, message=message, source=_credit(feature, declared, versions))


def _credit(feature: Feature, known: set[t.Term], versions: Versions) -> Source:
    """The change that brought in the cap, floor or divisor, and not one that merely came later."""
    formula = feature.formula
    sources = (formula.source, *formula.amended_by)
    makers = {
        source: None
        for each in versions.get(formula.name, ())
        if isinstance(each, Formula) and (source := (each.source, *each.amended_by)[-1]) in sources
        if _subjects(feature._replace(formula=each), {}) - known
    }
    if len(makers) > 1 and all(each.origin == "proposal" for each in makers):
        return proposal(" or ".join(each.change for each in makers))
    return [sources[-1], *makers][-1]


def _message(feature: Feature, quantities: Mapping[str, Quantity]) -> str:
    if feature.kind == "divisor":
        return "A divisor is below zero"
    size = ""
    match list(_subjects(feature, quantities)):
        case [t.Constant(value)] if feature.formula.unit == fraction:
            size = f"{number_text(value * 100)}% "
    return f"The {size}{feature.kind} {_VERBS[feature.kind]}"


def _subjects(feature: Feature, quantities: Mapping[str, Quantity]) -> set[t.Term]:
    return {case.subject for case in _cases(feature, quantities)}


def _condition(feature: Feature, quantities: Mapping[str, Quantity]) -> Condition:
    cases = list(_cases(feature, quantities))
    if feature.kind == "divisor" and len({case.event for case in cases}) == 1:
        return cases[0].event  # every row that divides does so alike
    parts = list(dict.fromkeys(case.in_its_rows for case in cases))
    return parts[0] if len(parts) == 1 else AnyOf(*parts)


def _cases(feature: Feature, quantities: Mapping[str, Quantity]) -> Iterator[_Case]:
    return _cases_in(feature.formula.body, feature.formula.where, feature, quantities)


def _cases_in(
    start: t.Term, where: Condition, of: Feature, quantities: Mapping[str, Quantity]
) -> Iterator[_Case]:
    """It keeps its own stack, since a figure may have hundreds of steps."""
    first = start, _also((), where)
    waiting, seen = [first], {first}
    while waiting:
        term, premises = waiting.pop()
        for case in _own_cases(term, of, quantities):
            in_its_rows = All(*premises, case.in_its_rows) if premises else case.in_its_rows
            yield case._replace(in_its_rows=in_its_rows)
        parts = [(part, _also(premises, *rows)) for part, rows in _parts(term, of, quantities)]
        waiting += reversed([part for part in dict.fromkeys(parts) if part not in seen])
        seen.update(parts)


def _own_cases(term: t.Term, of: Feature, quantities: Mapping[str, Quantity]) -> Iterator[_Case]:
    match term:
        case t.Min() if of.kind == "cap":
            free, bound = sides_of(term, quantities)
            yield _Case(bound, free > bound, free > bound)
        case t.Max() if of.kind == "floor" and not t.is_absolute(term):
            free, bound = sides_of(term, quantities)
            yield _Case(bound, free < bound, free < bound)
        case t.Over(_, divisor) if of.kind == "divisor" and t.names_in(divisor):
            yield _Case(divisor, divisor < 0, divisor < 0)
        case t.Sum(body, index, where):
            for case in _cases_in(body, where, of, quantities):
                within = Some(index, case.in_its_rows)
                yield _Case(case.subject, within, within)


def _parts(
    term: t.Term, of: Feature, quantities: Mapping[str, Quantity]
) -> Iterator[tuple[t.Term, list[Condition]]]:
    """Where else to look, and for which rows."""
    match term:
        case t.Binary():
            yield from ((side, []) for side in term.args)
        case t.Cases(branches):
            for place, (rows, branch) in enumerate(branches):
                yield branch, [*(~earlier for earlier, _ in branches[:place]), rows]
        case t.Ref(name, subscripts) if isinstance(earlier := quantities.get(name), Formula):
            # A cap may also stand in any formula just before that has the same rows.
            may_have_it = earlier.step_of or (subscripts and of.kind != "divisor")
            if may_have_it and earlier.over == subscripts == of.formula.over:
                yield earlier.body, [earlier.where]


def _also(premises: tuple[Condition, ...], *more: Condition) -> tuple[Condition, ...]:
    return tuple(dict.fromkeys([*premises, *(each for each in more if each != ALWAYS)]))


def _behind(term: t.Term, quantities: Mapping[str, Quantity]) -> set[str]:
    found, waiting = set[str](), list(t.quantities_in(term))
    while waiting:
        name = waiting.pop()
        if name not in found and isinstance(formula := quantities.get(name), Formula):
            waiting += t.quantities_in(formula.body)
        found.add(name)
    return found
