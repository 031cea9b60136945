"""`pcdm explain`"""

from dataclasses import asdict
from pathlib import Path

import click

from ..display.tables import Page
from ..engine.selection import commentary_for
from ..questions.explain import explanations
from ..questions.explain import report as output
from . import console
from . import options as o
from .report import Report

_USUAL_DEPTH = 2  # for one figure


@click.command(
    epilog="NAME is a legal term, a paragraph, a figure or a cell such as 'EHV, LV demand'. "
    f"Without it, the names are listed. {o.DATASETS}"
)
@click.argument("name", required=False)
@o.dataset_argument
@click.option(
    "--depth",
    type=click.IntRange(0),
    metavar="N",
    help="Levels to open; 99 reaches every input. Default: 2 for one figure.",
)
@o.choices()
@o.report()
def explain(
    name: str | None, source: Path | None, depth: int | None, choices: o.Choices, report: Report
) -> None:
    """Show where a number comes from."""
    if name is None:
        program = choices.formulas.compile().program
        report.show(
            page=output.names_page(program),
            records=output.name_records(program),
            rows=output.name_rows(program),
        )
        return
    dataset = choices.dataset(source)
    model = choices.model_for(dataset)
    choices.warn_about(dataset)
    commentary, results = commentary_for(model, dataset.capex_form), model.evaluate(dataset)
    try:
        figures = explanations.figures_named(name, results.model.program, commentary)
    except explanations.NoFormula as reason:
        report.say(choices.basis(dataset), str(reason))
        return
    usual = _USUAL_DEPTH if len(figures) == 1 else 0
    levels = usual if depth is None else depth
    trees = [explanations.explain(figure, commentary, results, levels) for figure in figures]
    lines = [
        dataset.title,
        f"Method {model}. Paragraphs are those of DCUSA Schedules 17 and 18.",
        choices.basis(dataset),
        *output.as_lines(
            trees, results.model.program, commentary, console.width(), compact=depth is None
        ),
    ]
    if depth is None:
        lines += ["", "Name any figure above, or raise --depth, to go further."]
    report.show(
        page=Page(lines=lines),
        records=map(asdict, trees),
        rows=output.as_rows(trees),
        basis=choices.basis(dataset),
    )
