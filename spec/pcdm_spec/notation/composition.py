"""Puts one amendment's version of a quantity on top of what others have made of it.

An amendment is written against a declaration, which its `lineage` records. What it changed from
that is carried over to the quantity as it now stands, as in a three-way merge of two edits.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from itertools import pairwise
from typing import Any, NamedTuple

from . import terms as t
from .amendments import Amendment
from .errors import SpecificationError
from .expansion import Expander
from .node import Node, walk
from .quantities import Formula, Quantity
from .tables import Table

_AS_IT_STANDS = t.Figure("the formula as it stands")
# These say how a quantity came to be, or are merged in a way of their own.
_APART = ("lineage", "amended_by", "meaning", "expression")


class Version(NamedTuple):
    """A version of a quantity: what an amendment declared, and the quantity that resulted."""

    amendment: Amendment
    declared: Quantity
    result: Quantity


class Tables(NamedTuple):
    """The tables before an amendment, and as it leaves them."""

    before: Mapping[str, Table]
    after: Mapping[str, Table]


def composed(new: Quantity, history: Sequence[Version]) -> Quantity:
    """Apply the change that a new version makes to the quantity as it now stands."""
    current = history[-1].result
    base, _ = _base_of(new, history)
    if base is None or are_alike(base, current):
        return new
    changes = {name: value for name, value in _parts(new).items() if value != getattr(base, name)}
    cited = (*current.amended_by, *new.amended_by[len(base.amended_by) :])
    changes |= {"meaning": current.meaning if new.meaning == base.meaning else new.meaning}
    if isinstance(new, Formula) and isinstance(base, Formula) and isinstance(current, Formula):
        body = with_part(new.body, base.body, current.body)
        if builds_on(new.body, base.body):
            added = new.meaning.removeprefix(base.meaning).strip()
            changes["meaning"] = f"{current.meaning.removesuffix(added).strip()} {added}".strip()
        else:
            cited = new.amended_by
        changes["expression"] = body
    return replace(current, amended_by=cited, **changes)


def standing_in(new: Quantity, history: Sequence[Version]) -> t.Term | None:
    """Return the very term that stands for the earlier formula in the result of `composed`."""
    current, (base, _) = history[-1].result, _base_of(new, history)
    if not (isinstance(base, Formula) and isinstance(current, Formula)):
        return None
    return base.body if are_alike(base, current) else current.body


def discarded(
    new: Quantity, history: Sequence[Version], tables: Tables, besides: Amendment | None = None
) -> Iterator[Amendment]:
    """The amendments, `besides` one, that made a change which the new version would undo."""
    base, seen = _base_of(new, history)
    if base is None:
        if not are_alike(new, history[-1].result):
            yield from (each.amendment for each in history[seen:] if each.amendment is not besides)
        return
    own = {name: value for name, value in _parts(new).items() if value != getattr(base, name)}
    for earlier, later in pairwise(history[seen:]):
        was, became = earlier.result, later.result
        if later.amendment is besides:
            continue
        if any(getattr(was, n, None) != getattr(became, n, None) != v for n, v in own.items()):
            yield later.amendment
        elif isinstance(new, Formula) and isinstance(base, Formula):
            body = with_part(new.body, base.body, _AS_IT_STANDS)
            if not _is_written_for(body, later) and _loses_a_row(body, was, became, tables):
                yield later.amendment


def overwrites_its_own(
    new: Quantity, amendment: Amendment, history: Sequence[Version], tables: Tables
) -> bool:
    """Return whether a new version undoes a change that the same amendment has just made.

    It may make an exception: replace some of the rows that were changed, and touch no others.
    """
    base, _ = _base_of(new, history)
    if not (isinstance(new, Formula) and isinstance(base, Formula)):
        return amendment in discarded(new, history, tables)
    body, expander = with_part(new.body, base.body, _AS_IT_STANDS), Expander(tables.after, {}, {})
    try:
        rows = list(expander.bindings(new.over, new.where))
        ours = [expander.branch(body, row) for row in rows]
        replaced = {n for n, term in enumerate(ours) if not builds_on(term, _AS_IT_STANDS)}
        for place, version in enumerate(history if replaced else ()):
            if version.amendment is not amendment or not isinstance(version.result, Formula):
                continue
            was = history[place - 1].result if place else None
            theirs = [expander.branch(version.result.body, row) for row in rows]
            changed = {
                n
                for n, row in enumerate(rows)
                if not isinstance(was, Formula) or expander.branch(was.body, row) != theirs[n]
            }
            is_lost = any(ours[n] != theirs[n] for n in changed & replaced)
            if is_lost and not replaced < changed:
                return True
    except SpecificationError:  # a faulty label or case, which is reported once all is assembled
        return False
    return False


def _base_of(new: Quantity, history: Sequence[Version]) -> tuple[Quantity | None, int]:
    """The version that its author started from, and that version's place in the history."""
    if type(new) is not type(history[-1].result):
        return None, 0
    ancestors = [each for each in new.lineage.versions[:-1] if each.name == new.name]
    for ancestor in reversed(ancestors):
        for place, version in reversed(list(enumerate(history))):
            if are_alike(ancestor, version.declared) or are_alike(ancestor, version.result):
                return ancestor, place
        if ancestor.lineage.is_option:  # of another reading than the one in use
            return ancestor, 0
    return (ancestors[0] if ancestors else None), 0


def _is_written_for(body: t.Term, version: Version) -> bool:
    """Return whether an expression uses a quantity that another amendment added to the formula."""
    if not isinstance(version.result, Formula):
        return False
    brought = {
        item.name
        for item in version.amendment.declarations
        if isinstance(item, Quantity) and len(item.lineage.versions) == 1
    }
    return not brought.isdisjoint(
        set(t.quantities_in(body)) & set(t.quantities_in(version.result.body))
    )


def _loses_a_row(body: t.Term, was: Quantity, became: Quantity, tables: Tables) -> bool:
    """Whether some row that changed between two versions is now calculated with no regard to it."""
    if not (isinstance(was, Formula) and isinstance(became, Formula)):
        return False
    old, new = (Expander(each, {}, {}) for each in tables)
    try:
        for row in old.bindings(became.over, became.where):
            ours = new.branch(body, row)
            if not builds_on(ours, _AS_IT_STANDS):
                theirs = old.branch(became.body, row)
                if theirs not in (ours, old.branch(was.body, row)):
                    return True
    except SpecificationError:  # a faulty label or case, which is reported once all is assembled
        return False
    return False


def _parts(quantity: Quantity) -> dict[str, Any]:
    return {f.name: getattr(quantity, f.name) for f in fields(quantity) if f.name not in _APART}


def are_alike(one: Quantity, other: Quantity) -> bool:
    """Return whether two versions of a quantity say the same thing."""
    if isinstance(one, Formula) and isinstance(other, Formula) and one.body != other.body:
        return False
    return type(one) is type(other) and _parts(one) == _parts(other)


def builds_on(term: t.Term, body: t.Term) -> bool:
    """Return whether a term contains this very expression, and not merely an equal one."""
    return any(part is body for part in walk(term))


def with_part(term: t.Term, old: t.Term, new: t.Term) -> t.Term:
    """Replace a part of a term. It goes by identity, so an equal expression is left alone."""
    if term is old:
        return new
    if not builds_on(term, old):
        return term
    parts = (with_part(p, old, new) if isinstance(p, t.Term) else p for p in term.args)
    return Node.__new__(type(term), *parts)
