"""`pcdm compare`"""

import functools
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..api.dataset import Dataset
from ..api.models import Model
from ..datasets.inputs import fed_to
from ..engine.evaluation.advice import slips_of_scale
from ..engine.selection import Selection
from ..errors import InputError, within
from ..proposals import comparison
from ..proposals import report as comparisons
from ..proposals.comparison import BeforeAndAfter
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
    callback=o.expanded,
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
    callback=o.expanded,
    metavar="FILE",
    help="Check against this schedule or table: one in all, or one for each input.",
)
@click.option(
    "--diagnose", is_flag=True, help="With --published, say what would account for a mismatch."
)
@o.chart_option
@o.choices()
@o.report(*_DOCUMENTS)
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
    if questions or published:
        report.check_name()
    is_chosen = [questions, published, second.is_chosen or to_dataset or to_set]
    if sum(map(bool, is_chosen)) > 1:
        raise InputError("Choose one comparison: --questions, --published, or the --to- options.")
    if diagnose and not published:
        raise InputError("--diagnose needs --published.")
    if not any(is_chosen) and choices.changes:
        console.warn([_BOTH_SIDES])
    paths: list[Path | None] = [*sources] or [None]
    partners = _one_each(to_dataset or published, len(paths))
    pairs: list[Pair] = []

    @functools.cache
    def load(path: Path | None) -> Dataset:
        return second.dataset(choices, path) if second.to_amendment else choices.dataset(path)

    def work(files: tuple[Path | None, Path | None]) -> list[BeforeAndAfter]:
        path, partner = files
        dataset = load(path)
        model = choices.model_for(dataset)
        choices.warn_about(dataset, second.beside(choices, dataset.provenance))
        if questions:
            return list(comparison.each_option(dataset, model))
        if partner and published:
            rest = [d for d in o.for_each(paths, load)[0] if d is not dataset] if diagnose else None
            return [_against_published(dataset, partner, rest, choices)]
        later, label = load(partner) if partner else None, ""
        if later:
            choices.warn_about(later)
        pair = Pair(model, _after(dataset, later, choices, second, by_default=not any(is_chosen)))
        if to_set:
            later = _with_settings(later or dataset, to_set, pair.after)
            label = f"{later.title}, with {', '.join(to_set)}"
        result = comparison.between(pair, dataset, later, label)
        pairs.append(pair)
        return [result]

    done, problems = o.for_each(list(zip(paths, partners, strict=True)), work)
    found = [result for results in done for result in results]
    is_document = report.suffix in _DOCUMENTS
    if is_document:
        _require_one_pair(pairs, found)
    differences = []
    if second.to_method or second.to_amendment or is_document:
        differences = _changes(pairs, found)
    if chart:
        from ..proposals.chart import draw_comparisons

        draw_comparisons(chart, found, comparisons.in_brief(found).title)
    if report.path and is_document:
        settings = [f"Both sides have {each}." for each in choices.changes]
        settings += [f"“After” uses the dataset {each.name}." for each in to_dataset]
        settings += [f"“After” has {each}." for each in to_set]
        roles = {
            "Dataset": sources,
            "Dataset after": to_dataset,
            "Amendment or map, on both sides": choices.files,
            "Amendment": second.to_amendment,
        }
        files = [(role, path) for role, listed in roles.items() for path in listed]
        impact = Impact(pairs[0], found, differences, settings, files, problems)
        _write_impact(report.path, impact)
        console.warn(_notes(found, choices.replay_options, several=len(paths) > 1))
        console.note(f"{comparisons.tally(found)} Wrote {report.path}.")
    else:
        _show(found, differences, choices.replay_options, report, several=len(paths) > 1)
    if problems:
        raise InputError(*problems)
    sys.exit(1 if any(result.matches is False for result in found) else 0)


def _against_published(
    dataset: Dataset, path: Path, others: Sequence[Dataset] | None, choices: o.Choices
) -> BeforeAndAfter:
    publication = reconciliation.published_for(dataset, choices.model_for(dataset), path)
    model = choices.request.model(dataset.provenance, publication.table.year)
    result = reconciliation.against_published(dataset, model, path, publication, others)
    console.warn(result.warnings, str(path))
    return result


def _after(
    dataset: Dataset,
    later: Dataset | None,
    choices: o.Choices,
    second: o.SecondModel,
    *,
    by_default: bool,
) -> Model:
    """The second model. A later dataset has its own method, unless another is named for it."""
    if by_default:
        second = replace(second, to_reading=choices.model_for(dataset).other_reading().reading)
    subject = later if later and second.to_method is None else dataset
    return second.beside(choices, subject.provenance) or choices.model_for(subject)


def _require_one_pair(pairs: Sequence[Pair], found: Sequence[BeforeAndAfter]) -> None:
    for pair, each in zip(pairs, found, strict=True):
        if pair != pairs[0]:
            side = "before" if pair.before != pairs[0].before else "after"
            ours, theirs = getattr(pairs[0], side), getattr(pair, side)
            options = "--method" if ours.method != theirs.method else "--reading"
            raise InputError(
                f"An impact assessment is about one method, but {found[0].dataset.source} has "
                f"{ours} and {each.dataset.source} has {theirs}. Choose one with {options}, or "
                "assess each year by itself."
            )


def _changes(pairs: Sequence[Pair], found: Sequence[BeforeAndAfter]) -> list[Change]:
    """The formulas and rows that differ, for any of the datasets."""
    forms: dict[Pair, set[str]] = {}
    for pair, each in zip(pairs, found, strict=True):
        forms.setdefault(pair, set()).add(each.dataset.capex_form)
    changes: list[Change] = []
    for pair, own in forms.items():
        changes += [each for each in changes_between(pair, own) if each not in changes]
    return changes


def _write_impact(path: Path, impact: Impact) -> None:
    if path.suffix.lower() == ".docx":
        from ..proposals.impact_paper import write_paper

        write_paper(path, impact)
    else:
        from ..proposals.impact_workbook import write_workbook

        write_workbook(path, impact)


def _with_settings(dataset: Dataset, settings: Sequence[str], model: Selection) -> Dataset:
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


def _notes(found: Sequence[BeforeAndAfter], options: Sequence[str], *, several: bool) -> list[str]:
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
    found: list[BeforeAndAfter],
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
        table=comparisons.as_table(found),
        notes={"csv": [*dict.fromkeys(each.basis[0] for each in found), *notes]},
    )


def _record(result: BeforeAndAfter, options: Sequence[str]) -> dict[str, Any]:
    if isinstance(result, Reconciliation):
        return diagnosis_report.as_record(result, options)
    return comparisons.as_record(result)
