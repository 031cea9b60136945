"""Writes each expression in a standard form, so that equal ones are seen to be equal.

A form is a number times a product of powers of *atoms*: inputs, sums, caps and floors. A sum gives
up whatever factor its terms share, so scaling the inputs shows as a factor outside it. Two
expressions with one form are equal wherever both have a value. Equal ones may still differ in form.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

Powers: TypeAlias = tuple[tuple[int, int], ...]  # each atom's number, and its power


class StandardForm(NamedTuple):
    """An expression as a constant times a product of powers."""

    scale: Fraction
    powers: Powers = ()

    def __mul__(self, other: "StandardForm") -> "StandardForm":  # type: ignore[override]
        scale = self.scale * other.scale
        return StandardForm(scale, _product(self.powers, other.powers, 1) if scale else ())

    def __neg__(self) -> "StandardForm":
        return StandardForm(-self.scale, self.powers)


class Unknown(NamedTuple):
    """A factor that is not opened up, such as an input."""

    meaning: object
    never_negative: bool


class Summed(NamedTuple):
    """A factor that is a sum of standard forms."""

    terms: tuple[StandardForm, ...]


class Limited(NamedTuple):
    """A factor that is the least or the greatest of some standard forms."""

    is_min: bool
    sides: tuple[StandardForm, ...]


ZERO = StandardForm(Fraction())
_ONE = Fraction(1)


class Forms:
    """Builds standard forms, giving equal factors the same number."""

    def __init__(self) -> None:
        self.atoms: list[Unknown | Summed | Limited] = []
        self._numbers: dict[object, int] = {}

    def unknown(self, meaning: object, *, never_negative: bool = False) -> StandardForm:
        """Return the form of a value about which at most its sign is known."""
        return self._atom(Unknown(meaning, never_negative))

    def quotient(self, numerator: StandardForm, denominator: StandardForm) -> StandardForm:
        """Return the form of a quotient, with common factors cancelled."""
        if not denominator.scale:  # it has no value, so nothing is known of it
            return self.unknown(object())
        return StandardForm(
            numerator.scale / denominator.scale,
            _product(numerator.powers, denominator.powers, -1) if numerator.scale else (),
        )

    def total(self, parts: Iterable[StandardForm]) -> StandardForm:
        """Return the form of a sum, with like terms collected and common factors taken out."""
        terms, shared = _collected(parts), StandardForm(_ONE)
        while len(terms) > 1:
            if common := _common(terms):
                shared *= StandardForm(_ONE, common)
                terms = [
                    StandardForm(scale, _product(powers, common, -1)) for scale, powers in terms
                ]
            opened = [inner for term in terms for inner in self.terms_of(term)]
            if len(opened) == len(terms):
                lead = terms[0].scale
                summed = Summed(
                    tuple(StandardForm(scale / lead, powers) for scale, powers in terms)
                )
                return shared * StandardForm(lead, self._atom(summed).powers)
            terms = _collected(opened)
        return shared * terms[0] if terms else ZERO

    def limit(self, left: StandardForm, right: StandardForm, *, is_min: bool) -> StandardForm:
        """Return the form of the lower of two values if `is_min`, or else of the higher."""
        if left == right or not (left.powers or right.powers):
            return (min if is_min else max)(left, right)
        outside = StandardForm(_ONE)
        if not (left.scale and right.scale):  # a floor at zero lets positive factors out
            scale, powers = left if left.scale else right
            free = tuple(pair for pair in powers if self._is_never_negative(pair[0]))
            outside = StandardForm(abs(scale), free)
            left, right = ZERO, StandardForm(scale / abs(scale), _product(powers, free, -1))
        return outside * self._atom(Limited(is_min, tuple(sorted((left, right)))))

    def terms_of(self, form: StandardForm) -> Iterable[StandardForm]:
        """Return a form's terms if it is a multiple of one sum, and otherwise the form."""
        if len(form.powers) == 1 and form.powers[0][1] == 1:
            atom = self.atoms[form.powers[0][0]]
            if isinstance(atom, Summed):
                return [StandardForm(form.scale * scale, powers) for scale, powers in atom.terms]
        return [form]

    def _is_never_negative(self, number: int) -> bool:
        atom = self.atoms[number]
        return isinstance(atom, Unknown) and atom.never_negative

    def _atom(self, atom: Unknown | Summed | Limited) -> StandardForm:
        number = self._numbers.setdefault((type(atom), atom), len(self.atoms))
        if number == len(self.atoms):
            self.atoms.append(atom)
        return StandardForm(_ONE, ((number, 1),))


def _product(first: Powers, second: Powers, sign: int) -> Powers:
    if not second:
        return first
    powers = dict(first)
    for atom, power in second:
        powers[atom] = powers.get(atom, 0) + sign * power
    return tuple(sorted(pair for pair in powers.items() if pair[1]))


def _collected(terms: Iterable[StandardForm]) -> list[StandardForm]:
    scales: dict[Powers, Fraction] = {}
    for scale, powers in terms:
        scales[powers] = scales[powers] + scale if powers in scales else scale
    return [StandardForm(scales[powers], powers) for powers in sorted(scales) if scales[powers]]


def _common(terms: list[StandardForm]) -> Powers:
    """The atoms that multiply every term, or divide every term."""
    shared = dict(terms[0].powers)
    for term in terms[1:]:
        shared = {
            atom: min(power, shared[atom], key=abs)
            for atom, power in term.powers
            if power * shared.get(atom, 0) > 0
        }
        if not shared:
            break
    return tuple(shared.items())
