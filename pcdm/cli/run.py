"""`pcdm run`"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import click

from ..api.dataset import Dataset
from ..api.models import Model, Results
from ..datasets.inputs import Provenance
from ..display.tables import Page
from ..engine import input_sources
from ..engine import report as discounts
from ..engine.evaluation.figures import correctly_rounded
from ..errors import InputError, UndefinedError
from . import console
from . import options as o
from .report import Report

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


@click.command(epilog=o.DATASETS)
@o.datasets_argument
@o.choices()
@click.option(
    "--checksums",
    is_flag=True,
    help="Add the seven-digit checksums that the companies' workbooks show.",
)
@click.option(
    "--with-claim",
    metavar="[FILE.py:]NAME",
    help="Also calculate the figures that a claim adds, to replay a counterexample.",
)
@click.option(
    "--exact", is_flag=True, help="Calculate in exact fractions, and include them in JSON output."
)
@click.option(
    "--show-sources", is_flag=True, help="List the cell or field that each input came from."
)
@o.all_notes_option
@o.report()
def run(
    sources: Sequence[Path],
    checksums: bool,
    with_claim: str | None,
    exact: bool,
    show_sources: bool,
    all_notes: bool,
    choices: o.Choices,
    report: Report,
) -> None:
    """Calculate the table of discounts for each dataset."""
    request = choices.request
    if with_claim:
        from ..api.proving import proofs as proving  # these load sympy
        from ..api.proving import replay

        claim_for = cache(partial(replay.claim_named, with_claim))

    def in_full(model: Model, provenance: Provenance) -> Model:
        return proving.with_claim(model, claim_for(model)) if with_claim else model

    paths: list[Path | None] = [*sources] or [None]
    runs, problems = list[Results](), dict[str, None]()
    # One for each dataset, in order. Only JSON calls them, since they need every figure.
    records: list[Callable[[], dict[str, Any]]] = []
    notes: list[tuple[str, list[str]]] = []
    for path in paths:
        try:
            dataset = choices.dataset(path, in_full)
            model = in_full(request.model(dataset.provenance), dataset.provenance)
            results = model.evaluate(dataset)
        except InputError as error:
            problems |= dict.fromkeys(error.problems)
            if isinstance(error, UndefinedError):
                records.append(partial(discounts.undefined_record, model, dataset, error))
            continue
        runs.append(results := correctly_rounded(results) if exact else results)
        leading = _leading_notes(path, dataset, model, results, choices)
        notes.append(
            (dataset.source, [*leading, *(results.warnings if all_notes else results.notes)])
        )
        records.append(partial(_record, results, leading, checksums, exact, show_sources))

    tables = [table for r in runs for table in discounts.tables(r, with_checksums=checksums)]
    if with_claim:
        tables += [replay.figures_table(claim_for(choices.model_for(r.dataset)), r) for r in runs]
    if show_sources:
        tables += map(input_sources.as_table, runs)
    if runs or (records and report.form == "json"):
        report.show(
            page=Page(tables),
            records=(record() for record in records),
            table=discounts.as_table(runs, with_checksums=checksums),
            notes={"csv": _notes_for_csv(runs, show_sources)},
        )
    for source, own in notes:
        console.warn(own, source if len(paths) > 1 else "")
    if problems:
        raise InputError(*problems)


def _leading_notes(
    path: Path | None, dataset: Dataset, model: Model, results: Results, choices: o.Choices
) -> list[str]:
    """Return the notes on the reading, on --set and on a workbook's own stored discounts."""
    notes = discounts.notes_on_practice(model, results)
    notes += choices.notes_on_changes(results.model.program, dataset)
    if path and path.suffix.lower() in _WORKBOOKS and not choices.changes:
        from ..published.stored_discounts import notes_on_stored

        notes += notes_on_stored(path, model, results)
    return notes


def _notes_for_csv(runs: Sequence[Results], show_sources: bool) -> Iterator[str]:
    yield from dict.fromkeys(map(discounts.basis_of, runs))
    for results in runs if show_sources else ():
        for name, place in input_sources.sources_of(results).items():
            yield f"{name}: {place}"


def _record(
    results: Results, leading: Sequence[str], checksums: bool, exact: bool, show_sources: bool
) -> dict[str, Any]:
    record = discounts.as_record(results, [*leading, *results.warnings], with_checksums=checksums)
    if exact:
        record["exact"] = discounts.as_fractions(results)
    if show_sources:
        record["sources"] = input_sources.sources_of(results)
    return record
