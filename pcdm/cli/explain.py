"""`pcdm explain`"""

import re
from dataclasses import asdict
from pathlib import Path

import click

from ..api.dataset import Dataset
from ..display.tables import Page
from ..engine.evaluation.figures import Evaluation
from ..engine.selection import commentary_for
from ..errors import InputError
from ..questions.explain import explanations
from ..questions.explain import report as output
from . import console
from . import options as o
from .report import Report

_USUAL_DEPTH = 2  # for one figure


@click.command(
    epilog="NAME is a legal term, a paragraph, a figure or a cell such as 'EHV, LV demand'. "
    f"Without it, the names are listed. {o.DATASETS} INPUT may also be the name of a case of "
    "pcdm conform."
)
@click.argument("name", required=False)
@o.dataset_argument
@click.option(
    "--depth",
    type=click.IntRange(0),
    metavar="N",
    help="How many levels of the calculation to show. Use 99 to reach every input. Default: 2 "
    "for a single figure.",
)
@o.choices()
@o.report()
def explain(
    name: str | None, source: Path | None, depth: int | None, choices: o.Choices, report: Report
) -> None:
    """Show how a figure is calculated, down to its inputs."""
    if name is None:
        names = output.names_table(choices.formulas.compile().program)
        report.show(page=Page([names]), table=names)
        return
    dataset = _dataset(source, choices)
    model = choices.model_for(dataset)
    commentary = commentary_for(model, dataset.capex_form)
    results = Evaluation.unchecked(model.compile(dataset.capex_form), dataset, exact=False)
    try:
        figures = explanations.figures_named(name, results.model.program, commentary)
    except explanations.NoFormula as reason:
        report.say(choices.basis(dataset), str(reason))
        return
    if all(figure in results for figure in figures):  # which may be how a divisor came to be zero
        console.warn(results.faults(results.model.program.needed), dataset.source)
    else:
        results = model.evaluate(dataset)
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
        lines += ["", "To see more, explain any figure above or increase --depth."]
    report.show(
        page=Page(lines=lines),
        records=map(asdict, trees),
        table=output.as_table(trees),
        basis=choices.basis(dataset),
    )


def _dataset(source: Path | None, choices: o.Choices) -> Dataset:
    """Load the dataset in a file or, if there is no such file, the `conform` case of that name."""
    if source and re.fullmatch("[a-z0-9-]+", str(source)) and not source.is_file():
        from .conform import case_named  # which is slow to import

        if dataset := case_named(str(source), choices):
            return dataset
        raise InputError(f"{source} is neither a file nor a case of pcdm conform for this model.")
    dataset = choices.dataset(source)
    choices.warn_about(dataset)
    return dataset
