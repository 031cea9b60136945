"""`pcdm solve`"""

from pathlib import Path

import click

from ..asking.solve import solved
from ..output import solutions as answers
from ..wording import printable
from . import console
from . import options as o


@click.command(epilog=f"{o.CONDITIONS}\n\n{o.DATASETS}")
@o.dataset_argument
@click.option("--for", "name", required=True, metavar="NAME", help="The input or figure to find.")
@click.option("--when", required=True, metavar="CONDITION", help="What is to hold.")
@o.chart_option
@o.choices()
@o.report()
def solve(
    source: Path | None,
    name: str,
    when: str,
    chart: Path | None,
    choices: o.Choices,
    report: o.Report,
) -> None:
    """Find every value of one input at which a condition holds."""
    report.protect([source, *choices.amendments], chart)
    model, dataset = choices.model, choices.dataset(source)
    choices.warn_about(dataset)
    found = solved(dataset, model, name, when)
    title = [dataset.title, f"Method {model}"]
    lines = list(answers.solution_lines(found))
    if chart:
        from ..asking.solve_curves import curves
        from ..output import charts

        charts.draw_solution(chart, found, curves(found, dataset, model), [*title, lines[0]])
    record = answers.solution_record(found)
    if report.form == "json":
        about = {"input": dataset.source, "method": model.method, "reading": model.reading}
        console.show_json([about | record], report.path)
    elif report.form == "csv":
        rows = zip(record["intervals"], record["ends_included"], strict=True)
        headings = ["for", "unit", "low", "high", "low included", "high included"]
        body = ([found.unknown, found.about.unit, *ends, *included] for ends, included in rows)
        console.show_csv([headings, *body], report.path)
    else:
        text = "".join(f"{printable(line)}\n" for line in (*title, "", *lines))
        console.show_text(text, report.path)
