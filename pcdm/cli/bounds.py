"""`pcdm bounds`"""

import re
from collections.abc import Sequence
from pathlib import Path

import click

from ..api.dataset import Dataset
from ..asking.bounds import Bounded, bounded
from ..files.writing import make_folder
from ..output import solutions as answers
from ..output.tables import plain_text
from ..wording import printable
from . import console
from . import options as o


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
    report: o.Report,
) -> None:
    """Prove how far each discount can move when inputs are uncertain."""
    report.protect([source, *choices.amendments])
    model, dataset = choices.model, choices.dataset(source)
    choices.warn_about(dataset)
    found = bounded(dataset, model, vary, timeout)
    lines = list(answers.bounds_lines(found))
    if folder:
        files = {folder / f"{name}.toml": each for name, each in _datasets(found).items()}
        report.protect([source], *files)
        make_folder(folder)
        for path, each in files.items():
            each.save(path)
        console.note(f"Wrote {len(files)} datasets to {folder}.")
    if report.form == "table":
        count = len(found.varied)
        title = [
            dataset.title,
            f"Method {model}",
            f"{count} input{'s vary' if count != 1 else ' varies'}",
        ]
        table = plain_text([answers.bounds_table(found, title)], console.width())
        console.show_text("\n".join([table, *map(printable, lines), ""]), report.path)
    elif report.form == "json":
        about = {"input": dataset.source, "method": model.method, "reading": model.reading}
        console.show_json([about | answers.bounds_record(found)], report.path)
        console.warn(lines[2:])
    else:
        headings = [
            "category",
            "end user",
            "proved least",
            "proved most",
            "attained least",
            "attained most",
        ]
        rows = ([*cell, *bound.proved, *bound.attained] for cell, bound in found.cells.items())
        console.show_csv([headings, *rows], report.path)
        console.warn(lines)


def _datasets(found: Bounded[Dataset]) -> dict[str, Dataset]:
    named = {
        re.sub(r"\W+", "-", f"{category} {user} {end}"): dataset
        for (category, user), bound in found.cells.items()
        for end, dataset in zip(("least", "most"), bound.datasets, strict=True)
    }
    events = {"cap-binds": found.cap_binds, "negative-discount": found.negative_discount}
    return named | {name: event.dataset for name, event in events.items() if event.dataset}
