"""`pcdm draft-map`"""

from pathlib import Path

import click

from ..datasets.finder import Finder
from ..datasets.maps.places import Contents
from ..errors import InputError, within
from ..files import limits
from ..files.spreadsheets.workbooks import read_sheets
from ..workbooks import draft_report
from ..workbooks.drafting import Drafter
from . import console
from . import options as o


@click.command("draft-map", epilog="BOOK is a workbook of any layout. Use the map with --map.")
@click.argument("book", type=o.PATH)
@click.option("-o", "--output", type=o.PATH, metavar="MAP.toml", help="Write to this file.")
@click.option("--force", is_flag=True, help="Replace the file if it is there.")
@click.option(
    "--input",
    "source",
    type=o.PATH,
    metavar="DATASET",
    help="The figures that the workbook is filled in with, to find cells by their values.",
)
@o.choices(without=["changes", "map_file"])
def draft_map(
    book: Path, output: Path | None, force: bool, source: Path | None, choices: o.Choices
) -> None:
    """Guess where a workbook keeps each figure, as the start of a map."""
    choices.protect([book, source], output)
    if output and output.is_file() and not force:
        raise InputError(f"{output} is there already, and may have your changes. Add --force.")
    model, values, capex = choices.model, dict[str, float](), "totals"
    if source:
        dataset = choices.dataset(source)
        values, capex = {name: dataset[name] for name in dataset}, dataset.capex_form
        values |= {name: float(value) for name, value in model.evaluate(dataset).items()}
    with within(book):
        data = limits.read_bytes(book)
        drafter = Drafter(Contents(data, read_sheets(data)), Finder(model.catalogue), values)
        program = model.compile(capex).program
        names = [n for n in program.inputs if n in program.needed] + list(program.results)
        infos = {info.name: info for info in map(model.catalogue.about, names)}
        # The largest first: a table is surer than a lone figure, which then cannot take its cells.
        ordered = sorted(infos.values(), key=lambda info: -len(info.figures))
        guesses = {info.name: drafter.guess(info) for info in ordered}
    console.show_text(
        draft_report.as_toml([(infos[name], guesses[name]) for name in infos]), output
    )
    found = [guess for guess in guesses.values() if guess]
    sure = sum(map(draft_report.is_sure, found))
    counts = f"{sure} found, {len(found) - sure} guessed, {len(guesses) - len(found)} not found"
    console.note(f"Of {len(guesses)} quantities: {counts}.")
