"""`pcdm run`"""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import UndefinedError
from ..model.choice import Model
from ..model.results import Results
from ..output import discounts
from ..output.files import protect
from . import console
from . import options as o


def run(
    inputs: o.InputsArgument = None,
    method: o.MethodOption = "dcp212",
    reading: o.ReadingOption = "text",
    read: o.ReadOption = None,
    changes: o.SetOption = None,
    cdcm: o.CdcmOption = False,
    amendment: o.AmendmentOption = None,
    checksums: Annotated[
        bool, typer.Option("--checksums", help="Add the analysts' seven-digit checksums.")
    ] = False,
    form: o.FormatOption = o.Format.table,
    output: o.OutputOption = None,
) -> None:
    """Calculate the discount table for each dataset."""
    protect([*(inputs or ()), *(amendment or ())], output)
    model = o.model_from(method, reading, read, cdcm, amendment)
    paths: list[Path | None] = [*inputs] if inputs else [None]
    runs = o.for_each(paths, lambda path: model.evaluate(o.dataset_from(path, model, changes)))
    warnings = [[*_other_reading(model, results), *results.warnings] for results in runs]

    if form is o.Format.json:
        records = (
            discounts.as_record(results, notes, with_checksums=checksums)
            for results, notes in zip(runs, warnings, strict=True)
        )
        console.show_json(records, output)
    elif form is o.Format.csv:
        headings = [*discounts.CSV_HEADINGS, *(["checksum"] if checksums else [])]
        rows = (row for r in runs for row in discounts.as_rows(r, with_checksums=checksums))
        console.show_csv([headings, *rows], output)
    else:
        tables = [table for r in runs for table in discounts.tables(r, with_checksums=checksums)]
        console.show_tables(tables, output)
    for results, notes in zip(runs, warnings, strict=True):
        console.warn(notes, results.dataset.source if len(runs) > 1 else "")


def _other_reading(model: Model, results: Results) -> list[str]:
    other = model.other_reading()
    try:
        theirs = other.evaluate(results.dataset)
    except UndefinedError:
        return [f"The {other.reading} reading has no result for this dataset."]
    gap = 100 * max(abs(float(theirs[n] - results[n])) for n in results.model.program.results)
    if gap < 1e-10:
        return []
    size = f"{gap:.2f}" if gap >= 0.005 else f"{gap:.1g}"
    return [
        f"The {other.reading} reading changes these discounts by up to {size} percentage points: "
        f"see --reading {other.reading}, or pcdm compare."
    ]
