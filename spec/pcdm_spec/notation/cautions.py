"""Cautions that are read from a formula, so that none can outlive what it is about."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple, TypeAlias

from . import terms as t
from .conditions import ALWAYS, All, AnyOf, Condition, Some
from .expansion import Expander
from .indices import Index
from .node import walk
from .printing import number_text
from .quantities import Caution, Feature, Formula, Quantity
from .sources import Source, proposal
from .units import fraction

Versions: TypeAlias = Mapping[str, Sequence[Quantity]]  # each as an amendment declared it

_ALONE = Expander({}, {}, {})  # for looking at one formula, and at none that it uses
_VERBS = {"cap": "binds", "floor": "acts"}


class _Case(NamedTuple):
    """One situation that a caution warns of.

    `event` is a cap or floor acting, or a divisor being negative. `subject` is which one.
    """

    subject: t.Term
    event: Condition
    in_its_rows: Condition


def when_capped(formula: Formula, name: str, message: str) -> Caution:
    """Return a caution that applies wherever a cap in the formula acts."""
    return _following(Feature("cap", formula), name, message)


def when_floored(formula: Formula, name: str, message: str) -> Caution:
    """Return a caution that applies wherever a floor in the formula acts."""
    return _following(Feature("floor", formula), name, message)


def when_divisor_negative(formula: Formula, name: str, message: str) -> Caution:
    """Return a caution that applies wherever the formula's divisor is negative."""
    return _following(Feature("divisor", formula), name, message)


def sides_of(limit: t.Min | t.Max, quantities: Mapping[str, Quantity]) -> tuple[t.Term, t.Term]:
    """Return what a cap or floor limits, and its bound, which is the side with less behind it."""
    if isinstance(limit.right, t.Constant):
        return limit.left, limit.right
    if len(_behind(limit.left, quantities)) < len(_behind(limit.right, quantities)):
        return limit.right, limit.left
    return limit.left, limit.right


def as_declared(caution: Caution) -> Caution:
    """Return a caution, detached from its formula if it was given a condition of its own."""
    if caution.follows and caution.when != _condition(caution.follows, _ALONE):
        return replace(caution, follows=None)
    return caution


def up_to_date(
    cautions: Mapping[str, Caution], method: Expander, versions: Versions
) -> dict[str, Caution]:
    """Restate the cautions for the current formulas, and add one for each new cap or floor."""
    found = {name: _restated(caution, method, versions) for name, caution in cautions.items()}
    followed = {(c.follows.kind, c.follows.formula.name) for c in found.values() if c.follows}
    for formula in method.quantities.values():
        if isinstance(formula, Formula) and formula.result:
            for feature in (Feature("cap", formula), Feature("floor", formula)):
                kind = feature.kind
                if (kind, formula.name) not in followed and any(_cases(feature, method)):
                    name = f"{formula.name.replace('_', '-')}-{kind}-{_VERBS[kind]}"
                    message = f"{_message(feature, method)} in {formula.name}"
                    caution = _restated(_following(feature, name, message), method, versions)
                    source = _credit(feature, set(), versions)
                    found.setdefault(name, replace(caution, message=message, source=source))
    return found


def _following(feature: Feature, name: str, message: str) -> Caution:
    when = _condition(feature, _ALONE)
    return Caution(name, message, when=when, source=feature.formula.source, follows=feature)


def _restated(caution: Caution, method: Expander, versions: Versions) -> Caution:
    if caution.follows is None:
        return caution
    formula = method.quantities.get(caution.follows.formula.name)
    if not isinstance(formula, Formula):  # it is gone, or is now an input
        return replace(caution, when=AnyOf())
    feature = caution.follows._replace(formula=formula)
    restated = replace(caution, when=_condition(feature, method), follows=feature)
    declared = _subjects(caution.follows, _ALONE)
    if _subjects(feature, method) == declared:
        return restated
    message = _message(feature, method)
    if not formula.result:
        message += f" in {formula.name}"
    return replace(restated, message=message, source=_credit(feature, declared, versions))


def _credit(feature: Feature, known: set[t.Term], versions: Versions) -> Source:
    """Return the source of the change that brought in a cap, a floor or a divisor."""
    formula = feature.formula
    sources = (formula.source, *formula.amended_by)
    makers = {
        source: None
        for each in versions.get(formula.name, ())
        if isinstance(each, Formula) and (source := (each.source, *each.amended_by)[-1]) in sources
        if _subjects(feature._replace(formula=each), _ALONE) - known
    }
    if len(makers) > 1 and all(each.origin == "proposal" for each in makers):
        return proposal(" or ".join(each.change for each in makers))
    return [sources[-1], *makers][-1]


def _message(feature: Feature, method: Expander) -> str:
    if feature.kind == "divisor":
        return "A divisor is below zero"
    size = ""
    match list(_subjects(feature, method)):
        case [t.Constant(value)] if feature.formula.unit == fraction:
            size = f"{number_text(value * 100)}% "
    return f"The {size}{feature.kind} {_VERBS[feature.kind]}"


def _subjects(feature: Feature, method: Expander) -> set[t.Term]:
    return {case.subject for case in _cases(feature, method)}


def _condition(feature: Feature, method: Expander) -> Condition:
    cases = list(_cases(feature, method))
    if feature.kind == "divisor" and len({case.event for case in cases}) == 1:
        return cases[0].event  # every row that divides does so alike
    parts = list(dict.fromkeys(case.in_its_rows for case in cases))
    return parts[0] if len(parts) == 1 else AnyOf(*parts)


def _cases(feature: Feature, method: Expander) -> Iterator[_Case]:
    """Yield the cases of a formula, and of each of its steps for the rows that come through it."""
    formula = feature.formula
    yield from _cases_in(formula.body, formula.where, feature, method)
    steps = [q for q in method.quantities.values() if isinstance(q, Formula) and q.step_of]
    reached = _rows_through(formula, method) if steps else {}
    for step in (each for each in steps if each.name in reached):
        if feature.kind == "divisor" and step.step_of != formula.name:
            continue
        rows = (All(*map(Index.is_, step.over, labels)) for labels in reached[step.name])
        is_whole = len(reached[step.name]) == len(list(method.bindings(step.over)))
        yield from _cases_in(step.body, ALWAYS if is_whole else AnyOf(*rows), feature, method)


def _rows_through(formula: Formula, method: Expander) -> dict[str, list[tuple[str, ...]]]:
    """Map each formula with the same rows to those rows in which this one uses it."""
    found: dict[str, list[tuple[str, ...]]] = {}
    for row in method.bindings(formula.over, formula.where):
        waiting, seen = [formula], {formula.name}
        while waiting:
            for part in walk(method.branch(waiting.pop().body, row)):
                if (earlier := _same_rows(part, formula, method)) and earlier.name not in seen:
                    seen.add(earlier.name)
                    waiting.append(earlier)
                    found.setdefault(earlier.name, []).append(tuple(row.values()))
    return found


def _same_rows(term: object, formula: Formula, method: Expander) -> Formula | None:
    """The formula that the term refers to, if it is an earlier stage of this one's own row."""
    if not isinstance(term, t.Ref):
        return None
    if not isinstance(earlier := method.quantities.get(term.name), Formula):
        return None
    is_alike = earlier.over == term.subscripts == formula.over
    return earlier if is_alike and (earlier.over or earlier.step_of) else None


def _cases_in(term: t.Term, where: Condition, of: Feature, method: Expander) -> Iterator[_Case]:
    inner = (
        c for part, rows in _parts(term, of, method) for c in _cases_in(part, rows, of, method)
    )
    for case in chain(_own_cases(term, of, method), inner):
        yield case if where == ALWAYS else case._replace(in_its_rows=All(where, case.in_its_rows))


def _own_cases(term: t.Term, of: Feature, method: Expander) -> Iterator[_Case]:
    match term:
        case t.Min() if of.kind == "cap":
            free, bound = sides_of(term, method.quantities)
            yield _Case(bound, free > bound, free > bound)
        case t.Max() if of.kind == "floor" and not t.is_absolute(term):
            free, bound = sides_of(term, method.quantities)
            yield _Case(bound, free < bound, free < bound)
        case t.Over(_, divisor) if of.kind == "divisor" and t.names_in(divisor):
            yield _Case(divisor, divisor < 0, divisor < 0)
        case t.OverRows(body, index, where):
            for case in _cases_in(body, where, of, method):
                within = Some(index, case.in_its_rows)
                yield _Case(case.subject, within, within)


def _parts(term: t.Term, of: Feature, method: Expander) -> Iterator[tuple[t.Term, Condition]]:
    """Yield the parts of a term to search next, each with the rows to which it applies."""
    match term:
        case t.Binary():
            yield from (
                (side, ALWAYS) for side in (term.args[:1] if t.is_absolute(term) else term.args)
            )
        case t.Cases(branches):
            for place, (rows, branch) in enumerate(branches):
                yield branch, All(*(~earlier for earlier, _ in branches[:place]), rows)
    # A cap may stand in a formula just before, which has the same rows.
    earlier = _same_rows(term, of.formula, method)
    if earlier and not earlier.step_of and of.kind != "divisor":
        yield earlier.body, earlier.where


def _behind(term: t.Term, quantities: Mapping[str, Quantity]) -> set[str]:
    found, waiting = set[str](), list(t.quantities_in(term))
    while waiting:
        name = waiting.pop()
        if name not in found and isinstance(formula := quantities.get(name), Formula):
            waiting += t.quantities_in(formula.body)
        found.add(name)
    return found
