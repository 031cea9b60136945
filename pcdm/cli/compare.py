"""`pcdm compare`"""

import functools
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from ..api.dataset import Dataset
from ..api.models import Model
from ..errors import InputError
from ..proposals import comparison
from ..proposals import report as comparisons
from ..proposals.comparison import Comparison
from ..proposals.method_changes import Change, changes
from ..published.fitting import diagnosis_report, reconciliation
from ..published.fitting.reconciliation import Reconciliation
from . import console
from . import options as o
from .report import Report


@click.command(epilog=o.DATASETS)
@o.datasets_argument
@click.option("--questions", is_flag=True, help="Try every open question's other options in turn.")
@o.second_model()
@click.option(
    "--to-dataset",
    multiple=True,
    type=o.PATH,
    metavar="FILE",
    help="Compare with this dataset: one in all, or one for each input.",
)
@click.option(
    "--published",
    multiple=True,
    type=o.PATH,
    metavar="FILE",
    help="Check against this schedule or table: one in all, or one for each input.",
)
@click.option(
    "--diagnose", is_flag=True, help="With --published, say what would account for a mismatch."
)
@o.chart_option
@o.choices()
@o.report()
def compare(
    sources: Sequence[Path],
    questions: bool,
    second: o.SecondModel,
    to_dataset: Sequence[Path],
    published: Sequence[Path],
    diagnose: bool,
    chart: Path | None,
    choices: o.Choices,
    report: Report,
) -> None:
    """Compare readings, methods, datasets or a published table.

    With none of the options that choose, the two readings are compared.
    """
    code = [*second.to_amendment, *choices.files]
    report.protect([*sources, *to_dataset, *published, *code], chart)
    model = choices.model
    other_model = second.beside(model)
    if sum(map(bool, (questions, other_model, to_dataset, published))) > 1:
        raise InputError(
            "Choose one comparison: --questions, --to-dataset, --published, or another model "
            "(--to-reading, --to-method, --to-amendment)."
        )
    if diagnose and not published:
        raise InputError("--diagnose needs --published.")
    other = other_model or model.other_reading()
    paths: list[Path | None] = [*sources] or [None]
    partners = _one_each(to_dataset or published, len(paths))

    @functools.cache
    def load(path: Path | None) -> Dataset:
        return choices.dataset(path, other if second.to_amendment else model)

    def work(pair: tuple[Path | None, Path | None]) -> list[Comparison]:
        path, partner = pair
        dataset = load(path)
        choices.warn_about(dataset, other_model)
        if questions:
            return list(comparison.each_option(dataset, model))
        if partner and published:
            rest = [d for d in o.for_each(paths, load)[0] if d is not dataset] if diagnose else None
            result = reconciliation.against_published(dataset, model, partner, rest)
            console.warn(result.warnings, str(partner))
            return [result]
        if partner:
            choices.warn_about(after := choices.dataset(partner))
            return [comparison.between_datasets(dataset, after, model)]
        return [comparison.between_models(dataset, model, other)]

    pairs = list(zip(paths, partners, strict=True))
    done, problems = o.for_each(pairs, work)
    found = [result for results in done for result in results]
    differences = []
    if second.to_method or second.to_amendment:
        differences = _differences(model, other, found[0].dataset.capex_form)
    _show(found, differences, choices.replay_options, report, chart, several=len(paths) > 1)
    if problems:
        raise InputError(*problems)
    sys.exit(1 if any(result.matches is False for result in found) else 0)


def _one_each(files: Sequence[Path], count: int) -> Sequence[Path | None]:
    if files and len(files) not in (1, count):
        raise InputError(f"There are {count} inputs but {len(files)} files to compare them with.")
    if len(files) == count:
        return files
    return [files[0] if files else None for _ in range(count)]


def _differences(before: Model, after: Model, capex: str) -> list[Change]:
    return list(changes(*(model.specification(capex) for model in (before, after))))


def _show(
    found: list[Comparison],
    differences: list[Change],
    options: Sequence[str],
    report: Report,
    chart: Path | None,
    *,
    several: bool,
) -> None:

    if chart:
        from ..proposals.chart import draw_comparisons

        draw_comparisons(chart, found, comparisons.in_brief(found).title)
    labelled = len(found) > 1
    notes = [
        f"{result.dataset.source if several else result.after_label}: {note}" if labelled else note
        for result in found
        for note in (
            *result.notes,
            *(
                diagnosis_report.lines(result, options)
                if isinstance(result, Reconciliation)
                else ()
            ),
        )
    ]
    extra = {"method_changes": list(map(asdict, differences))} if differences else {}
    report.show(
        page=comparisons.as_page(found, differences, notes, several=several),
        records=(_record(result, options) | extra for result in found),
        rows=comparisons.as_rows(found),
        notes={"csv": notes},
    )


def _record(result: Comparison, options: Sequence[str]) -> dict[str, Any]:
    if isinstance(result, Reconciliation):
        return diagnosis_report.as_record(result, options)
    return comparisons.as_record(result)
