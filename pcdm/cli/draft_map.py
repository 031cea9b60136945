"""`pcdm draft-map`"""

from pathlib import Path

import click

from ..files.ownership import MAP
from ..workbooks import draft_report
from ..workbooks.drafting import draft
from . import console
from . import options as o
from .outputs import Written


@click.command(
    "draft-map",
    epilog="BOOK is a workbook of any layout. Check the map, and then give it to other commands "
    "with --map.",
)
@click.argument("book", type=o.PATH)
@click.option(
    "-o", "--output", type=Written(MAP, work=MAP), metavar="MAP.toml", help="Write to this file."
)
@click.option(
    "--input",
    "source",
    type=o.PATH,
    metavar="DATASET",
    help="A dataset with the same figures as the workbook, which helps to find cells by their "
    "values.",
)
@o.choices(without=["changes", "map_file"])
def draft_map(book: Path, output: Path | None, source: Path | None, choices: o.Choices) -> None:
    """Guess which cells of a spreadsheet hold each figure."""
    dataset = choices.dataset(source) if source else None
    guesses = draft(book, choices.model_for(dataset) if dataset else choices.formulas, dataset)
    console.show_text(draft_report.as_toml(guesses), output)
    console.note(draft_report.summary(guesses))
