"""How each discount responds to each input."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ...catalogue.artefacts import Cell, Program
from ...engine.evaluation.figures import Evaluation
from ...errors import InputError
from ...names import key, suggestion
from ...wording import quoted
from .derivatives import ZERO, Ratio, derivatives

_ON = "is exactly at"


class Sensitivity(NamedTuple):
    """How one discount responds to one input.

    `derivative` is per declared unit of the input. It is None at a cap or floor, where the slopes
    on the two sides differ. `elasticity` is also None where the discount is zero. `limit` names
    the cap or floor that makes the derivative zero or undefined.
    """

    cell: Cell
    input: str
    value: float
    derivative: float | None
    elasticity: float | None
    points_per_percent: float | None
    limit: str
    note: str


def sensitivities(results: Evaluation) -> dict[Cell, list[Sensitivity]]:
    """Rank the inputs by their effect on each discount. `results` must be exact."""
    program = results.model.program
    found = derivatives(program, results.model.input_values(results.dataset, exact=True))
    amounts = (name for name in found.rising if name not in program.presumptions)
    sizes = {name: Fraction(results[name]) for name in amounts if name in results}
    limits = [(program.upstream([at]), at, text) for at, text in _limits(results)][::-1]

    def between(name: str, above: set[str]) -> list[str]:
        return [text for sources, at, text in limits if at in above and name in sources]

    ranked = {}
    for place, (cell, result) in enumerate(program.cells.items()):
        above, discount = program.upstream([result]), Fraction(results[result])
        entries = [
            _entry(
                cell,
                name,
                size,
                discount,
                [kind[name].get(place, ZERO) for kind in found],
                partial(between, name, above),
            )
            for name, size in sizes.items()
        ]
        ranked[cell] = sorted(entries, key=lambda entry: -abs(entry.points_per_percent or 0))
    return ranked


def _entry(
    cell: Cell,
    name: str,
    size: Fraction,
    discount: Fraction,
    kinds: list[Ratio],
    limits: Callable[[], list[str]],
) -> Sensitivity:
    """Work out the sensitivity of one discount to one input.

    `kinds` has the derivative from the right, from the left, and without caps and floors.

    `limits` gives the caps and floors between the input and the discount, the last one first.
    """
    up, down, (unlimited, _) = kinds
    try:
        slope = up[0] / up[1]
        if up != down and up[0] * down[1] != down[0] * up[1]:
            limit = next(text for text in limits() if _ON in text)
            below = down[0] / down[1]
            note = f"Undefined: {limit}. The slope is {below:.3g} below, {slope:.3g} above."
            return Sensitivity(cell, name, float(size), None, None, None, limit, note)
        limit = next(iter(limits()), "") if unlimited and not up[0] else ""
        numerator, denominator = up[0] * size.numerator, up[1] * size.denominator
        elasticity = (
            numerator * discount.denominator / (denominator * discount.numerator) + 0.0
            if discount
            else None
        )
        note = f"Zero: {limit}." if limit else ""
        return Sensitivity(
            cell, name, float(size), slope, elasticity, numerator / denominator, limit, note
        )
    except OverflowError:
        raise InputError(f"The derivative with respect to {name} is too large to state.") from None


def _limits(results: Evaluation) -> Iterator[tuple[str, str]]:
    """The figures that a cap or floor holds, or that sit exactly on one."""
    program = results.model.program
    for name, limits in results.limits.items():
        for kind, state in limits:
            if state != "clear" and name in program.needed:
                how = _ON if state == "on" else "is held at"
                yield name, f"{name} {how} the {kind} ({program.about(name).citation})"


def cell_named(name: str, program: Program) -> Cell:
    """Find the discount that a name such as "EHV, LV demand" stands for."""
    spellings = {", ".join(cell): cell for cell in program.cells}
    if cell := next((cell for text, cell in spellings.items() if key(text) == key(name)), None):
        return cell  # as the table shows it
    figures = program.resolver.matching(name, program.results)
    if len(figures) == 1:
        return program.cell_of(figures[0])
    raise InputError(f"--cell: no discount is called {quoted(name)}.{suggestion(name, spellings)}")
