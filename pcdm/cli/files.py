"""`pcdm template`, `pcdm convert` and `pcdm export`"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from ..output.files import protect
from . import console
from . import options as o

_Out = Annotated[Path, typer.Argument(metavar="OUT", help="A .toml, .json, .csv or .xlsx file.")]


class Capex(StrEnum):
    totals = "totals"
    full = "full"


def template(
    out: _Out,
    capex: Annotated[
        Capex, typer.Option(help="Net capex as five totals, or by category, heading and year.")
    ] = Capex.totals,
    force: Annotated[bool, typer.Option("--force", help="Replace OUT if it exists.")] = False,
    method: o.MethodOption = "dcp212",
    reading: o.ReadingOption = "text",
    read: o.ReadOption = None,
    cdcm: o.CdcmOption = False,
    amendment: o.AmendmentOption = None,
) -> None:
    """Write a blank dataset to fill in."""
    from ..output.datasets import write_template

    protect(amendment or (), out)
    if out.is_file() and out.stat().st_size and not force:  # it may be the same template, filled in
        raise InputError(f"{out}: this file exists. Use --force to replace it with a blank one.")
    model = o.model_from(method, reading, read, cdcm, amendment)
    write_template(model.compile(capex.value).program, out)
    console.note(f"Wrote {out}.")


def convert(
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="A dataset in any format.")],
    out: _Out,
    changes: o.SetOption = None,
    method: o.MethodOption = "dcp212",
    amendment: o.AmendmentOption = None,
) -> None:
    """Write a dataset in another format, with every method's inputs and every digit."""
    from ..readers.formats import read_dataset

    protect([source, *(amendment or ())], out)
    model = o.model_from(method, "text", None, False, amendment)
    dataset = o.with_changes(read_dataset(source, model.catalogue), changes)
    dataset.save(out)
    console.warn(dataset.warnings)
    if dataset.left_out:
        console.warn([f"Not copied, since no method uses them: {', '.join(dataset.left_out)}."])
    console.note(f"Wrote {out}.")


def export(
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUT.xlsx", help="The workbook.")
    ],
    source: o.InputArgument = None,
    method: o.MethodOption = "dcp212",
    reading: o.ReadingOption = "text",
    read: o.ReadOption = None,
    changes: o.SetOption = None,
    cdcm: o.CdcmOption = False,
    amendment: o.AmendmentOption = None,
) -> None:
    """Write the whole model as an Excel workbook with live formulas."""
    from ..output import model_workbook

    protect([source, *(amendment or ())], output)
    if output.suffix.lower() != ".xlsx":
        raise InputError(f"{output}: the workbook's name must end in .xlsx.")
    model = o.model_from(method, reading, read, cdcm, amendment)
    dataset = o.dataset_from(source, model, changes)
    results = model.evaluate(dataset)
    model_workbook.export(output, model.specification(dataset.capex_form), results)
    console.warn(results.warnings)
    console.note(f"Wrote {output}.")
