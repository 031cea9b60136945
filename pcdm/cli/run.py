"""`pcdm run`"""

from collections.abc import Sequence
from pathlib import Path

import click

from ..display.tables import Page
from ..engine import input_sources
from ..engine import report as discounts
from ..errors import InputError
from . import console
from . import options as o
from .report import Report


@click.command(epilog=o.DATASETS)
@o.datasets_argument
@o.choices()
@click.option("--checksums", is_flag=True, help="Add the analysts' seven-digit checksums.")
@click.option(
    "--with-claim",
    metavar="[FILE.py:]NAME",
    help="Add a claim's own figures, to replay a counterexample.",
)
@click.option("--show-sources", is_flag=True, help="Add the cell or field of each input.")
@o.all_notes_option
@o.report()
def run(
    sources: Sequence[Path],
    checksums: bool,
    with_claim: str | None,
    show_sources: bool,
    all_notes: bool,
    choices: o.Choices,
    report: Report,
) -> None:
    """Calculate the discount table for each dataset."""
    report.protect([*sources, *choices.files])
    model = choices.model
    if with_claim:
        from ..api.proving import proofs as proving  # these load sympy
        from ..api.proving import replay

        claim = replay.claim_named(with_claim, model)
        model = proving.with_claim(model, claim)
    paths: list[Path | None] = [*sources] or [None]
    runs, problems = o.for_each(paths, lambda path: model.evaluate(choices.dataset(path, model)))
    leading = [
        [
            *discounts.other_reading_notes(model, r),
            *choices.idle_changes(r.model.program, r.dataset),
        ]
        for r in runs
    ]

    tables = [table for r in runs for table in discounts.tables(r, with_checksums=checksums)]
    if with_claim:
        tables += [replay.figures_table(claim, results) for results in runs]
    if show_sources:
        tables += map(input_sources.as_table, runs)
    places = [input_sources.sources_of(results) if show_sources else {} for results in runs]
    report.show(
        page=Page(tables),
        records=(
            discounts.as_record(results, [*notes, *results.warnings], with_checksums=checksums)
            | ({"sources": own} if own else {})
            for results, notes, own in zip(runs, leading, places, strict=True)
        ),
        rows=discounts.as_rows(runs, with_checksums=checksums),
        notes={"csv": (f"{name}: {place}" for own in places for name, place in own.items())},
    )
    for results, notes in zip(runs, leading, strict=True):
        own = results.warnings if all_notes else results.notes
        console.warn([*notes, *own], results.dataset.source if len(paths) > 1 else "")
    if problems:
        raise InputError(*problems)
