"""`pcdm template` and `pcdm convert`"""

from pathlib import Path

import click

from ..api.dataset import Dataset
from ..datasets.layouts.detection import read_dataset
from ..errors import InputError
from ..output.datasets import write_template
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
@o.choices(without=["changes"])
def template(out: Path, capex: str, force: bool, choices: o.Choices) -> None:
    """Write a blank dataset to fill in."""
    choices.protect([], out)
    if out.is_file() and out.stat().st_size and not force:  # it may be the same template, filled in
        raise InputError(f"{out}: this file exists. Use --force to replace it with a blank one.")
    write_template(choices.model.compile(capex).program, out)
    console.note(f"Wrote {out}.")


@click.command(epilog="OUT is a .toml, .json, .csv or .xlsx file. It keeps every method's inputs.")
@click.argument("source", metavar="INPUT", type=o.PATH)
@click.argument("out", type=o.PATH)
@o.choices()
def convert(source: Path, out: Path, choices: o.Choices) -> None:
    """Write a dataset in another format, with every digit."""
    choices.protect([source], out)
    dataset = choices.changed(Dataset._of(read_dataset(source, choices.model.catalogue)))
    dataset.save(out)
    console.warn(dataset.warnings)
    if dataset.left_out:
        console.warn([f"Not copied, since no method uses them: {', '.join(dataset.left_out)}."])
    console.note(f"Wrote {out}.")
