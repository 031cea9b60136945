"""What each of a proposal's changes would do to the discounts, if it were the only one."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from pcdm_proofs.meaning.exact import Figures
from pcdm_spec.notation import (
    Amendment,
    Quantity,
    Specification,
    SpecificationError,
    Table,
    assemble,
)
from pcdm_spec.notation.amendments import Declaration
from pcdm_spec.notation.quantities import Proviso
from pcdm_spec.notation.tables import Row

from ..catalogue.artefacts import Cell
from ..datasets.inputs import Inputs
from ..engine.selection import Selection
from ..errors import InputError
from ..wording import points
from .comparison import NO_CHANGE, discounts_of
from .method_changes import Change
from .pair import Pair

MOST_CHANGES = 30  # to be tried one by one, since each needs a specification of its own


def own_effect(pair: Pair, change: Change, dataset: Inputs) -> dict[Cell, float] | None:
    """Return one change's effect on each shared discount, or None if it cannot stand alone.

    Whatever is new, such as an input or a named part, comes with every change that uses it.
    """
    with suppress(InputError):
        run, form = pair.before.evaluate(dataset), dataset.capex_form
        old, new = _inputs(pair.before, dataset), _inputs(pair.after, dataset)
        own = {
            name: value
            for name, value in new.items()
            if (name.partition("[")[0],) == change.declared
        }
        cells, was = run.model.program.cells, discounts_of(run)
        for spec in _with_only(
            pair.before.specification(form), pair.after.specification(form), change
        ):
            steps = spec.given(run.model.program.given).steps
            inputs = {
                n: v
                for n, v in {**new, **old, **own}.items()
                if n in steps and steps[n].expression is None
            }
            figures = Figures(steps, inputs)
            shared = {
                c: n
                for c, n in cells.items()
                if n in steps and run.model.program.units[c] == "fraction"
            }
            if shared and all(map(figures.has_value, shared.values())):
                return {cell: float(figures[name]) - was[cell] for cell, name in shared.items()}
    return None


def effect_in_words(effects: Mapping[str, Mapping[Cell, float]]) -> str:
    """Describe the largest rise and fall in points, given each company's effects."""
    moves = [(by, name, cell) for name, each in effects.items() for cell, by in each.items()]
    phrases = []
    for word, sign in (("rise", 1), ("fall", -1)):
        by, name, cell = max(moves, key=lambda move: sign * move[0])
        if sign * by > NO_CHANGE:
            size = points(abs(by)).lstrip("+") if abs(by) >= 5e-5 else "less than 0.01"
            place = ", ".join([name, *cell] if len(effects) > 1 else cell)
            phrases.append(f"the largest {word} is {size} percentage points ({place})")
    return " and ".join(phrases) or "no existing discount changes"


def _inputs(model: Selection, dataset: Inputs) -> dict[str, Fraction]:
    compiled = model.compile(dataset.capex_form).specialised_for(dataset)
    pairs = zip(compiled.program.inputs, compiled.input_values(dataset, exact=True), strict=True)
    return {name: value for name, value in pairs if isinstance(value, Fraction)}


def _with_only(
    before: Specification, after: Specification, change: Change
) -> Iterator[Specification]:
    """Yield the first specification with only this change, and then with new rows as well."""
    added = [each for each in after.amendments if each not in before.amendments]
    is_declared = any(_makes(item, change) for each in added for item in each.declarations)
    if (
        not is_declared
        or (change.new and not change.old)
        or not set(before.amendments) <= set(after.amendments)
    ):
        return

    def reduced(amendment: Amendment, *, with_rows: bool) -> Amendment:
        kept: Sequence[Declaration] = [
            item
            for item in amendment.declarations
            if _makes(item, change) or _is_new(item, before, with_rows=with_rows)
        ]
        return (
            replace(amendment, declarations=kept, removes=()) if amendment in added else amendment
        )

    for with_rows in (False, True):
        with suppress(SpecificationError):
            yield assemble(*(reduced(each, with_rows=with_rows) for each in after.amendments))


def _makes(item: Declaration, change: Change) -> bool:
    match item:
        case Row():
            return change.declared == (item.table, item.label)
        case Table():
            return change.declared[:1] == (item.name,)
        case Proviso():
            return change.declared == (item.formula,)
    return isinstance(item, Quantity) and change.declared == (item.name,)


def _is_new(item: Declaration, before: Specification, *, with_rows: bool) -> bool:
    match item:
        case Row():
            table = before.tables.get(item.table)
            return table is None or (with_rows and item.label not in table.records)
        case Table():
            return item.name not in before.tables
        case Proviso():
            return item.formula not in before.quantities
    return isinstance(item, Quantity) and item.name not in before.quantities
