"""`pcdm sensitivity`"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import click

from ..api.models import Results
from ..artefacts import Cell
from ..comparing.comparison import discounts_of
from ..errors import InputError
from ..explaining.sensitivity import Sensitivity, sensitivities
from ..names import key, suggestion
from ..output.discounts import model_line
from ..output.tables import Table
from ..wording import briefly, percent, quoted, with_unit
from . import console
from . import options as o

_FIELDS = ("input", "value", "derivative", "elasticity", "points_per_percent", "note")


@click.command(epilog=o.DATASETS)
@o.dataset_argument
@click.option("--cell", metavar="CELL", help="One discount only, such as 'EHV, LV demand'.")
@click.option(
    "--top",
    type=click.IntRange(1),
    metavar="N",
    help="Inputs to list in the table and chart. Default: 3 each, or 15 for one cell.",
)
@o.chart_option
@o.choices()
@o.report()
def sensitivity(
    source: Path | None,
    cell: str | None,
    top: int | None,
    chart: Path | None,
    choices: o.Choices,
    report: o.Report,
) -> None:
    """Rank the inputs by the exact derivative of each discount."""
    report.protect([source, *choices.amendments], chart)
    model = choices.model
    dataset = choices.dataset(source)
    choices.warn_about(dataset)
    model.evaluate(dataset)  # refuses figures too large for the floats in which we report
    results = model.evaluate(dataset, exact=True)
    discounts = discounts_of(results)
    chosen = [_cell_named(cell, list(discounts))] if cell else list(discounts)
    everything = sensitivities(results)
    found = {each: everything[each] for each in chosen}

    if chart:
        from ..output.charts import draw_tornado

        shown = max(found, key=lambda c: max(abs(e.points_per_percent or 0) for e in found[c]))
        ranked = [entry for entry in found[shown] if entry.derivative is not None][: top or 15]
        title = [
            dataset.title,
            f"{', '.join(shown)}: {percent(discounts[shown])}. {model_line(results)}",
        ]
        draw_tornado(chart, ranked, title)
    if report.form == "json":
        records = (
            {
                "category": each[0],
                "end_user": each[1],
                "discount": discounts[each],
                "inputs": [{name: getattr(entry, name) for name in _FIELDS} for entry in entries],
            }
            for each, entries in found.items()
        )
        console.show_json(records, report.path)
    elif report.form == "csv":
        rows = ([*e.cell, *(getattr(e, n) for n in _FIELDS)] for es in found.values() for e in es)
        console.show_csv([["category", "end_user", *_FIELDS], *rows], report.path)
    else:
        console.show_tables([_table(found, results, top or (15 if cell else 3))], report.path)
    console.warn(_limit_notes(found))


def _cell_named(name: str, cells: Sequence[Cell]) -> Cell:
    spellings = {", ".join(cell): cell for cell in cells}
    for text, cell in spellings.items():
        if key(name) in (key(text), key(f"discount {text}"), key(text).removeprefix("cdcm")):
            return cell
    raise InputError(f"--cell: no discount is called {quoted(name)}.{suggestion(name, spellings)}")


def _table(found: Mapping[Cell, list[Sensitivity]], results: Results, top: int) -> Table:
    program, rows = results.model.program, []
    for cell, entries in found.items():
        moving = [entry for entry in entries if entry.derivative][:top]
        if not moving:
            rows.append([", ".join(cell), "(every slope is zero)", "", "", "", ""])
        for entry in moving:
            rows.append(
                [
                    ", ".join(cell) if entry is moving[0] else "",
                    entry.input,
                    with_unit(entry.value, program.about(entry.input).unit),
                    f"{entry.derivative:+.2e}",
                    "" if entry.elasticity is None else f"{entry.elasticity:+.4f}",
                    f"{entry.points_per_percent:+.4f}",
                ]
            )
    title = [
        results.dataset.title,
        model_line(results),
        "Points: the change in the discount, to first order, if the input is multiplied by 1.01.",
    ]
    return Table(
        ["Discount", "Input", "Value", "Derivative", "Elasticity", "Points"], rows, title, labels=2
    )


def _limit_notes(found: Mapping[Cell, list[Sensitivity]]) -> Iterator[str]:
    """One line for each effect of a cap or floor, however many derivatives it touches."""
    limited = [entry for entries in found.values() for entry in entries if entry.limit]
    for effect, derivative in (("zero", 0), ("undefined", None)):
        if causes := Counter(entry.limit for entry in limited if entry.derivative == derivative):
            yield (
                f"{causes.total()} derivatives are {effect}, because {briefly(list(causes), 2)}. "
                "--format csv has a note on each."
            )
