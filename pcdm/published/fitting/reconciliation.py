"""Checks a dataset against what a company published."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...catalogue.artefacts import CDCM, Cell
from ...datasets.inputs import Inputs, starting_year
from ...engine.defaults import basis
from ...engine.evaluation.figures import Evaluation
from ...engine.selection import Selection, other_methods
from ...errors import InputError
from ...proposals.comparison import BEFORE, BeforeAndAfter, Discounts, discounts_of
from ...wording import briefly, command_line
from ..discounts import Publication, Published
from ..publications import differences_of_company, differences_of_year, publication_for
from .diagnosis import Diagnosis, diagnosis, fitting


@dataclass(frozen=True, kw_only=True)
class Reconciliation(BeforeAndAfter):
    """A comparison of calculated discounts with published ones.

    It has a `diagnosis` if one was asked for and a discount does not match.
    """

    model: Selection
    path: str
    warnings: tuple[str, ...]
    diagnosis: Diagnosis | None


def against_published(
    dataset: Inputs,
    model: Selection,
    path: Path,
    publication: Publication,
    others: Sequence[Inputs] | None = None,
) -> Reconciliation:
    """Compare a dataset's discounts with a published table.

    If `others` is given, the cause of a mismatch is sought too. It lists other datasets that the
    table might have come from.
    """
    source, table = publication
    model, pointer = model_for(model, table), list(_pointer(dataset, table, path))
    try:
        ours = discounts_for(table, model.evaluate(dataset))
    except InputError as error:  # a later method has inputs that an earlier dataset lacks
        raise InputError(*error.problems, *pointer) from None
    misses, count = len(table.misses(ours)), len(table.discounts)
    notes = [f"All {count} discounts match, {_allowance(table)}."]
    if table.unread:
        notes = [f"The {count} discounts that could be read agree, {_allowance(table)}."]
    if misses:
        notes = [f"MISMATCH in {misses} of {count} discounts, {_allowance(table)}."]
    if misses and others is None:
        matching = (found.model for found in fitting([*other_methods(model)], [dataset], table))
        words = as_options(matching)
        notes.append(
            f"The table would match with {words}."
            if words
            else "No other method or reading matches the table. Use --diagnose to look further."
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
        notes=(*notes, *_in_pence(table, ours), *pointer),
        matches=not (misses or table.faults or table.unread),
        basis=(basis(model, dataset.provenance, table.year, subject=BEFORE),),
        model=model,
        path=str(path),
        warnings=(
            *differences_of_company(dataset, table),
            *differences_of_year(dataset, table),
            *table.notes,
        ),
        diagnosis=found,
    )


def as_options(models: Iterable[Selection]) -> str:
    """The options that choose each of these methods and readings, as alternatives."""
    return "; or ".join(f"--method {each.method} --reading {each.reading}" for each in models)


def published_for(dataset: Inputs, model: Selection, path: Path) -> Publication:
    """Read the table in a published file that is for this dataset."""
    program = replace(model, cdcm=True).compile(dataset.capex_form).program
    cells = [cell for cell in program.cells if cell[0] not in program.added_results]
    return publication_for(dataset, path, cells)


def model_for(model: Selection, table: Published) -> Selection:
    """Return the model, with the CDCM discounts only if the table has them."""
    return replace(model, cdcm=any(category == CDCM for category, _ in table.discounts))


def discounts_for(table: Published, results: Evaluation) -> dict[Cell, float]:
    """Return a run's discounts, after checking that it has all those in the table."""
    ours = discounts_of(results)
    if not ours.keys() >= table.discounts.keys():
        raise InputError(f"{results.dataset.source}: {results.model.program.omitted}")
    return ours


def _pointer(dataset: Inputs, table: Published, path: Path) -> Iterator[str]:
    ours, theirs = starting_year(dataset.charging_year), starting_year(table.year)
    if ours and theirs and theirs > ours:
        words = [] if dataset.source == "example" else [dataset.source]
        words += ["--published", str(path)]
        yield (
            "The published file is for a later year than the dataset. To find the figures that "
            f"have changed: {command_line(['pcdm', 'fit', *words])}"
        )


def _allowance(table: Published) -> str:
    if table.charges:
        return "allowing for the rounding of the charges"
    reaches = sorted(estimate.high - estimate.value for estimate in table.discounts.values())
    least, most = (f"{reach * 100:.1g}" for reach in (reaches[0], reaches[-1]))
    return f"allowing {most if least == most else f'{least} to {most}'} points for rounding"


def _in_pence(table: Published, ours: Discounts) -> Iterator[str]:
    if table.charges:
        from ..implied_discounts import largest_differences

        for printed, calculated, unit in largest_differences(table, ours):
            yield (
                f"Largest difference in pence: {float(printed.ldno) - calculated:+z.4f} {unit}, in "
                "the "
                f"{printed.charge} charge of {printed.tariff} (published "
                f"{float(printed.ldno):.10g}, "
                f"calculated {calculated:.4f})."
            )
