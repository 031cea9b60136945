"""Keeps a formula short however often proposals build on it.

The first change to a formula has the method's own expression written into it. A later one that
builds on a changed row refers to a named step instead, so no change copies another.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from . import terms as t
from .composition import Version, builds_on, standing_in, with_part
from .conditions import ALWAYS, Condition, Is, conjuncts
from .indices import Index, Label
from .node import walk
from .quantities import Formula, Quantity

_Branch = tuple[Condition, t.Term]


def in_steps(new: Quantity, result: Quantity, history: Sequence[Version]) -> list[Quantity]:
    """Return the `result` of adding a `new` version to the history, after any step it needs."""
    current = history[-1].result
    changes = sum(_is_proposed(each.result) for each in history[1:])
    if not (changes and _is_proposed(current)):
        return [result]
    plain, standing = history[-1 - changes].result, standing_in(new, history)
    if not (isinstance(result, Formula) and isinstance(current, Formula) and standing is not None):
        return [result]
    if result.body is standing or (result.over, result.where) != (current.over, current.where):
        return [result]
    unamended = plain.body if isinstance(plain, Formula) else None
    rows, term, others = _split(result.body, standing, _branches(current.body, unamended))
    if any(isinstance(part, t.OverRows) and builds_on(part, standing) for part in walk(term)):
        return [result]  # it takes the formula for other rows than its own
    steps = []
    if builds_on(term, standing):
        earlier = _joined(list(_reached(_branches(current.body, unamended), rows)))
        if earlier != unamended:
            steps.append(_step(current, changes + 1, rows, earlier))
        term = with_part(term, standing, steps[0].as_term() if steps else earlier)
    kept = [(when, then) for when, then in others if not _covers(rows, when)]
    return [*steps, replace(result, expression=_joined([(rows, term), *kept]))]


def _is_proposed(quantity: Quantity) -> bool:
    return any(each.origin == "proposal" for each in (quantity.source, *quantity.amended_by))


def _split(
    body: t.Term, standing: t.Term, earlier: list[_Branch]
) -> tuple[Condition, t.Term, list[_Branch]]:
    """The rows that a change is for, its expression for those, and the cases for all others."""
    if isinstance(body, t.Cases) and len(body.branches) == 2:
        (rows, term), (rest, otherwise) = body.branches
        if rest == ALWAYS and otherwise is standing:
            return rows, term, earlier
    return ALWAYS, body, []


def _branches(body: t.Term, unamended: t.Term | None) -> list[_Branch]:
    return body.branches if isinstance(body, t.Cases) and body != unamended else [(ALWAYS, body)]


def _joined(branches: Sequence[_Branch]) -> t.Term:
    return branches[0][1] if branches[0][0] == ALWAYS else t.cases(*branches)


def _reached(branches: Sequence[_Branch], rows: Condition) -> Iterator[_Branch]:
    """The cases that these rows may take."""
    for when, then in branches:
        if _covers(when, rows):
            yield ALWAYS, then
            return
        ours, theirs = _labels(rows), _labels(when)
        if all(ours[index] & theirs[index] for index in ours.keys() & theirs.keys()):
            yield when, then


def _covers(wider: Condition, rows: Condition) -> bool:
    """Return whether `wider` holds for all these rows, however the tables are later changed."""
    return set(conjuncts(wider)) <= set(conjuncts(rows))


def _labels(condition: Condition) -> dict[Index, set[object]]:
    """Map each index that the condition ties to certain labels to those labels."""
    return {
        part.subject: set(part.options)
        for part in conjuncts(condition)
        if isinstance(part, Is) and isinstance(part.subject, Index)
        if all(isinstance(each, Label) for each in part.options)
    }


def _step(formula: Formula, number: int, rows: Condition, expression: t.Term) -> Formula:
    return Formula(
        f"{formula.name}_before_change_{number}",
        f"{formula.title}, before change {number}",
        symbol=f"{{{formula.symbol}}}^{{({number})}}",
        unit=formula.unit,
        over=formula.over,
        where=formula.where if rows == ALWAYS else formula.where & rows,
        source=(formula.source, *formula.amended_by)[-1],
        meaning="The figure as the earlier changes leave it.",
        expression=expression,
        step_of=formula.name,
    )
