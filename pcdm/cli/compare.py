"""`pcdm compare`"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from ..datasets.dataset import Dataset
from ..errors import InputError
from ..model.choice import Model
from ..output.files import protect
from ..output.tables import plain_text, printable
from ..user_code import amended
from . import console
from . import options as o

if TYPE_CHECKING:
    from ..analysis.comparison import Comparison
    from ..analysis.method_changes import Change

T = TypeVar("T")


def compare(
    inputs: o.InputsArgument = None,
    questions: Annotated[
        bool, typer.Option("--questions", help="Try every open question's other options in turn.")
    ] = False,
    to_reading: Annotated[
        str | None, typer.Option(metavar="NAME", help="Compare with this reading.")
    ] = None,
    to_method: Annotated[
        str | None, typer.Option(metavar="NAME", help="Compare with this method.")
    ] = None,
    to_amendment: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE.py", help="Compare with the method as your Python file amends it."
        ),
    ] = None,
    to_dataset: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Compare with this dataset: one in all, or one for each input."
        ),
    ] = None,
    published: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Check against this table: one in all, or one for each input."
        ),
    ] = None,
    chart: o.ChartOption = None,
    method: o.MethodOption = "dcp212",
    reading: o.ReadingOption = "text",
    read: o.ReadOption = None,
    changes: o.SetOption = None,
    cdcm: o.CdcmOption = False,
    amendment: o.AmendmentOption = None,
    form: o.FormatOption = o.Format.table,
    output: o.OutputOption = None,
) -> None:
    """Show what changes between readings, methods or datasets, or against a published table.

    With none of the options that choose, the two readings are compared.
    """
    from ..analysis import comparison, reconciliation

    given = (inputs, amendment, to_amendment, to_dataset, published)
    protect([path for paths in given for path in paths or ()], output, chart)
    other_model = to_reading or to_method or to_amendment
    if sum(map(bool, (questions, other_model, to_dataset, published))) > 1:
        raise InputError(
            "Choose one comparison: --questions, --to-dataset, --published, or another model "
            "(--to-reading, --to-method, --to-amendment)."
        )
    model = o.model_from(method, reading, read, cdcm, amendment)
    other = replace(model, method=to_method or method, reading=to_reading or reading)
    other = amended(other, to_amendment) if other_model else model.other_reading()
    paths: list[Path | None] = [*inputs] if inputs else [None]
    partners = _one_each(to_dataset or published, len(paths))

    def work(pair: tuple[Path | None, Path | None]) -> list[Comparison]:
        path, partner = pair
        dataset = o.dataset_from(path, other if to_amendment else model, changes)
        console.warn(dataset.warnings, dataset.source)
        if questions:
            return list(comparison.each_option(dataset, model))
        if partner and published:
            return [reconciliation.against_published(dataset, model, partner)]
        if partner:
            return [
                comparison.between_datasets(dataset, o.dataset_from(partner, model, changes), model)
            ]
        return [comparison.between_models(dataset, model, other)]

    pairs = list(zip(paths, partners, strict=True))
    found = [result for results in o.for_each(pairs, work) for result in results]
    differences = _differences(model, other, found[0].dataset) if to_method or to_amendment else []
    _show(found, differences, form, output, chart, several=len(paths) > 1)
    raise typer.Exit(1 if any(result.matches is False for result in found) else 0)


def _one_each(files: list[Path] | None, count: int) -> Sequence[Path | None]:
    if files and len(files) not in (1, count):
        raise InputError(f"There are {count} inputs but {len(files)} files to compare them with.")
    return files * (count // len(files)) if files else [None] * count


def _differences(before: Model, after: Model, dataset: Dataset) -> list[Change]:
    from ..analysis.method_changes import changes

    return list(changes(*(model.specification(dataset.capex_form) for model in (before, after))))


def _show(
    found: list[Comparison],
    differences: list[Change],
    form: o.Format,
    output: Path | None,
    chart: Path | None,
    *,
    several: bool,
) -> None:
    from ..output import comparisons

    summary = comparisons.in_brief(found)
    if chart:
        from ..output.charts import draw_comparisons

        draw_comparisons(chart, found, summary.title)
    labelled = len(found) > 1
    notes = [
        f"{result.dataset.source if several else result.after_label}: {note}" if labelled else note
        for result in found
        for note in result.notes
    ]
    if form is o.Format.json:
        extra = {"method_changes": list(map(asdict, differences))} if differences else {}
        console.show_json((comparisons.as_record(result) | extra for result in found), output)
    elif form is o.Format.csv:
        console.show_csv(comparisons.as_rows(found), output)
        console.warn(notes)
    else:
        detailed = (
            [] if several else [r for r in found if not labelled or comparisons.has_change(r)]
        )
        tables = [
            *[summary] * labelled,
            *(t for result in detailed for t in comparisons.in_full(result)),
        ]
        closing = [*_difference_lines(differences), *([""] if notes else []), *notes]
        text = plain_text(tables, console.width()) + "".join(
            f"{printable(line)}\n" for line in closing
        )
        console.show_text(text, output)


def _difference_lines(differences: list[Change]) -> Iterator[str]:
    for change in differences:
        yield from ("", f"{change.subject}, {change.source}")
        yield from (f"  - {line}" for line in change.before if line not in change.after)
        yield from (f"  {' ' if line in change.before else '+'} {line}" for line in change.after)
