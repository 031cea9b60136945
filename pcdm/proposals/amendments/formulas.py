"""A change that adds a formula, or rewrites a formula or an input."""

from __future__ import annotations

from functools import reduce
from itertools import count
from operator import and_

from pcdm_proofs.meaning.exact import value as value_of
from pcdm_proofs.meaning.input_ranges import range_of
from pcdm_spec.notation import (
    Formula,
    Input,
    Quantity,
    fraction,
)
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.amendments import Declaration
from pcdm_spec.notation.conditions import ALWAYS, Condition
from pcdm_spec.notation.quantities import stated_name, with_accent
from pcdm_spec.notation.rescaling import converted
from pcdm_spec.notation.units import factor, unit_text

from ...catalogue.resolver import Named
from ...conditions.formulas import Target, TypedFormula, formula_from
from ...conditions.rows import open_indices
from ...errors import InputError
from .declaring import Declarer, first_version, one_of, symbol_of, title_of
from .file import UNEXPLAINED


class FormulaDeclarer(Declarer):
    """Turns a change that has a formula into declarations."""

    def declarations(self) -> list[Declaration]:
        written, named = self._subject()
        return self._rewrite(named) if named else self._new_formula(written)

    def _typed(self, target: Target | None) -> TypedFormula:
        unit = self._written_unit() if "unit" in self._entry.values else None
        text = self._entry.text("formula")
        with self._at("formula"):
            typed = formula_from(text, self._run, target, self._source, unit)
        self.notes += typed.notes
        return typed

    def _new_formula(self, name: str) -> list[Declaration]:
        entry = self._entry
        self._check_new("figure", name)
        self._refuse_keys(["where"], "a new figure")
        term, unit, _, parts = self._typed(None)
        over = tuple(open_indices(term))
        with self._at("formula"):
            self._check_size(over)
        declared = self._unit() if "unit" in entry.values else unit or fraction
        if unit is not None:
            if factor(unit, declared) is None:
                raise InputError(
                    f"{entry.place('unit')}: the formula gives {unit_text(unit)}, and not "
                    f"{unit_text(declared)}."
                )
            term = converted(term, unit, declared)
        new = Formula(
            name,
            title_of(name),
            symbol=symbol_of(name),
            unit=declared,
            over=over,
            source=self._source,
            meaning="A figure that the proposal adds.",
            expression=term,
            result=entry.flag("result"),
        )
        return [*parts, self._worded(new)]

    def _rewrite(self, named: Named) -> list[Declaration]:
        entry, current = self._entry, self._spec.quantities[named.quantity]
        self._refuse_keys(["title", "symbol", "result"], "a figure that exists")
        self._check_unit(current)
        standing = current.as_formula if isinstance(current, Input) else current
        assert isinstance(standing, Formula)
        first, before = first_version(standing), self._as_it_stands(standing)
        rows = self._rows(current, named)
        term, _, _, parts = self._typed(Target(current, named.labels, first.body, before))
        with self._at("formula"):
            self._check_range(term, current.name)
        terms = (term, *(part.body for part in parts))
        is_used = any(before.name in t.quantities_in(each) for each in terms)
        helpers: list[Declaration] = [before, *parts] if is_used else [*parts]
        if rows == ALWAYS:
            meaning = entry.text("meaning", UNEXPLAINED[0])
            return [*helpers, first.rewritten(term, source=self._source, meaning=meaning)]
        meaning = entry.text("meaning", UNEXPLAINED[1])
        return [*helpers, first.except_where(rows, term, source=self._source, meaning=meaning)]

    def _as_it_stands(self, formula: Formula) -> Formula:
        """Copy a formula as a named step, for a change that refers to the figure's other rows."""
        name, symbol = f"earlier_{formula.name}", with_accent("bar", formula.symbol)
        if name in self._spec.quantities:
            number = next(n for n in count(2) if f"{name}_{n}" not in self._spec.quantities)
            name, symbol = f"{name}_{number}", f"{{{symbol}}}^{{({number})}}"
        return Formula(
            name,
            f"{formula.title}, before the change",
            symbol=symbol,
            unit=formula.unit,
            over=formula.over,
            where=formula.where,
            source=self._source,
            meaning=formula.meaning,
            expression=formula.body,
            step_of=formula.name,
        )

    def _rows(self, quantity: Quantity, named: Named) -> Condition:
        labelled = zip(quantity.over, named.labels, strict=True)
        parts = [index.is_(label) for index, label in labelled if label is not None]
        tables = {index: self._spec.tables[index.table] for index in quantity.over}
        columns = {column: index for index, table in tables.items() for column in table.columns}
        nouns = {index.noun: index for index in quantity.over}
        for written, wanted in self._entry.table("where").items():
            with self._at("where"):
                name = one_of(written, [*columns, *nouns])
                options = wanted if isinstance(wanted, list) else [wanted]
                if not all(isinstance(option, str) for option in options):
                    raise InputError(f"{name} takes a label in quotation marks, or a list of them.")
            subject = nouns[name] if name in nouns else columns[name][name]
            parts.append(subject.is_(*map(str, options)))
        return reduce(and_, parts, ALWAYS)

    def _check_range(self, term: t.Term, name: str) -> None:
        """Refuse to fix an input at a value that a dataset could not give it."""
        known = self._spec.quantities
        original = known.get(stated_name(name), known[name])
        if isinstance(original, Input) and not t.names_in(term):
            fixed = value_of(term, {})
            if not range_of(original).admits(fixed):
                raise InputError(f"this is out of range: {name} must be {original.range}.")
