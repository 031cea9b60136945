"""Brings the parts of a condition to one scale, so that no verdict hangs on a choice of unit.

A formula must be written in like units. A condition need only be in like dimensions.
"""

from collections.abc import Mapping, Sequence
from typing import cast

from . import terms as t
from .conditions import Comparison, Condition, Connective, Quantified
from .errors import SpecificationError
from .node import Node
from .quantities import Quantity
from .unit_check import unit_of
from .units import Unit, factor, registry, unit_text, usual_unit


def in_like_units(condition: Condition, quantities: Mapping[str, Quantity]) -> Condition:
    """Put both sides of each comparison in one unit. A bare number takes the other's."""
    match condition:
        case Comparison(sign, left, right):
            sides = [rescaled(side, quantities) for side in (left, right)]
            if t.Constant in (type(left), type(right)):
                return Comparison(sign, *(in_usual_unit(side, quantities) for side in sides))
            return Comparison(sign, *_alike(sides, quantities))
        case Quantified(index, body):
            return type(condition)(index, in_like_units(body, quantities))
        case Connective() if condition.args:
            return type(condition)(*(in_like_units(part, quantities) for part in condition.args))
    return condition


def rescaled(term: t.Term, quantities: Mapping[str, Quantity]) -> t.Term:
    """Put each constant in its usual unit, and whatever is added or compared in one unit."""
    if isinstance(term, t.Amount):
        return in_usual_unit(term, quantities)
    places = [place for place, part in enumerate(term.args) if isinstance(part, t.Term)]
    parts = [rescaled(term.args[place], quantities) for place in places]
    if not isinstance(term, t.Times | t.Over):
        parts = _alike(parts, quantities)
    changed = dict(zip(places, parts, strict=True))
    if all(part is term.args[place] for place, part in changed.items()):
        return term
    return Node.__new__(type(term), *(changed.get(n, part) for n, part in enumerate(term.args)))


def in_usual_unit(term: t.Term, quantities: Mapping[str, Quantity]) -> t.Term:
    """Convert a term to its usual unit. A lone figure keeps its declared unit."""
    unit = unit_of(term, quantities)
    if unit is None or isinstance(term, t.Ref | t.Figure):
        return term
    declared = (quantities[name].unit for name in t.quantities_in(term))
    if any(factor(unit, each) == 1 for each in declared):
        return term
    return converted(term, unit, usual_unit(unit, of_a_constant=isinstance(term, t.Amount)))


def _alike(terms: Sequence[t.Term], quantities: Mapping[str, Quantity]) -> list[t.Term]:
    units = [unit_of(term, quantities) for term in terms]
    known = [(term, unit) for term, unit in zip(terms, units, strict=True) if unit is not None]
    if all(factor(unit, known[0][1]) == 1 for _, unit in known):
        return list(terms)
    first, expected = known[0]
    for term, unit in known:
        if factor(unit, expected) is None:
            raise SpecificationError(
                f"it mixes {unit_text(expected)} ({first}) with {unit_text(unit)} ({term})."
            )
    leader = next((term for term, _ in known if t.names_in(term)), first)
    target = cast(Unit, unit_of(in_usual_unit(leader, quantities), quantities))
    return [
        term if unit is None else converted(term, unit, target)
        for term, unit in zip(terms, units, strict=True)
    ]


def converted(term: t.Term, unit: Unit, target: Unit) -> t.Term:
    """Convert a term from one unit to another of the same kind."""
    scale = factor(unit, target)
    assert scale is not None
    if scale == 1:
        return term
    if isinstance(term, t.Constant):
        return t.as_term(registry.Quantity(term.value * scale, target))
    return term * t.conversion(unit, target)
