"""Checks units with pint, for scale as well as dimension."""

from collections.abc import Iterable, Mapping
from typing import cast

from . import terms as t
from .errors import SpecificationError
from .quantities import Formula, Quantity
from .units import Unit, factor, fraction, unit_text


def check_formula(formula: Formula, quantities: Mapping[str, Quantity]) -> None:
    """Refuse a formula whose expression is not in its declared unit."""
    found = unit_of(formula.body, quantities)
    if found is not None and factor(found, formula.unit) != 1:
        raise SpecificationError(
            f"it is declared in {unit_text(formula.unit)}, "
            f"but its expression gives {unit_text(found)}."
        )


def unit_of(term: t.Term, quantities: Mapping[str, Quantity]) -> Unit | None:
    """Return a term's unit, checking its parts. None stands for zero, which suits every unit."""
    match term:
        case t.Conversion():
            source, target = term.units
            return cast(Unit, target / source)
        case t.Amount():
            return term.unit
        case t.Constant(value):
            return fraction if value else None
        case t.Lookup():
            return fraction
        case t.Ref() | t.Figure():
            return quantities[term.quantity].unit
        case t.Times(left, right) | t.Over(left, right):
            first, second = unit_of(left, quantities), unit_of(right, quantities)
            if first is None or (second is None and isinstance(term, t.Times)):
                return None
            if second is None:  # dividing by zero does not excuse the dividend's unit
                return first
            return cast(Unit, first * second if isinstance(term, t.Times) else first / second)
        case t.OverRows(body):
            return unit_of(body, quantities)
        case t.Cases(branches):
            return _common_unit((branch for _, branch in branches), quantities)
        case t.Plus() | t.Minus() | t.Min() | t.Max() | t.Total():
            return _common_unit(term.args, quantities)
    raise SpecificationError(f"the unit of {term} is not known.")


def _common_unit(terms: Iterable[t.Term], quantities: Mapping[str, Quantity]) -> Unit | None:
    known = [(term, unit) for term in terms if (unit := unit_of(term, quantities)) is not None]
    for term, unit in known[1:]:
        first, expected = known[0]
        if factor(unit, expected) != 1:
            raise SpecificationError(
                f"it mixes {unit_text(expected)} ({first}) with {unit_text(unit)} ({term})."
            )
    return known[0][1] if known else None
