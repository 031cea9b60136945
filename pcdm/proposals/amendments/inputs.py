"""A change that adds an input, or alters its default or range."""

from __future__ import annotations

from dataclasses import replace

from pcdm_spec.notation import (
    GBP,
    Input,
    Range,
    any_sign,
)
from pcdm_spec.notation.amendments import Declaration

from ...catalogue.resolver import Named
from ...errors import InputError
from .declaring import Declarer, first_version, number_for, one_of, symbol_of, title_of

_SOME_MONEY = Range(1e3)  # so that £2, where £2m was meant, earns a note


class InputDeclarer(Declarer):
    """Turns a change to an input into declarations."""

    def declarations(self) -> list[Declaration]:
        written, named = self._subject()
        return [self._changed_input(named) if named else self._new_input(written)]

    def _new_input(self, name: str) -> Input:
        entry = self._entry
        if "unit" not in entry.values:
            raise InputError(
                f"{entry.place('input')}: {self._unknown(name)} A new input needs a unit, such as "
                'unit = "£".'
            )
        self._check_new("input", name)
        unit, nouns = self._unit(), entry.texts("for_each")
        indices = {index.noun: index for q in self._spec.quantities.values() for index in q.over}
        with self._at("for_each"):
            over = tuple(dict.fromkeys(indices[one_of(noun, indices)] for noun in nouns))
            self._check_size(over)
        new = Input(
            name,
            title_of(name),
            symbol=symbol_of(name),
            unit=unit,
            over=over,
            range=any_sign,
            typical=_SOME_MONEY if unit == GBP else any_sign,
            source=self._source,
            meaning="An input that the proposal adds.",
        )
        new = self._with_range(self._worded(new))
        return replace(new, default=self._figure("default", new))

    def _changed_input(self, named: Named) -> Input:
        entry = self._entry
        with self._at("input"):
            current = self._input_called(named.quantity)
        self._refuse_keys(["for_each"], "an input that exists")
        self._check_unit(current)
        if any(named.labels):
            self._refuse_keys(["minimum", "maximum", "title", "meaning", "symbol"], "some rows")
            if (default := self._figure("default", current)) is None:
                raise InputError(f"{entry.place()}: default is missing.")
            rows = (self._spec.steps[name].labels for name in self._resolver.figures_of(named))
            added = ((labels, default) for labels in rows)
            return replace(current, figure_defaults=(*current.figure_defaults, *added))
        # It starts from the first version, so that the notation sees any change that it undoes.
        changed = self._with_range(self._worded(first_version(current)))
        limits = changed if changed.range != first_version(current).range else current
        default = self._figure("default", limits)
        changed = replace(changed, default=changed.default if default is None else default)
        kept = current.default if default is None else default
        if kept is not None and kept not in limits.range:
            raise InputError(
                f"{entry.place()}: the input's default is outside that range. Give a new default "
                "too."
            )
        return replace(changed, amended_by=(*changed.amended_by, self._source))

    def _with_range(self, quantity: Input) -> Input:
        free = replace(quantity, range=any_sign)
        low, high = (self._figure(end, free) for end in ("minimum", "maximum"))
        low = quantity.range.low if low is None else low
        return replace(quantity, range=Range(low, quantity.range.high if high is None else high))

    def _figure(self, name: str, quantity: Input) -> float | None:
        if name not in self._entry.values:
            return None
        unit = self._spelt_unit() if "unit" in self._entry.values else ""
        with self._at(name):
            return number_for(self._entry.values[name], quantity, unit)
