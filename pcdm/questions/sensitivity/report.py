"""What `pcdm sensitivity` found, as a table, JSON and CSV."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any, TypeAlias

from ...catalogue.artefacts import Cell
from ...display.tables import WHICH_DISCOUNT, ReportTable, columns
from ...engine.evaluation.figures import Evaluation
from ...engine.report import basis_of, model_line
from ...wording import briefly, with_unit
from .ranking import Sensitivity

Ranked: TypeAlias = Mapping[Cell, Sequence[Sensitivity]]

_FIELDS = ("input", "value", "derivative", "elasticity", "points_per_percent", "note")


def as_records(found: Ranked, discounts: Mapping[Cell, float]) -> Iterator[dict[str, Any]]:
    """Return each discount with its ranked inputs, for JSON."""
    for (category, user), entries in found.items():
        yield {
            "category": category,
            "end_user": user,
            "discount": discounts[category, user],
            "inputs": [{name: getattr(entry, name) for name in _FIELDS} for entry in entries],
        }


def as_table(found: Ranked) -> ReportTable:
    """Return a row for every discount and input, for CSV."""
    fields = attrgetter(*_FIELDS)
    rows = [(*cell, *fields(entry)) for cell, entries in found.items() for entry in entries]
    return ReportTable([*WHICH_DISCOUNT, *columns(*_FIELDS)], rows)


def leading_inputs(found: Ranked, results: Evaluation, top: int) -> ReportTable:
    """Return the `top` inputs that move each discount the most."""
    program, rows = results.model.program, []
    for cell, entries in found.items():
        moving = [entry for entry in entries if entry.derivative][:top]
        if not moving:
            rows.append([", ".join(cell), "(every slope is zero)", "", "", "", ""])
        for entry in moving:
            rows.append(
                [
                    ", ".join(cell) if entry is moving[0] else "",
                    entry.input,
                    with_unit(entry.value, program.about(entry.input).unit),
                    f"{entry.derivative:+.2e}",
                    "" if entry.elasticity is None else f"{entry.elasticity:+.4f}",
                    _effect(entry.points_per_percent or 0, program.units[cell]),
                ]
            )
    title = [
        results.dataset.title,
        model_line(results),
        basis_of(results),
        "Points: the change in the discount, to first order, if the input is multiplied by 1.01.",
    ]
    figures = columns("Value", "Derivative", "Elasticity", "Points", kind="number")
    return ReportTable([*columns("Discount", "Input"), *figures], rows, title)


def _effect(points: float, unit: str) -> str:
    """Show an effect in percentage points, or in its own unit if it is not a percentage."""
    return f"{points:+.4f}" if unit == "fraction" else with_unit(points / 100, unit)


def limit_notes(found: Ranked) -> Iterator[str]:
    """Describe each effect of a cap or floor once, however many derivatives it touches."""
    limited = [entry for entries in found.values() for entry in entries if entry.limit]
    for effect, derivative in (("zero", 0), ("undefined", None)):
        if causes := Counter(entry.limit for entry in limited if entry.derivative == derivative):
            yield (
                f"{causes.total()} derivatives are {effect}, because {briefly(list(causes), 2)}. "
                "--format csv has a note on each."
            )
