"""`pcdm convert`"""

from pathlib import Path

import click

from ..api.dataset import Dataset
from ..api.requests import Request
from ..datasets.inputs import Provenance, as_stated
from ..engine.defaults import options_to_choose
from ..wording import briefly
from ..workbooks.maps.reading import read_dataset
from . import console
from . import options as o


@click.command(epilog="OUT is a .toml, .json, .csv or .xlsx file. It keeps every method's inputs.")
@click.argument("source", metavar="INPUT", type=o.PATH)
@click.argument("out", type=o.NEW_DATASET)
@o.choices()
def convert(source: Path, out: Path, choices: o.Choices) -> None:
    """Write a dataset in another format, with every digit."""
    read = read_dataset(source, choices.request.catalogue(), map_file=choices.map_file)
    dataset = choices.changed(Dataset._of(read))
    # JSON is for other programs, which `conform` has promised that every default is stated.
    complete = dataset._with_defaults() if out.suffix.lower() == ".json" else as_stated(dataset)
    complete.save(out)
    if added := sorted(complete.values.keys() - as_stated(dataset).values.keys()):
        console.warn([f"The JSON states the defaults for {briefly(added)}."])
    console.warn(dataset.warnings)
    if dataset.left_out:
        console.warn([f"Not copied, since no method uses them: {', '.join(dataset.left_out)}."])
    recorded = Request().model(dataset.provenance)
    if options := options_to_choose(recorded, Provenance(dataset.charging_year)):
        console.warn([f"A dataset records no model. For the workbook's, add {' '.join(options)}."])
    console.note(f"Wrote {out}.")
