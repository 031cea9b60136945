"""Gives a typed formula its meaning as one indexed expression, as the specification has them."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from operator import and_
from typing import NamedTuple

from pcdm_proofs.meaning.exact import value
from pcdm_spec.notation import Formula, Quantity
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.conditions import ALWAYS
from pcdm_spec.notation.indices import Index, Label
from pcdm_spec.notation.node import walk
from pcdm_spec.notation.rescaling import converted
from pcdm_spec.notation.sources import Source
from pcdm_spec.notation.unit_check import unit_of
from pcdm_spec.notation.units import Unit, factor, fraction, registry, unit_text

from ..errors import InputError
from ..names import key
from .amounts import Side, as_usual
from .grammar import Tree, opened
from .reader import Reader, depth_of_abs
from .rows import open_indices
from .runs import Run, Runs

_OVER_ROWS: dict[str, type[t.OverRows]] = {"sum": t.Sum, "min": t.Least, "max": t.Greatest}
_ABS_IN_ONE_FORMULA = 3  # deeper nesting gets a named part


@dataclass(frozen=True)
class Target:
    """The figures that a formula is for: for each index a label, or None for every row.

    `body` is what the quantity's own name means in the formula, and `elsewhere` stands for its
    other rows as they stood.
    """

    quantity: Quantity
    labels: tuple[str | None, ...]
    body: t.Term
    elsewhere: Formula


class TypedFormula(NamedTuple):
    """A formula that a user typed, converted to the specification's notation.

    `unit` is None for a zero. `notes` say what was taken for granted.

    `parts` are new formulas that the term uses.
    """

    term: t.Term
    unit: Unit | None
    notes: tuple[str, ...]
    parts: Sequence[Formula]


def formula_from(
    text: str, run: Run, target: Target | None, source: Source, written_in: Unit | None
) -> TypedFormula:
    """Convert the text of a formula to an indexed expression.

    With no target, the formula defines a new figure, which takes the formula's rows and unit. A
    bare number is in the unit `written_in`, if it stands alone or is an amount of that kind.
    """
    reader = _FormulaReader(text, run, target, source, written_in)
    term = reader.whole()
    typed = reader.account(term)
    if typed.warnings:  # nobody would be there to read a warning each time that it is used
        raise InputError(f"{typed.warnings[0]} If that is meant, write it with a % sign.")
    if any(not t.names_in(each) and not _value(each) for each in t.divisors(term)):
        raise InputError("this divides by zero.")
    unit = unit_of(term, reader.known)
    notes = tuple(gloss for gloss in typed.glosses if "no unit" in gloss)
    if target:
        term = reader.as_it_stood(term)
    return TypedFormula(term, unit, notes, reader.parts)


def _value(constant: t.Term) -> Fraction:
    try:
        return value(constant, {})
    except ArithmeticError:
        return Fraction(0)


class _FormulaReader(Reader):
    def __init__(
        self,
        text: str,
        run: Run,
        target: Target | None,
        source: Source,
        written_in: Unit | None,
    ) -> None:
        self._spec, self._target, self._written_in = run.spec, target, written_in
        self._source, self.parts = source, list[Formula]()
        self._own_indices = target.quantity.over if target else ()
        super().__init__(text, Runs(run))

    def whole(self) -> t.Term:
        side = self.side(self.tree, self.runs.first)
        if isinstance(side, Fraction) and self._written_in is not None:
            side = t.as_term(registry.Quantity(side, self._written_in))
        if self._target is None:
            return as_usual(side, self.known)
        quantity = self.known[self._target.quantity.name] = self._target.quantity
        if isinstance(side, Fraction):
            side = self._alike(quantity.as_term(), side, self.tree)[1]
        term = as_usual(side, self.known)
        if stray := [index for index in open_indices(term) if index not in quantity.over]:
            noun = stray[0].noun
            raise InputError(
                f"the formula has a figure for each {noun}, and {quantity.name} does not. Name "
                f"one row in square brackets, or write sum(... for each {noun})."
            )
        unit = unit_of(term, self.known)
        if unit is None:
            return term
        if factor(unit, quantity.unit) is None:
            raise InputError(
                f"{quantity.name} is in {unit_text(quantity.unit)}, but the formula gives "
                f"{unit_text(unit)}."
            )
        return converted(term, unit, quantity.unit)

    def as_it_stood(self, term: t.Term) -> t.Term:
        """Replace each use of the target's own name by its earlier formula."""
        assert self._target
        return self._without_own(term, self._target, frozenset())

    def _without_own(self, term: t.Term, target: Target, bound: frozenset[Index]) -> t.Term:
        match term:
            case t.Ref(name, subscripts) if name == target.quantity.name:
                places = zip(subscripts, target.quantity.over, target.labels, strict=True)
                is_same_row = bound.isdisjoint(target.quantity.over) and all(
                    subscript == index or (label is not None and subscript == Label(label))
                    for subscript, index, label in places
                )
                return target.body if is_same_row else target.elsewhere[subscripts]
            case t.Binary(left, right):
                return type(term)(*(self._without_own(s, target, bound) for s in (left, right)))
            case t.OverRows(body, index, where):
                return type(term)(self._without_own(body, target, bound | {index}), index, where)
        return term

    def _alike(self, left: Side, right: Side, tree: Tree) -> tuple[t.Term, t.Term]:
        return super()._alike(self._in_unit(left, right), self._in_unit(right, left), tree)

    def _in_unit(self, side: Side, other: Side) -> Side:
        """Give a bare number the unit that the formula is written in.

        A number beside a fraction is left as it is, so that `1 - discount` keeps its meaning.
        """
        unit = self._written_in
        if unit is None or unit.dimensionless or not isinstance(side, Fraction):
            return side
        found = unit_of(as_usual(other, self.known), self.known)
        if found is None or factor(unit, found) is None:
            return side
        return t.as_term(registry.Quantity(side, unit))

    def _absolute(self, term: t.Term, tree: Tree) -> t.Term:
        """Return a term's absolute value, splitting deeply nested ones into named parts."""
        if depth_of_abs(term) < _ABS_IN_ONE_FORMULA or t.is_absolute(term):
            return super()._absolute(term, tree)
        term, taken = as_usual(term, self.known), {*self._spec.quantities, *self.known}
        number = next(n for n in itertools.count(1) if f"inside_abs_{n}" not in taken)
        used = (self.known[name] for name in t.quantities_in(term))
        over = tuple(open_indices(term))
        part = Formula(
            f"inside_abs_{number}",
            f"Part {number} of a formula",
            symbol=rf"\text{{part {number}}}",
            unit=unit_of(term, self.known) or fraction,
            over=over,
            where=reduce(and_, (q.where for q in used if set(q.over) <= set(over)), ALWAYS),
            source=self._source,
            meaning="The expression inside an absolute value.",
            expression=self._with_earlier(term),
        )
        self.parts.append(part)
        self.known[part.name] = part
        return super()._absolute(part.as_term(), tree)

    def _with_earlier(self, term: t.Term) -> t.Term:
        """Replace each use of the target's own name by a copy of its earlier version."""
        if self._target is None:
            return term
        name, earlier = self._target.quantity.name, self._target.elsewhere
        own = (part for part in walk(term) if isinstance(part, t.Ref) and part.name == name)
        changed: t.Term = term.xreplace({ref: earlier[ref.subscripts] for ref in own})
        return changed

    def _sum(self, tree: Tree, run: Run) -> t.Term:
        term, indices = self._over_rows(tree, run)
        for index in reversed(indices):
            term = t.Sum(term, index)
        return term

    def _for_each(self, call: Tree, run: Run) -> t.Term:
        function, _, noun = call.children
        if (operation := _OVER_ROWS.get(str(function).lower())) is None:
            raise self._mistake(call, 'only sum, min and max take "for each"')
        term = as_usual(self.side(opened(call)[1][0], run), self.known)
        indices = open_indices(term)
        if index := next((each for each in indices if key(each.noun) == key(str(noun))), None):
            return operation(term, index)
        nouns = " or ".join(each.noun for each in indices)
        raise self._mistake(
            call, f"this has figures only for each {nouns}" if nouns else "this has no rows"
        )

    def _extreme(self, call: Tree, run: Run) -> t.Term:
        kind, (inner,) = opened(call)
        term, indices = self._over_rows(inner, run)
        if not indices:
            raise self._has_no_rows(call)
        for index in reversed(indices):
            term = _OVER_ROWS[kind](term, index)
        return term

    def _over_rows(self, tree: Tree, run: Run) -> tuple[t.Term, list[Index]]:
        """Return the term inside a sum, min or max, and the indices that it runs over."""
        term = as_usual(self.side(tree, run), self.known)
        indices = open_indices(term)
        others = [index for index in indices if index not in self._own_indices]
        if others and others != indices:
            raise self._mistake(
                tree,
                f"this could run over every row, or only over each {others[0].noun}. Say which "
                f'by adding "for each {others[0].noun}" inside the brackets',
            )
        return term, indices
