"""`pcdm sweep`"""

from collections.abc import Sequence
from pathlib import Path

import click

from ..engine.arrays.evaluate import cores, executor_for
from ..engine.evaluation.advice import slips_of_scale
from ..errors import InputError
from ..questions.sweep import report as sweeps
from ..questions.sweep.draws_and_grids import from_options
from ..questions.sweep.scenario_file import read_scenarios
from ..questions.sweep.scenario_stream import streaming
from ..questions.sweep.summary import Evaluated, summary_of
from . import console
from . import options as o
from .outputs import Written
from .report import Report

_MOST_THREADS = 8
_ONLY_SAMPLED = (
    "The least and most are only those of these scenarios. For proved limits, use pcdm bounds."
)


@click.command(epilog=o.DATASETS)
@o.dataset_argument
@o.vary_option(", or LOW:HIGH:POINTS for a grid")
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
    help="The seed for the random draws. Default: 0.",
)
@click.option(
    "--scenarios",
    "file",
    type=o.PATH,
    metavar="FILE.csv",
    help="Take the scenarios from this file's rows.",
)
@click.option(
    "--save",
    type=Written("the table", (".csv", ".parquet")),
    metavar="FILE",
    help="Write every scenario to .csv or .parquet.",
)
@o.chart_option
@click.option(
    "--backend",
    type=click.Choice(["numpy", "numba"]),
    default="numpy",
    help="The library that calculates the scenarios. numba needs the 'fast' extra.",
)
@click.option(
    "--threads",
    type=click.IntRange(1, 256),
    metavar="N",
    help=f"How many threads to use. Default: one for each core, up to {_MOST_THREADS}.",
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
    report: Report,
) -> None:
    """Calculate many scenarios, and show the spread of results."""
    if bool(vary) == bool(file) or (file and count):
        raise InputError("Give either --vary, such as --vary '*=5%', or --scenarios without -n.")
    if chart:  # now, so that a missing extra is not found after a long run
        from ..questions.sweep.chart import draw_sweep
    dataset = choices.dataset(source)
    choices.warn_about(dataset)
    model = choices.model_for(dataset)
    compiled = model.compile(dataset.capex_form).specialised_for(dataset)
    program, faults = compiled.program, list[str]()
    if file:
        scenarios = read_scenarios(file, program, faults)
    else:
        scenarios = from_options(vary, dataset, program, count, seed)

    usual = set(slips_of_scale(program, dataset.values))
    slips = (
        s
        for ends in scenarios.extremes
        for s in slips_of_scale(program, {**dataset.values, **ends})
    )
    warnings = [*scenarios.notes, *(slip for slip in dict.fromkeys(slips) if slip not in usual)]

    with (
        streaming(save, scenarios.inputs, program.results) as write,
        console.progress("Scenarios", scenarios.count) as advance,
    ):

        def each_batch(batch: Evaluated) -> None:
            write(batch)
            advance(len(batch.valid))

        workers = threads or min(cores(), _MOST_THREADS)
        summary = summary_of(
            compiled, dataset, scenarios, executor_for(backend), workers, each_batch
        )

    invalid = f"{summary.invalid:,} of {summary.scenarios:,} scenarios are invalid"
    if not summary.spreads:
        raise InputError(f"{invalid}.", *faults, *summary.reasons)
    if summary.invalid:
        warnings[:0] = [f"{invalid}, and are left out of the figures.", *faults, *summary.reasons]
    counts = f"{summary.scenarios:,} scenarios, {summary.invalid:,} invalid"
    title = [*choices.title(dataset), f"{counts}: {scenarios.description}"]
    if chart:
        draw_sweep(chart, summary, title)
    details = {"varied": list(scenarios.inputs), "warnings": warnings}
    report.show(
        page=sweeps.as_page(summary, title),
        records=[o.about(model, dataset) | sweeps.as_record(summary) | details],
        table=sweeps.as_table(summary),
        notes={"table": [*warnings, _ONLY_SAMPLED], "json": warnings, "csv": warnings},
        basis=choices.basis(dataset),
    )
