"""Applies amendments one after another, so that none undoes another without saying so."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from typing import cast

from .amendments import Amendment, Rerun
from .cautions import as_declared
from .composition import Tables, Version, are_alike, composed, discarded, overwrites_its_own
from .errors import SpecificationError, blaming
from .named_steps import in_steps
from .quantities import Caution, Formula, Input, Proviso, Quantity, stated_name
from .tables import Row, Table
from .terms import Term, figure_name, quantities_in

_AS_IT_STANDS = "(a formula as it stands is its own name in TOML, and its .body in Python)"


class Draft:
    """A method as far as it has been amended. The first amendment is the text itself."""

    def __init__(self, amendments: Sequence[Amendment]) -> None:
        self.tables: dict[str, Table] = {}
        self.quantities: dict[str, Quantity] = {}
        self.cautions: dict[str, Caution] = {}
        # What an amendment set to be as it already was.
        self.unchanged: list[tuple[Amendment, str]] = []
        self._amendments = amendments
        self._history: dict[str, list[Version]] = {}
        # Who last set each caution, table, row or cell. A cell that came with its row has no entry.
        self._authors: dict[tuple[str, ...], Amendment] = {}
        self._idle_swaps: dict[Rerun, list[str]] = {}
        # Changes to a rerun's copies wait until the copies have been made.
        self._to_copies: list[tuple[Rerun, Amendment, Quantity, Tables]] = []
        for amendment in amendments:
            self._apply(amendment)
        for rerun in self._idle_swaps:
            self._run_again(rerun)

    @property
    def versions(self) -> dict[str, list[Quantity]]:
        """Every version that each quantity has had, oldest first."""
        return {name: [each.declared for each in found] for name, found in self._history.items()}

    def _apply(self, amendment: Amendment) -> None:
        rewritten = {item.name for item in amendment.declarations if isinstance(item, Formula)}
        for quantity in amendment.removes:
            if not (isinstance(quantity, Input) and quantity.name in rewritten):
                self.quantities.pop(quantity.name, None)
                self._history.pop(quantity.name, None)
        before = dict(self.tables)
        for item in amendment.declarations:
            if isinstance(item, Table):
                self._replace_table(amendment, item)
            elif isinstance(item, Row) and item.table in self.tables:
                self._change_row(amendment, item)
        tables = Tables(before, dict(self.tables))
        for item in amendment.declarations:
            match item:
                case Table():
                    pass
                case Row() if item.table in self.tables:
                    self._give_defaults(amendment, item)
                case Quantity():
                    self._declare(amendment, item, tables)
                case Proviso() if base := self._formula_for(item):
                    self._declare(amendment, item.applied_to(base), tables)
                case Caution():
                    self._replace_caution(amendment, item)
                case Rerun():
                    self._idle_swaps[item] = []
                case _:
                    raise SpecificationError(
                        f"{amendment.name}: nothing here is amended by {item}."
                    )
        for rerun in self._idle_swaps.keys() & set(amendment.declarations):
            self._idle_swaps[rerun] = rerun.idle_swaps(self._formulas())

    def _formula_for(self, proviso: Proviso) -> Formula | None:
        current, base = self.quantities.get(proviso.formula), proviso.made_from
        if isinstance(current, Formula):
            return base or current
        return base if base and (current or self._rerun_of(base)) else None

    def _rerun_of(self, quantity: Quantity) -> Rerun | None:
        if quantity.name in self.quantities:
            return None
        return next((rerun for rerun in self._idle_swaps if rerun.original_of(quantity)), None)

    def _declare(self, amendment: Amendment, new: Quantity, tables: Tables) -> None:
        if rerun := self._rerun_of(new):
            self._to_copies.append((rerun, amendment, new, tables))
            return
        is_first = len(new.lineage.versions) == 1
        if is_first and isinstance(new, Formula) and new.step_of in self.quantities:
            new = replace(new, expression=self._as_it_stands(new.step_of))
        current = self.quantities.get(new.name)
        if new is current:
            return
        if isinstance(new, Input) and isinstance(current, Input):
            self._take_defaults(amendment, new, current)
        elif isinstance(current, Input) and not amendment.interprets:
            self._make_formula(amendment, current)
        history = self._history.setdefault(new.name, [])
        if history:
            self._refuse(amendment, discarded(new, history, tables, besides=amendment), new.name)
            if overwrites_its_own(new, amendment, history, tables):
                self._refuse(amendment, [amendment], new.name)
        *steps, result = in_steps(new, composed(new, history), history) if history else [new]
        if taken := [step.name for step in steps if step.name in self.quantities]:
            raise SpecificationError(f"{amendment.name}: the name {taken[0]} is needed for a step.")
        self.quantities |= {each.name: each for each in (*steps, result)}
        if history and are_alike(history[-1].result, self.quantities[new.name]):
            self.unchanged.append((amendment, new.name))
        history.append(Version(amendment, new, self.quantities[new.name]))

    def _as_it_stands(self, name: str) -> Term:
        current = self.quantities[name]
        return cast(Formula, current.as_formula if isinstance(current, Input) else current).body

    def _make_formula(self, amendment: Amendment, old: Input) -> None:
        """Turn an input into a formula.

        The input is kept under another name, so that no dataset can override the formula.
        """
        stated = old.stated
        if stated.name in self.quantities:
            raise SpecificationError(
                f"{amendment.name}: {old.name} cannot be rewritten while {stated.name} is in use."
            )
        text = self._amendments[0]
        self._history[stated.name] = [Version(text, stated, stated)]
        self._history[old.name] = [Version(text, old.as_formula, old.as_formula)]
        in_order = list(self.quantities.items())
        in_order.insert(list(self.quantities).index(old.name), (stated.name, stated))
        self.quantities = dict(in_order)

    def _take_defaults(self, amendment: Amendment, new: Input, current: Input) -> None:
        """Record who sets each single figure's default, since only one change may set it."""
        for labels, value in new.figure_defaults:
            if (labels, value) not in current.figure_defaults:
                figure = figure_name(new.name, labels)
                if author := self._authors.get(("default", figure)):
                    self._refuse(amendment, [author], f"the default of {figure}")
                self._authors["default", figure] = amendment

    def _replace_caution(self, amendment: Amendment, caution: Caution) -> None:
        if self.cautions.get(caution.name, caution).when != caution.when:
            self._refuse(amendment, [self._authors[caution.name,]], f"the caution {caution.name}")
        self.cautions[caution.name] = as_declared(caution)
        self._authors[caution.name,] = amendment

    def _replace_table(self, amendment: Amendment, table: Table) -> None:
        old = self.tables.get(table.name, table)
        for label, record in old.records.items():
            kept = table.records.get(label, {})
            lost = [column for column in record if kept.get(column) != record[column]]
            places: list[tuple[str, ...]] = [(table.name, label, column) for column in lost]
            if lost or label not in table.records:
                places.append((table.name, label))
            authors = (self._authors[place] for place in places if place in self._authors)
            self._refuse(amendment, authors, f"the row {label!r} of {table.name}")
        for label, record in table.records.items():
            if old is table or old.records.get(label) != record:
                self._authors[table.name, label] = amendment
        self.tables[table.name] = table

    def _change_row(self, amendment: Amendment, row: Row) -> None:
        table, subject = self.tables[row.table], f"the row {row.label!r} of {row.table}"
        with blaming(amendment.name):
            self.tables[row.table] = row.applied_to(table)
        if row.is_removed or row.label not in table.records:
            place = row.table, row.label
            authors = [author for at, author in self._authors.items() if at[:2] == place]
            self._refuse(amendment, authors, subject)
            self._authors[place] = amendment
            return
        record = table.records[row.label]
        changed = [(row.table, row.label, c) for c in row.cells if row.cells[c] != record[c]]
        # Whoever gives only some cells knows that the row is there. Whoever gives all may not.
        is_whole = len(row.cells) == len(record)
        places = [*changed, (row.table, row.label)] if changed and is_whole else changed
        authors = [self._authors[place] for place in places if place in self._authors]
        if self._authors.get((row.table, row.label)) is amendment and changed:
            authors.append(amendment)
        self._refuse(amendment, authors, subject)
        self._authors |= dict.fromkeys(changed, amendment)
        if not changed and not row.defaults:
            self.unchanged.append((amendment, subject))

    def _give_defaults(self, amendment: Amendment, row: Row) -> None:
        for named, value in row.defaults.items():
            place = f"{amendment.name}: the row {row.label!r} gives {named} a default"
            current = self.quantities.get(stated_name(str(named)), self.quantities.get(str(named)))
            if not isinstance(current, Input) or row.table not in (i.table for i in current.over):
                raise SpecificationError(f"{place}, but that is not an input over {row.table}.")
            if not isinstance(value, int | float) or value not in current.range:
                raise SpecificationError(f"{place} of {value!r}. It must be {current.range}.")
            defaults = (*current.row_defaults, (row.table, row.label, value))
            changed = replace(current, row_defaults=defaults)
            self._declare(amendment, changed, Tables(self.tables, self.tables))

    def _refuse(self, amendment: Amendment, others: Iterable[Amendment], subject: str) -> None:
        for other in others:
            if other is self._amendments[0] or other.interprets:
                continue
            if other is amendment:
                raise SpecificationError(
                    f"The amendment {amendment.name!r} changes {subject} twice, and the second "
                    f"change would discard the first. Keep one, or build on it {_AS_IT_STANDS}."
                )
            if other.name not in amendment.overrides:
                raise SpecificationError(
                    f"The amendment {amendment.name!r} would discard what {other.name!r} did to "
                    f"{subject}. Build on that {_AS_IT_STANDS}, or say that you mean to with "
                    f"overrides=[{other.name!r}]."
                )

    def _run_again(self, rerun: Rerun) -> None:
        """Copy the formulas for a second run, and refuse any swap that does nothing.

        A swap is a mistake if it was idle when declared and still is.

        A later amendment may leave a sound swap with nothing to do.
        """
        formulas = self._formulas()
        if idle := [n for n in rerun.idle_swaps(formulas) if n in self._idle_swaps[rerun]]:
            ends = " or ".join(quantity.name for quantity in rerun.up_to) or "any formula"
            raise SpecificationError(
                f"The rerun {rerun.prefix!r} swaps {idle[0]}, which makes no difference to {ends}."
            )
        named = {name for _, _, new, _ in self._to_copies for name in _named_by(new)}
        also = {
            f.name for f in formulas if f"{rerun.prefix}_{f.name}" in named - set(self.quantities)
        }
        copies = rerun.copies(formulas, also)
        if taken := [copy.name for copy in copies if copy.name in self.quantities]:
            raise SpecificationError(
                f"The rerun {rerun.prefix!r} would replace {taken[0]}. Give it another prefix."
            )
        self.quantities = _with_copies(self.quantities, copies)
        self.cautions |= {c.name: c for c in rerun.cautions(self.cautions.values(), copies)}
        for owner, amendment, new, tables in self._to_copies:
            if owner is rerun:
                self._amend_copy(rerun, amendment, new, tables)

    def _amend_copy(
        self, rerun: Rerun, amendment: Amendment, new: Quantity, tables: Tables
    ) -> None:
        """Declare a copy, giving it the history of its original and then the swaps."""
        original = rerun.original_of(new)
        if new.name not in self.quantities or original is None:
            raise SpecificationError(
                f"{amendment.name}: the rerun {rerun.prefix!r} does not go through {original}, "
                f"so there is no {new.name} to amend."
            )
        if new.name not in self._history:
            copy = self.quantities[new.name]
            earlier = self._history[original]
            self._history[new.name] = [
                *(Version(v.amendment, rerun(v.declared), rerun(v.result)) for v in earlier),
                Version(self._amendments[0], copy, copy),
            ]
        self._declare(amendment, new, tables)

    def clashes(self) -> Iterator[str]:
        """Report each symbol that is taken, or stands for two things in one expression."""
        last = self._amendments[-1]
        claim = last if last.interprets else None  # its second run borrows the first's symbols
        authors = {
            n: h[0].amendment for n, h in self._history.items() if h[0].amendment is not claim
        }
        alike: dict[object, list[Quantity]] = {}
        for quantity in (self.quantities[name] for name in authors):
            printed = re.sub(r"[{} ]", "", quantity.symbol), len(quantity.over)
            alike.setdefault(printed, []).append(quantity)
        for one, other in (pair for each in alike.values() for pair in combinations(each, 2)):
            is_copy = one.lineage.versions[0] is other.lineage.versions[0]
            is_apart = authors[one.name] is not authors[other.name] and not is_copy
            is_taken = is_apart and one.over == other.over
            uses = (_named_by(quantity)[1:] for quantity in self.quantities.values())
            if is_taken or any(one.name in used and other.name in used for used in uses):
                yield (
                    f"{one.name} and {other.name} both have the symbol {one.symbol}, so an "
                    "equation could not tell them apart. Give the new one another."
                )

    def _formulas(self) -> list[Formula]:
        return [q for q in in_evaluation_order(self.quantities) if isinstance(q, Formula)]


def in_evaluation_order(quantities: Mapping[str, Quantity]) -> list[Quantity]:
    """Sort quantities so that each follows those that it uses, and refuse a cycle."""
    graph = {name: _named_by(quantity)[1:] for name, quantity in quantities.items()}
    try:
        return [quantities[n] for n in TopologicalSorter(graph).static_order() if n in quantities]
    except CycleError as error:
        loop = " → ".join(reversed(error.args[1]))
        first, *others = dict.fromkeys(error.args[1])
        hint = "" if others else f" For the formula as it stands, write {first}.body."
        if stated_name(first) in quantities and not others:
            hint = f" For the dataset's own figure, write {first}.stated."
        raise SpecificationError(f"These formulas form a cycle: {loop}.{hint}") from None


def _named_by(quantity: Quantity) -> tuple[str, ...]:
    """Return a quantity's own name, and then the names that it uses."""
    uses = quantities_in(quantity.body) if isinstance(quantity, Formula) else ()
    return quantity.name, *uses


def _with_copies(
    quantities: Mapping[str, Quantity], copies: Sequence[Formula]
) -> dict[str, Quantity]:
    """Places the copies before the first formula that uses one, where a reader expects them."""
    added = {copy.name: copy for copy in copies}
    merged: dict[str, Quantity] = {}
    for name, quantity in quantities.items():
        if isinstance(quantity, Formula) and added.keys() & set(quantities_in(quantity.body)):
            merged.update(added)
        merged[name] = quantity
    return {**merged, **added}
