"""Checks a dataset against what a company published."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..artefacts import CDCM
from ..comparing.comparison import Comparison, Discounts, discounts_of
from ..datasets.inputs import Inputs
from ..errors import InputError
from ..published.discounts import Published
from ..published.publications import differences_of_subject, publication_for
from ..selection import Selection, other_methods
from ..wording import briefly
from .diagnosis import Diagnosis, diagnosis, fitting


@dataclass(frozen=True, kw_only=True)
class Reconciliation(Comparison):
    """`diagnosis` is there if it was asked for, and a discount does not match."""

    model: Selection
    path: str
    warnings: tuple[str, ...]
    diagnosis: Diagnosis | None


def against_published(
    dataset: Inputs, model: Selection, path: Path, others: Sequence[Inputs] | None = None
) -> Reconciliation:
    """With `others`, which are datasets that the table might have come from, it seeks the cause."""
    program = replace(model, cdcm=True).compile(dataset.capex_form).program
    published = {c: n for c, n in program.cells.items() if c[0] not in program.added_results}
    source, table = publication_for(dataset, path, published)
    model = replace(model, cdcm=any(category == CDCM for category, _ in table.discounts))
    results = model.evaluate(dataset)
    ours = discounts_of(results)
    if not ours.keys() >= table.discounts.keys():
        raise InputError(f"{dataset.source}: {results.model.program.omitted}")
    misses, count = len(table.misses(ours)), len(table.discounts)
    notes = [f"All {count} discounts match, {_allowance(table)}."]
    if table.unread:
        notes = [f"The {count} discounts that could be read agree, {_allowance(table)}."]
    if misses:
        notes = [f"MISMATCH in {misses} of {count} discounts, {_allowance(table)}."]
    if misses and others is None:
        matching = (found.model for found in fitting([*other_methods(model)], [dataset], table))
        words = "; or ".join(f"--method {m.method} --reading {m.reading}" for m in matching)
        notes.append(
            f"The table would match with {words}."
            if words
            else "No method and reading matches it. --diagnose looks further."
        )
    if table.faults:
        notes.append(
            f"MISMATCH within the schedule, in {len(table.faults)} charges: see pcdm published."
        )
    if table.unread:
        notes.append(f"NOT CHECKED in full: {briefly(table.unread)}")
    found = diagnosis(dataset, model, table, others) if misses and others is not None else None
    return Reconciliation(
        dataset,
        str(model),
        f"published in {source}",
        ours,
        {cell: estimate.value for cell, estimate in table.discounts.items()},
        notes=(*notes, *_in_pence(table, ours)),
        matches=not (misses or table.faults or table.unread),
        model=model,
        path=str(path),
        warnings=(*differences_of_subject(dataset, table), *table.notes),
        diagnosis=found,
    )


def _allowance(table: Published) -> str:
    if table.charges:
        return "allowing for the rounding of the charges"
    reach = max(estimate.high - estimate.value for estimate in table.discounts.values())
    return f"allowing {reach * 100:.1g} points for rounding"


def _in_pence(table: Published, ours: Discounts) -> Iterator[str]:
    if table.charges:
        from ..published.implied_discounts import largest_differences

        for printed, calculated, unit in largest_differences(table, ours):
            yield (
                f"Largest difference in pence: {float(printed.ldno) - calculated:+z.4f} {unit}, in "
                "the "
                f"{printed.charge} charge of {printed.tariff} (published "
                f"{float(printed.ldno):.10g}, "
                f"calculated {calculated:.4f})."
            )
