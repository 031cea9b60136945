"""`pcdm sweep`"""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..output.files import protect
from ..output.tables import Table, percent
from . import console
from . import options as o

if TYPE_CHECKING:
    from ..analysis.sweep import Evaluated, Summary


class Backend(StrEnum):
    numpy = "numpy"
    numba = "numba"


def sweep(
    source: o.InputArgument = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATTERN=AMOUNT",
            help="Inputs to vary; * is any text. AMOUNT is 5% (either way), LOW:HIGH, or "
            "LOW:HIGH:POINTS for a grid. Repeatable.",
        ),
    ] = None,
    count: Annotated[
        int | None, typer.Option("-n", min=1, help="How many scenarios to draw. Default: 10000.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same draws.")] = 0,
    file: Annotated[
        Path | None,
        typer.Option(
            "--scenarios", metavar="FILE.csv", help="Take the scenarios from this file's rows."
        ),
    ] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write every scenario to .csv or .parquet.")
    ] = None,
    chart: o.ChartOption = None,
    backend: Annotated[Backend, typer.Option(help="numba needs the 'fast' extra.")] = Backend.numpy,
    threads: Annotated[
        int | None, typer.Option(min=1, max=256, help="Default: one for each core, up to 8.")
    ] = None,
    method: o.MethodOption = "dcp212",
    reading: o.ReadingOption = "text",
    read: o.ReadOption = None,
    changes: o.SetOption = None,
    cdcm: o.CdcmOption = False,
    amendment: o.AmendmentOption = None,
    form: o.FormatOption = o.Format.table,
    output: o.OutputOption = None,
) -> None:
    """Show how the discounts spread when inputs are uncertain."""
    from ..analysis import sweep as analysis
    from ..analysis.scenarios import from_options
    from ..model.arrays import cores, player
    from ..output.scenario_stream import streaming
    from ..readers.scenario_file import read_scenarios

    protect([source, file, *(amendment or ())], output, save, chart)
    if bool(vary) == bool(file) or (file and count):
        raise InputError("Give either --vary, such as --vary '*=5%', or --scenarios without -n.")
    if chart:
        from ..output import charts

        charts.check_name(chart)  # now, not after a long run
    model = o.model_from(method, reading, read, cdcm, amendment)
    dataset = o.dataset_from(source, model, changes)
    compiled = model.compile(dataset.capex_form)
    program, faults = compiled.program, list[str]()
    compiled.input_values(
        dataset
    )  # lists all the missing inputs, which a pattern would meet singly
    if file:
        scenarios = read_scenarios(file, program, faults)
    else:
        scenarios = from_options(vary or [], dataset, program, count, seed)

    with (
        streaming(save, scenarios.inputs, program.results) as write,
        console.progress("Scenarios", scenarios.count) as advance,
    ):

        def each_batch(batch: Evaluated) -> None:
            write(batch)
            advance(len(batch.valid))

        workers = threads or min(cores(), 8)
        summary = analysis.sweep(compiled, dataset, scenarios, player(backend), workers, each_batch)

    invalid = f"{summary.invalid:,} of {summary.scenarios:,} scenarios are invalid"
    if not summary.spreads:
        raise InputError(f"{invalid}.", *faults, *summary.reasons)
    warnings = [f"{invalid}, and are left out of the figures.", *faults, *summary.reasons] * bool(
        summary.invalid
    )
    title = [
        dataset.title,
        f"Method {model}",
        f"{summary.scenarios:,} scenarios, {summary.invalid:,} invalid: {scenarios.description}",
    ]
    if chart:
        charts.draw_sweep(chart, summary, title)
    about = {
        "input": dataset.source,
        "method": method,
        "reading": reading,
        "varied": list(scenarios.inputs),
    }
    _show(summary, title, about | {"warnings": warnings}, form, output)
    console.warn([*dataset.warnings, *warnings])


def _show(
    summary: Summary, title: list[str], about: dict[str, Any], form: o.Format, output: Path | None
) -> None:
    names = ("min", "p05", "p25", "median", "p75", "p95", "max")
    figures = {
        spread.cell: {
            "mean": spread.mean,
            **dict(zip(names, spread.quantiles, strict=True)),
            "cap_binds": spread.cap_binds,
        }
        for spread in summary.spreads
    }
    if form is o.Format.json:
        nested: dict[str, dict[str, Any]] = {}
        for (category, user), found in figures.items():
            nested.setdefault(category, {})[user] = found
        counts = {"scenarios": summary.scenarios, "invalid": summary.invalid}
        console.show_json([about | counts | {"discounts": nested}], output)
    elif form is o.Format.csv:
        rows = ([*cell, *found.values()] for cell, found in figures.items())
        console.show_csv([["category", "end_user", "mean", *names, "cap_binds"], *rows], output)
    else:
        columns = {
            "Least": "min",
            "5%": "p05",
            "Median": "median",
            "95%": "p95",
            "Most": "max",
            "Cap binds": "cap_binds",
        }
        lines = [
            [
                *cell,
                *(
                    "" if (value := found[name]) is None else percent(value)
                    for name in columns.values()
                ),
            ]
            for cell, found in figures.items()
        ]
        console.show_tables(
            [Table(["Category", "End user", *columns], lines, title, labels=2)], output
        )
