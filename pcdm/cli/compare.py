"""`pcdm compare`"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from ..proposals import report as comparisons
from ..proposals.comparison import BeforeAndAfter
from ..proposals.impact import Impact
from ..proposals.method_changes import Change, changes_between
from ..proposals.pair import Pair
from ..published.fitting import diagnosis_report
from ..published.fitting.reconciliation import Reconciliation
from . import console
from . import options as o
from .comparisons import Comparisons
from .report import Report

_DOCUMENTS = (".xlsx", ".docx")


@click.command(epilog=o.DATASETS)
@o.datasets_argument
@click.option(
    "--questions",
    is_flag=True,
    help="Show the effect of answering each open question in the other way.",
)
@o.second_model()
@click.option(
    "--to-dataset",
    multiple=True,
    type=o.PATH,
    callback=o.expanded,
    metavar="FILE",
    help="Compare with this dataset. Give one, or one for each INPUT.",
)
@click.option(
    "--to-set",
    multiple=True,
    metavar="NAME=VALUE",
    help="Compare with the same dataset after changing this figure. Repeatable.",
)
@click.option(
    "--published",
    multiple=True,
    type=o.PATH,
    callback=o.expanded,
    metavar="FILE",
    help="Check the discounts against this schedule of charges or table. Give one, or one for "
    "each INPUT.",
)
@click.option(
    "--diagnose",
    is_flag=True,
    help="With --published, look for changes that would explain a mismatch.",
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
    """Compare readings, methods, datasets or published discounts.

    By default, this compares the text and practice readings. The --to- options choose another
    second side, and can be combined. Use -o FILE.xlsx or -o FILE.docx to write an impact
    assessment.
    """
    if questions or published:
        report.check_name()
    plan = Comparisons(choices, sources, second, to_dataset, to_set, questions, published, diagnose)
    found, problems = plan.run()
    if report.path and report.suffix in _DOCUMENTS:
        impact = _impact(plan, found, problems)
        _draw(chart, found)
        _write_impact(report.path, impact)
        console.warn(_notes(found, choices.replay_options, several=len(sources) > 1))
        console.note(f"{comparisons.tally(found)} Wrote {report.path}.")
    else:
        differences = _changes(plan.pairs, found) if second.to_method or second.to_amendment else []
        _draw(chart, found)
        _show(found, differences, choices.replay_options, report, several=len(sources) > 1)
    if problems:
        raise InputError(*problems)
    sys.exit(1 if any(result.matches is False for result in found) else 0)


def _draw(chart: Path | None, found: Sequence[BeforeAndAfter]) -> None:
    if chart:
        from ..proposals.chart import draw_comparisons

        draw_comparisons(chart, found, comparisons.in_brief(found).title)


def _impact(plan: Comparisons, found: Sequence[BeforeAndAfter], problems: Sequence[str]) -> Impact:
    """Gather what an impact assessment says, including the settings and files behind it."""
    _require_one_pair(plan.pairs, found)
    settings = [f"Both sides have {each}." for each in plan.choices.changes]
    settings += [f"“After” uses the dataset {each.name}." for each in plan.to_dataset]
    settings += [f"“After” has {each}." for each in plan.to_set]
    roles = {
        "Dataset": plan.sources,
        "Dataset after": plan.to_dataset,
        "Amendment or map, on both sides": plan.choices.files,
        "Amendment": plan.second.to_amendment,
    }
    files = [(role, path) for role, listed in roles.items() for path in listed]
    return Impact(plan.pairs[0], found, _changes(plan.pairs, found), settings, files, problems)


def _require_one_pair(pairs: Sequence[Pair], found: Sequence[BeforeAndAfter]) -> None:
    for pair, each in zip(pairs, found, strict=True):
        if pair != pairs[0]:
            side = "before" if pair.before != pairs[0].before else "after"
            ours, theirs = getattr(pairs[0], side), getattr(pair, side)
            options = "--method" if ours.method != theirs.method else "--reading"
            raise InputError(
                f"An impact assessment covers one method, but {found[0].dataset.source} has "
                f"{ours} and {each.dataset.source} has {theirs}. Choose one with {options}, or "
                "assess each year separately."
            )


def _changes(pairs: Sequence[Pair], found: Sequence[BeforeAndAfter]) -> list[Change]:
    """List the formulas and rows that differ between the models, for any of the datasets."""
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


def _notes(found: Sequence[BeforeAndAfter], options: Sequence[str], *, several: bool) -> list[str]:
    """Collect the notes of each comparison. A note that applies to them all is given once."""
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
