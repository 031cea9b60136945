"""`pcdm sweep`"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..analysis import sweep as analysis
from ..analysis.scenarios import from_options
from ..analysis.sweep import Evaluated, Summary
from ..errors import InputError
from ..model.arrays import cores, player
from ..output.scenario_stream import streaming
from ..output.tables import Table, percent
from ..readers.scenario_file import read_scenarios
from . import console
from . import options as o


@click.command(epilog=o.DATASETS)
@o.dataset_argument
@click.option(
    "--vary",
    multiple=True,
    metavar="PATTERN=AMOUNT",
    help="Inputs to vary; * is any text. AMOUNT is 5% (either way), LOW:HIGH, or "
    "LOW:HIGH:POINTS for a grid. Repeatable.",
)
@click.option(
    "-n",
    "count",
    type=click.IntRange(1),
    metavar="N",
    help="How many scenarios to draw. Default: 10000.",
)
@click.option(
    "--seed",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    help="The same seed gives the same draws. Default: 0.",
)
@click.option(
    "--scenarios",
    "file",
    type=o.PATH,
    metavar="FILE.csv",
    help="Take the scenarios from this file's rows.",
)
@click.option(
    "--save", type=o.PATH, metavar="FILE", help="Write every scenario to .csv or .parquet."
)
@o.chart_option
@click.option(
    "--backend",
    type=click.Choice(["numpy", "numba"]),
    default="numpy",
    help="numba needs the 'fast' extra.",
)
@click.option(
    "--threads",
    type=click.IntRange(1, 256),
    metavar="N",
    help="Default: one for each core, up to 8.",
)
@o.choices()
@o.report()
def sweep(
    source: Path | None,
    vary: Sequence[str],
    count: int | None,
    seed: int,
    file: Path | None,
    save: Path | None,
    chart: Path | None,
    backend: str,
    threads: int | None,
    choices: o.Choices,
    report: o.Report,
) -> None:
    """Show how the discounts spread when inputs are uncertain."""

    choices.protect([source, file], report.path, save, chart)
    if bool(vary) == bool(file) or (file and count):
        raise InputError("Give either --vary, such as --vary '*=5%', or --scenarios without -n.")
    if chart:
        from ..output import charts

        charts.check_name(chart)  # now, not after a long run
    model = choices.model
    dataset = choices.dataset(source)
    choices.warn_about(dataset)
    compiled = model.compile(dataset.capex_form)
    program, faults = compiled.program, list[str]()
    compiled.input_values(
        dataset
    )  # lists all the missing inputs, which a pattern would meet singly
    if file:
        scenarios = read_scenarios(file, program, faults)
    else:
        scenarios = from_options(vary, dataset, program, count, seed)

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
        "method": model.method,
        "reading": model.reading,
        "varied": list(scenarios.inputs),
    }
    _show(summary, title, about | {"warnings": warnings}, report)
    console.warn(warnings)


def _show(summary: Summary, title: list[str], about: dict[str, Any], report: o.Report) -> None:
    names = ("min", "p05", "p25", "median", "p75", "p95", "max")
    figures = {
        spread.cell: {
            "mean": spread.mean,
            **dict(zip(names, spread.quantiles, strict=True)),
            "cap_binds": spread.cap_binds,
        }
        for spread in summary.spreads
    }
    if report.form == "json":
        nested: dict[str, dict[str, Any]] = {}
        for (category, user), found in figures.items():
            nested.setdefault(category, {})[user] = found
        counts = {"scenarios": summary.scenarios, "invalid": summary.invalid}
        console.show_json([about | counts | {"discounts": nested}], report.path)
    elif report.form == "csv":
        rows = ([*cell, *found.values()] for cell, found in figures.items())
        console.show_csv(
            [["category", "end_user", "mean", *names, "cap_binds"], *rows], report.path
        )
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
            [Table(["Category", "End user", *columns], lines, title, labels=2)], report.path
        )
