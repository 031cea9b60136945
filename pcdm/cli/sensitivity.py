"""`pcdm sensitivity`"""

from pathlib import Path

import click

from ..display.tables import Page
from ..engine.report import model_line
from ..proposals.comparison import discounts_of
from ..questions.sensitivity import report as output
from ..questions.sensitivity.ranking import cell_named, sensitivities
from ..wording import percent
from . import console
from . import options as o
from .report import Report

_TOP_FOR_EACH, _TOP_FOR_ONE = 3, 15


@click.command(epilog=o.DATASETS)
@o.dataset_argument
@click.option("--cell", metavar="CELL", help="Show only this discount, such as 'EHV, LV demand'.")
@click.option(
    "--top",
    type=click.IntRange(1),
    metavar="N",
    help="How many inputs to show in the table and chart. Default: 3 for each discount, or 15 "
    "with --cell.",
)
@o.chart_option
@o.choices()
@o.report()
def sensitivity(
    source: Path | None,
    cell: str | None,
    top: int | None,
    chart: Path | None,
    choices: o.Choices,
    report: Report,
) -> None:
    """Rank the inputs by their effect on each discount."""
    dataset = choices.dataset(source)
    model = choices.model_for(dataset)
    choices.warn_about(dataset)
    model.evaluate(dataset)  # refuses figures too large for the floats in which we report
    results = model.evaluate(dataset, exact=True)
    discounts = discounts_of(results)
    chosen = [cell_named(cell, results.model.program)] if cell else list(discounts)
    everything = sensitivities(results)
    found = {each: everything[each] for each in chosen}

    if chart:
        from ..questions.sensitivity.chart import draw_tornado

        shown = max(found, key=lambda c: max(abs(e.points_per_percent or 0) for e in found[c]))
        ranked = [entry for entry in found[shown] if entry.derivative is not None]
        title = [
            dataset.title,
            f"{', '.join(shown)}: {percent(discounts[shown])}. {model_line(results)}",
            choices.basis(dataset),
        ]
        draw_tornado(chart, ranked[: top or _TOP_FOR_ONE], title)
    listed = top or (_TOP_FOR_ONE if cell else _TOP_FOR_EACH)
    report.show(
        page=Page([output.leading_inputs(found, results, listed)]),
        records=output.as_records(found, discounts),
        table=output.as_table(found),
        basis=choices.basis(dataset),
    )
    console.warn(output.limit_notes(found))
