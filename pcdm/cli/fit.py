"""`pcdm fit`"""

import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import click

from ..datasets.inputs import Provenance
from ..engine.defaults import basis, options_to_choose
from ..engine.evaluation.advice import fitted_figures, likely_mistakes
from ..published.fitting import fit_report
from ..published.fitting.fit import fitting, simpler_explanation
from ..published.fitting.reconciliation import published_for
from ..published.publications import differences_of_company
from . import console
from . import options as o
from .report import Report


class _TakingNames(click.Command):
    """Lets several names follow one --for, as far as the next option or a file."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words: list[str] = []
        for word in args:
            is_name = not word.startswith("-") and not _is_file(word)
            if is_name and words[-2:-1] == ["--for"]:
                words.append("--for")
            words.append(word)
        return super().parse_args(ctx, words)


def _is_file(word: str) -> bool:
    with suppress(OSError):  # such as a name that is too long for a file's
        return Path(word).is_file()
    return False


@click.command(cls=_TakingNames, epilog=f"{o.DATASETS} The exit code is 1 if nothing fits.")
@o.dataset_argument
@click.option(
    "--published",
    required=True,
    type=o.PATH,
    metavar="FILE",
    help="The schedule of charges, or table of discounts, to fit.",
)
@click.option(
    "--for",
    "names",
    multiple=True,
    metavar="NAME...",
    help="The inputs or figures to find. Default: those that change from year to year.",
)
@click.option(
    "--save",
    type=o.NEW_DATASET,
    metavar="OUT",
    help="Save the fitted figures as a dataset for the published year.",
)
@o.choices()
@o.report()
def fit(
    source: Path | None,
    published: Path,
    names: Sequence[str],
    save: Path | None,
    choices: o.Choices,
    report: Report,
) -> None:
    """Estimate the inputs behind a company's published prices."""
    dataset = choices.dataset(source)
    publication = published_for(dataset, choices.model_for(dataset), published)
    subject = dataset.provenance, publication.table.year
    found = fitting(dataset, choices.request.model(*subject), publication, names)
    chosen = basis(found.model, *subject)
    fitted, advice = found.applied_to(dataset), list(simpler_explanation(found, names))
    if save and found.fits:
        fitted.save(save)  # first, since only now can it be refused
    table = publication.table
    warnings = [*differences_of_company(dataset, table), *table.notes]
    report.show(
        page=fit_report.as_page(found, chosen, advice),
        records=[
            o.about(found.model, dataset)
            | fit_report.as_record(found, advice)
            | {"warnings": warnings}
        ],
        table=fit_report.as_table(found),
        notes={"csv": [*advice, *fit_report.notes(found)]},
        basis=chosen,
    )
    console.warn(warnings, str(published))
    model = found.model.compile(dataset.capex_form).specialised_for(fitted)
    said = set(fitted_figures(model.program, fitted))  # which the table has just shown
    console.warn((n for n in likely_mistakes(model, fitted) if n not in said), dataset.source)
    if save and found.fits:
        options = " ".join(options_to_choose(found.model, Provenance(fitted.charging_year)))
        console.note(f"Wrote {save}." + (f" Use it with {options}." if options else ""))
    elif save:
        console.warn([f"{save} was not written, because no fit was found."])
    sys.exit(0 if found.fits else 1)
