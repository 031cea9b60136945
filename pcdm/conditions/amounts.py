"""Numbers and units in a typed question. No answer may hang on the unit that one is written in."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

from pcdm_spec.notation import Quantity
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.rescaling import in_usual_unit, rescaled
from pcdm_spec.notation.unit_check import unit_of
from pcdm_spec.notation.units import (
    GBP,
    SPELLINGS,
    Unit,
    factor,
    fraction,
    number,
    registry,
    unit_text,
)

from ..datasets.numbers import parse
from ..datasets.written_units import SCALES, unit_key
from ..errors import InputError

# A bare number is a Fraction. It takes the unit of whatever it is added to or compared with.
Side: TypeAlias = t.Term | Fraction
Known: TypeAlias = Mapping[str, Quantity]

_LARGEST_EXPONENT = 100
_UNITS = {unit_key(written): registry.Unit(name) for written, name in SPELLINGS.items()}


def amount(text: str) -> Side:
    """Convert a typed number, with any unit, to a term."""
    value, written = parse(text)
    if value and abs(value.adjusted()) > _LARGEST_EXPONENT:
        raise InputError("this number is too large or too small")
    size, written = Fraction(value), unit_key(written)
    if not written:
        return size
    if written == "%":
        return t.as_term(size / 100)
    scale = written.removeprefix("£").removesuffix("each")
    if scale in SCALES:  # --set reads 3m as money too
        unit = _UNITS["£each"] if written.endswith("each") else GBP
        return _with_unit(size * 10 ** SCALES[scale], unit)
    if written not in _UNITS:
        raise InputError("this is not one of the method's units")
    return in_usual_unit(_with_unit(size, _UNITS[written]), {})


def as_usual(side: Side, known: Known) -> t.Term:
    """Convert a term to the method's usual unit. A ratio of like things becomes a number."""
    return in_usual_unit(rescaled(t.as_term(side), known), known)


def alike(left: Side, right: Side, known: Known) -> tuple[t.Term, t.Term]:
    """Put two sides in the same unit, and refuse them if they measure different things."""
    if isinstance(left, Fraction):
        second = as_usual(right, known)
        return _with_unit(left, unit_of(second, known)), second
    first = as_usual(left, known)
    if isinstance(right, Fraction):
        return first, _with_unit(right, unit_of(first, known))
    second = as_usual(right, known)
    expected, found = unit_of(first, known), unit_of(second, known)
    if expected is not None and found is not None and factor(found, expected) is None:
        raise InputError(
            f"this is in {unit_text(found)}, but the other side is in {unit_text(expected)}"
        )
    return first, second


def shown_unit(term: t.Term, known: Known) -> str:
    """Choose the unit in which to show a term.

    A "fraction" is shown as a percentage, which a ratio of two sums of money is not.
    """
    unit = unit_of(term, known) or fraction
    if factor(unit, fraction) != 1:
        return unit_text(unit)
    is_of_fractions = all(known[name].unit == fraction for name in t.quantities_in(term))
    return unit_text(fraction if is_of_fractions else number)


def is_percentage(term: t.Term, known: Known) -> bool:
    """Return whether a term is a fraction that is not scaled, as `discount * 100` is."""
    is_scaled = any(
        isinstance(part, t.Over | t.Total) or (isinstance(part, t.Times) and part != -part.right)
        for part in walk(term)
    )
    return bool(t.names_in(term)) and not is_scaled and shown_unit(term, known) == "fraction"


def _with_unit(value: Fraction, unit: Unit | None) -> t.Term:
    if unit is None or factor(unit, fraction) == 1:
        return t.as_term(value)
    return t.as_term(registry.Quantity(value, unit))
