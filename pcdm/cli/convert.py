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


@click.command(
    epilog="OUT is a .toml, .json, .csv or .xlsx file. The inputs of every method are kept."
)
@click.argument("source", metavar="INPUT", type=o.PATH)
@click.argument("out", type=o.NEW_DATASET)
@o.choices()
def convert(source: Path, out: Path, choices: o.Choices) -> None:
    """Convert a dataset to another file format."""
    read = read_dataset(source, choices.request.catalogue(), map_file=choices.map_file)
    dataset = choices.changed(Dataset._of(read))
    # JSON is for other programs, which `conform` has promised that every default is stated.
    complete = dataset._with_defaults() if out.suffix.lower() == ".json" else as_stated(dataset)
    complete.save(out)
    if added := sorted(complete.values.keys() - as_stated(dataset).values.keys()):
        console.warn([f"The JSON file also states the default values of {briefly(added)}."])
    console.warn(dataset.warnings)
    if dataset.left_out:
        console.warn(
            [f"These were not copied, because no method uses them: {', '.join(dataset.left_out)}."]
        )
    recorded = Request().model(dataset.provenance)
    if options := options_to_choose(recorded, Provenance(dataset.charging_year)):
        console.warn(
            [
                "A dataset does not record its model. To get the workbook's results from it, add "
                f"{' '.join(options)}."
            ]
        )
    console.note(f"Wrote {out}.")
