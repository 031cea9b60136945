"""`pcdm export`"""

from pathlib import Path

import click

from ..proposals.departures import departures_of
from ..workbooks import export as model_workbook
from . import console
from . import options as o
from .outputs import Written


@click.command(epilog=o.DATASETS)
@o.dataset_argument
@click.option(
    "-o",
    "--output",
    type=Written("the workbook", [".xlsx"]),
    metavar="OUT.xlsx",
    required=True,
    help="The workbook.",
)
@o.all_notes_option
@o.choices()
def export(source: Path | None, output: Path, all_notes: bool, choices: o.Choices) -> None:
    """Write the model as an Excel workbook with live formulas."""
    dataset = choices.dataset(source)
    model = choices.model_for(dataset)
    results, spec = model.evaluate(dataset), model.specification(dataset.capex_form)
    model_workbook.export(output, spec, results, departures_of(model, dataset))
    console.note(f"Method {model}. {choices.basis(dataset)}")
    console.warn(results.warnings if all_notes else results.notes)
    console.note(f"Wrote {output}.")
