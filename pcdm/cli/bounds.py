"""`pcdm bounds`"""

import re
from collections.abc import Sequence
from pathlib import Path

import click

from ..api.dataset import Dataset
from ..asking.bounds import Bounded, bounded
from ..files.writing import make_folder
from ..output import bounds as output
from . import console
from . import options as o
from .report import Report


@click.command(epilog=o.DATASETS)
@o.dataset_argument
@o.vary_option(required=True)
@click.option(
    "--save",
    "folder",
    type=o.PATH,
    metavar="DIR",
    help="Write here the dataset that attains each least and most.",
)
@click.option(
    "--timeout",
    type=click.IntRange(1, 86400),
    default=20,
    metavar="SECONDS",
    help="How long to spend on tightening the bounds. Default: 20.",
)
@o.choices()
@o.report()
def bounds(
    source: Path | None,
    vary: Sequence[str],
    folder: Path | None,
    timeout: int,
    choices: o.Choices,
    report: Report,
) -> None:
    """Prove how far each discount can move when inputs are uncertain."""
    report.protect([source, *choices.amendments])
    model, dataset = choices.model, choices.dataset(source)
    choices.warn_about(dataset)
    found = bounded(dataset, model, vary, timeout)
    if folder:
        files = {folder / f"{name}.toml": each for name, each in _datasets(found).items()}
        report.protect([source], *files)
        make_folder(folder)
        for path, each in files.items():
            each.save(path)
        console.note(f"Wrote {len(files)} datasets to {folder}.")
    count = len(found.varied)
    varying = "1 input varies" if count == 1 else f"{count} inputs vary"
    report.show(
        page=output.as_page(found, [*choices.title(dataset), varying]),
        records=[choices.about(dataset) | output.as_record(found)],
        rows=output.as_rows(found),
        notes={"json": output.caveats(found), "csv": output.as_lines(found)},
    )


def _datasets(found: Bounded[Dataset]) -> dict[str, Dataset]:
    named = {
        re.sub(r"\W+", "-", f"{category} {user} {end}"): dataset
        for (category, user), bound in found.cells.items()
        for end, dataset in zip(("least", "most"), bound.datasets, strict=True)
    }
    events = {"cap-binds": found.cap_binds, "negative-discount": found.negative_discount}
    return named | {name: event.dataset for name, event in events.items() if event.dataset}
