"""`pcdm bounds`"""

from collections.abc import Sequence
from pathlib import Path

import click

from ..datasets.writing.formats import DATASET_SIGN
from ..files.folders import expect_in, staging
from ..questions.bounds import report as output
from ..questions.bounds.bounded import SAVED_NAMES, bounded, datasets_to_save
from . import console
from . import options as o
from .report import Report


@click.command(epilog=o.DATASETS)
@o.dataset_argument
@o.vary_option()
@click.option(
    "--of",
    multiple=True,
    metavar="EXPRESSION",
    help="Find bounds on this expression instead of the discounts, such as u or 'after(discount) "
    "- discount'. Repeatable.",
)
@o.second_model()
@click.option(
    "--save",
    "folder",
    type=o.FOLDER,
    metavar="DIR",
    help="Save the datasets that give the lowest and highest values in this folder.",
)
@click.option(
    "--timeout",
    type=click.IntRange(1, 86400),
    metavar="SECONDS",
    help="How many seconds to spend on tightening the bounds. Default: 5, or up to 20 if a "
    "figure has no bound yet.",
)
@o.choices()
@o.report()
def bounds(
    source: Path | None,
    vary: Sequence[str],
    of: Sequence[str],
    second: o.SecondModel,
    folder: Path | None,
    timeout: int | None,
    choices: o.Choices,
    report: Report,
) -> None:
    """Prove how far the discounts can move as inputs vary.

    If a second model is chosen, the default is to bound the change that it makes to each discount.
    """
    if not (vary or of or second.is_chosen):
        raise click.UsageError("Missing option '--vary'.")
    if folder:
        expect_in(folder, SAVED_NAMES, DATASET_SIGN)
    dataset = second.dataset(choices, source)
    model, to = choices.model_for(dataset), second.beside(choices, dataset.provenance)
    choices.warn_about(dataset, to)
    found = bounded(dataset, model, vary, timeout, of, to)
    console.warn(found.warnings)
    if folder:
        files = datasets_to_save(found)
        with staging(folder) as scratch:
            for name, each in files.items():
                each.save(scratch / f"{name}.toml")
        console.note(f"Wrote {len(files)} datasets to {folder}.")
    count = len(found.varied)
    varying = "1 input varies" if count == 1 else f"{count} inputs vary"
    title, about = choices.title(dataset), o.about(model, dataset)
    if to:
        title.append(f"after(...) is under {to}")
        about["to"] = str(to)
    report.show(
        page=output.as_page(found, [*title, varying]),
        records=[about | output.as_record(found)],
        table=output.as_table(found),
        notes={"json": output.caveats(found), "csv": output.as_lines(found)},
        basis=choices.basis(dataset),
    )
