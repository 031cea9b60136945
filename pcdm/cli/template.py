"""`pcdm template`"""

from pathlib import Path

import click

from ..datasets.writing.formats import write_template
from ..errors import InputError
from . import console
from . import options as o


@click.command(epilog="OUT is a .toml, .json, .csv or .xlsx file.")
@click.argument("out", type=o.PATH)
@click.option(
    "--capex",
    type=click.Choice(["totals", "full"]),
    default="totals",
    help="Net capex as five totals (the default), or by category, heading and year.",
)
@click.option("--force", is_flag=True, help="Replace OUT if it exists.")
@o.choices(without=["changes", "map_file"])
def template(out: Path, capex: str, force: bool, choices: o.Choices) -> None:
    """Write a blank dataset to fill in."""
    choices.protect([], out)
    if out.is_file() and out.stat().st_size and not force:  # it may be the same template, filled in
        raise InputError(f"{out}: this file exists. Use --force to replace it with a blank one.")
    write_template(choices.formulas.compile(capex).program, out)
    console.note(f"Method {choices.formulas}. {choices.basis()}")
    console.note(f"Wrote {out}.")
