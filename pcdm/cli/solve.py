"""`pcdm solve`"""

from pathlib import Path

import click

from ..display.tables import Page
from ..questions.solve import report as solutions
from ..questions.solve.solved import solved
from . import console
from . import options as o
from .report import Report


@click.command(epilog=f"{o.CONDITIONS}\n\n{o.DATASETS}")
@o.dataset_argument
@click.option("--for", "name", required=True, metavar="NAME", help="The input or figure to find.")
@click.option("--when", required=True, metavar="CONDITION", help="The condition that must hold.")
@o.chart_option
@o.choices()
@o.report()
def solve(
    source: Path | None,
    name: str,
    when: str,
    chart: Path | None,
    choices: o.Choices,
    report: Report,
) -> None:
    """Find the values of an input at which a condition holds."""
    dataset = choices.dataset(source)
    model = choices.model_for(dataset)
    choices.warn_about(dataset)
    found = solved(dataset, model, name, when)
    console.warn(found.warnings)
    title = choices.title(dataset)
    lines = list(solutions.as_lines(found))
    if chart:
        from ..questions.solve.chart import draw_solution
        from ..questions.solve.curves import curves

        draw_solution(chart, found, curves(found, dataset, model), [*title, lines[0]])
    report.show(
        page=Page(lines=[*title, "", *lines]),
        records=[o.about(model, dataset) | solutions.as_record(found)],
        table=solutions.as_table(found),
        notes={"csv": [*(lines[:2] if found.rows > 1 else ()), *found.notes]},
        basis=choices.basis(dataset),
    )
