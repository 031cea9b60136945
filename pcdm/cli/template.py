"""`pcdm template`"""

from pathlib import Path

import click

from ..datasets.writing.formats import write_template
from . import console
from . import options as o


@click.command(epilog="OUT is a .toml, .json, .csv or .xlsx file.")
@click.argument("out", type=o.NEW_DATASET)
@click.option(
    "--capex",
    type=click.Choice(["totals", "full"]),
    default="totals",
    help="How to give net capex: as five totals (the default), or in full by category, heading "
    "and year.",
)
@o.choices(without=["changes", "map_file"])
def template(out: Path, capex: str, choices: o.Choices) -> None:
    """Write a blank dataset to fill in."""
    write_template(choices.formulas.compile(capex).program, out)
    console.note(f"Method {choices.formulas}. {choices.basis()}")
    console.note(f"Wrote {out}.")
