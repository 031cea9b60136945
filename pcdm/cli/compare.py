"""`pcdm compare`"""

import functools
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..api.dataset import Dataset
from ..api.models import Model
from ..datasets.inputs import fed_to
from ..engine.evaluation.advice import slips_of_scale
from ..errors import InputError, within
from ..proposals import comparison
from ..proposals import report as comparisons
from ..proposals.comparison import Comparison
from ..proposals.impact import Impact
from ..proposals.method_changes import Change, changes_between
from ..proposals.pair import Pair
from ..published.fitting import diagnosis_report, reconciliation
from ..published.fitting.reconciliation import Reconciliation
from . import console
from . import options as o
from .report import Report

_DOCUMENTS = (".xlsx", ".docx")
_BOTH_SIDES = (
    "--set changes both sides, and this compares two readings. To see what the new figure "
    "does, use --to-set."
)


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
    "--to-set",
    multiple=True,
    metavar="NAME=VALUE",
    help="Compare with the dataset that has this figure changed. Repeatable.",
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
    to_set: Sequence[str],
    published: Sequence[Path],
    diagnose: bool,
    chart: Path | None,
    choices: o.Choices,
    report: Report,
) -> None:
    """Compare readings, methods, datasets or a published table.

    The --to- options combine. With none of the options that choose, text and practice are compared.
    With -o FILE.xlsx or FILE.docx, it writes an impact assessment.
    """
    inputs = [*sources, *to_dataset, *published, *second.to_amendment, *choices.files]
    report.protect(inputs, chart, documents=() if questions or published else _DOCUMENTS)
    model = choices.model
    other = second.beside(model)
    is_chosen = [questions, published, other or to_dataset or to_set]
    if sum(map(bool, is_chosen)) > 1:
        raise InputError("Choose one comparison: --questions, --published, or the --to- options.")
    if diagnose and not published:
        raise InputError("--diagnose needs --published.")
    if not any(is_chosen) and choices.changes:
        console.warn([_BOTH_SIDES])
    later_model = (other or model) if any(is_chosen) else model.other_reading()
    pair = Pair(model, later_model)
    paths: list[Path | None] = [*sources] or [None]
    partners = _one_each(to_dataset or published, len(paths))

    @functools.cache
    def load(path: Path | None) -> Dataset:
        return choices.dataset(path, later_model if second.to_amendment else model)

    def work(files: tuple[Path | None, Path | None]) -> list[Comparison]:
        path, partner = files
        dataset = load(path)
        choices.warn_about(dataset, other)
        if questions:
            return list(comparison.each_option(dataset, model))
        if partner and published:
            rest = [d for d in o.for_each(paths, load)[0] if d is not dataset] if diagnose else None
            result = reconciliation.against_published(dataset, model, partner, rest)
            console.warn(result.warnings, str(partner))
            return [result]
        if partner:
            choices.warn_about(load(partner))
        if not to_set:
            return [comparison.between(pair, dataset, load(partner) if partner else None)]
        later = _with_settings(load(partner or path), to_set, later_model)
        return [
            comparison.between(pair, dataset, later, f"{later.title}, with {', '.join(to_set)}")
        ]

    done, problems = o.for_each(list(zip(paths, partners, strict=True)), work)
    found = [result for results in done for result in results]
    is_document = report.suffix in _DOCUMENTS
    differences = []
    if second.to_method or second.to_amendment or is_document:
        differences = changes_between(pair, {each.dataset.capex_form for each in found})
    if chart:
        from ..proposals.chart import draw_comparisons

        draw_comparisons(chart, found, comparisons.in_brief(found).title)
    if report.path and is_document:
        settings = [f"Both sides have {each}." for each in choices.changes]
        settings += [f"Afterwards the dataset is {each}." for each in to_dataset]
        settings += [f"Afterwards {each}." for each in to_set]
        roles = {
            "Dataset": sources,
            "Dataset after": to_dataset,
            "Amendment or map, on both sides": choices.files,
            "Amendment": second.to_amendment,
        }
        files = [(role, path) for role, listed in roles.items() for path in listed]
        impact = Impact(pair, found, differences, settings, files, problems)
        _write_impact(report.path, impact)
        console.warn(_notes(found, choices.replay_options, several=len(paths) > 1))
        console.note(f"{comparisons.tally(found)} Wrote {report.path}.")
    else:
        _show(found, differences, choices.replay_options, report, several=len(paths) > 1)
    if problems:
        raise InputError(*problems)
    sys.exit(1 if any(result.matches is False for result in found) else 0)


def _write_impact(path: Path, impact: Impact) -> None:
    if path.suffix.lower() == ".docx":
        from ..proposals.impact_paper import write_paper

        write_paper(path, impact)
    else:
        from ..proposals.impact_workbook import write_workbook

        write_workbook(path, impact)


def _with_settings(dataset: Dataset, settings: Sequence[str], model: Model) -> Dataset:
    with within("--to-set"):
        changed = dataset.with_inputs(o.pairs("--to-set", settings))
    program = model.compile(changed.capex_form).fitted(changed).program
    fed = fed_to(program, changed)
    slips = set(slips_of_scale(program, fed_to(program, dataset).values))
    console.warn(o.notes_on_settings("--to-set", settings, changed, [program]))
    console.warn(slip for slip in slips_of_scale(program, fed.values) if slip not in slips)
    return changed


def _one_each(files: Sequence[Path], count: int) -> Sequence[Path | None]:
    if files and len(files) not in (1, count):
        raise InputError(f"There are {count} inputs but {len(files)} files to compare them with.")
    if len(files) == count:
        return files
    return [files[0] if files else None for _ in range(count)]


def _notes(found: Sequence[Comparison], options: Sequence[str], *, several: bool) -> list[str]:
    """What is true of a change for every dataset is said once."""
    common = [
        note
        for note in found[0].notes
        if several and found[0].matches is None and all(note in each.notes for each in found)
    ]
    notes = list(common)
    for result in found:
        own = [note for note in result.notes if note not in common]
        if isinstance(result, Reconciliation):
            own += diagnosis_report.lines(result, options)
        label = result.dataset.source if several else result.after_label
        notes += (f"{label}: {note}" if len(found) > 1 else note for note in own)
    return notes


def _show(
    found: list[Comparison],
    differences: list[Change],
    options: Sequence[str],
    report: Report,
    *,
    several: bool,
) -> None:
    notes = _notes(found, options, several=several)
    extra = {"method_changes": [each.as_record() for each in differences]} if differences else {}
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
