"""`pcdm review`"""

import sys
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from pathlib import Path

import click

from ..api.example import example
from ..engine.defaults import basis
from ..errors import InputError
from ..legal_text.check import check_text
from ..legal_text.fingerprints import read_fingerprints
from ..names import suggestion
from ..reviewing import review_report
from ..reviewing.review_items import Review
from ..reviewing.signoff_file import CLOSE, VERDICTS, read_sign_offs
from ..reviewing.signoffs import UnderReview, in_each_form
from ..reviewing.standing import Standing
from ..wording import quoted
from . import console
from . import options as o
from .outputs import Written
from .report import Report
from .signing import Signing


@click.command(
    epilog="FILE is your own .toml file of sign-offs, which is created if it does not exist. By "
    "default, pcdm asks you about each paragraph that you have not signed yet. Use "
    "--status -o FILE.docx to write a record of the review."
)
@click.argument("file", type=o.PATH)
@click.option(
    "--legal-text",
    type=o.PATH,
    metavar="FILE",
    help="Your copy of the legal text, as .txt, .docx or .pdf.",
)
@click.option(
    "--status",
    is_flag=True,
    help="List the sign-offs. The exit code is 1 unless the review is complete.",
)
@click.option(
    "--paragraph",
    "chosen",
    multiple=True,
    metavar="NUMBER",
    help="Review only this paragraph, or one sentence such as 25.17/8. Repeatable.",
)
@click.option(
    "--sheet",
    type=Written("a sheet", [".xlsx"]),
    metavar="OUT.xlsx",
    help="Write a workbook in which reviewers can give their verdicts.",
)
@click.option(
    "--from-sheet",
    "sheets",
    multiple=True,
    type=o.PATH,
    callback=o.expanded,
    metavar="IN.xlsx",
    help="Record the verdicts given in this workbook. Repeatable.",
)
@click.option(
    "--sentences", is_flag=True, help="Review each sentence separately, instead of each paragraph."
)
@click.option(
    "--input",
    "source",
    type=o.PATH,
    metavar="DATASET",
    help="Show the formulas with this dataset's values. Default: a made-up example.",
)
@click.option("--name", metavar="NAME", help="The name of the person who is signing.")
@click.option(
    "--verdict",
    type=click.Choice([*VERDICTS, CLOSE]),
    help="Record this verdict without asking. 'agree' also withdraws your own objection, and "
    "'close' ends anyone's.",
)
@click.option(
    "--comment",
    default="",
    metavar="TEXT",
    help="A comment to go with --verdict, or the reason for closing an objection.",
)
@click.option(
    "--date",
    "day",
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    help="The date of the sign-offs. Default: today.",
)
@o.fingerprints_option
@o.choices(without=["cdcm"])
@o.report(".docx")
def review(
    file: Path,
    legal_text: Path | None,
    status: bool,
    chosen: Sequence[str],
    sheet: Path | None,
    sheets: Sequence[Path],
    sentences: bool,
    source: Path | None,
    name: str | None,
    verdict: str | None,
    comment: str,
    day: datetime | None,
    fingerprints_file: Path | None,
    choices: o.Choices,
    report: Report,
) -> None:
    """Sign off each paragraph's formulas, or list the sign-offs."""
    if (report.path or report.asked) and not status:
        raise InputError("-o and --format can be used only with --status.")
    if comment and not verdict:
        raise InputError("--comment needs --verdict.")
    if sum(map(bool, (status, verdict, sheet, sheets))) > 1:
        raise InputError("Give only one of --status, --verdict, --sheet and --from-sheet.")
    if not (legal_text or status or sheets):
        raise InputError(
            "A sign-off covers the words as well as the formulas, so give your copy with "
            "--legal-text."
        )
    if sheets and chosen:
        raise InputError(
            "--from-sheet records every verdict in the sheet, so it cannot be used with "
            "--paragraph."
        )

    has_dataset = bool(source or choices.changes or choices.map_file)
    under_review = _under_review(choices, legal_text, fingerprints_file)
    dataset = choices.illustration(source) if has_dataset else example(model=choices.formulas)
    matter = Review(under_review, choices.formulas, dataset, choices.changes)
    parts = _parts(under_review, chosen, by_sentence=sentences)
    earlier = read_sign_offs(file)  # a file that cannot be added to is refused before any work
    signing = Signing(file, matter, (name or "").strip(), day.date() if day else date.today())
    if status:
        standing = Standing(under_review, earlier, parts if chosen or sentences else [])
        files = _files_by_role(file, legal_text, fingerprints_file, source, choices)
        _show_status(matter, standing, files, report, is_priced=has_dataset)
        sys.exit(0 if standing.is_finished else 1)
    elif sheet:
        signing.write_sheet(sheet, parts, earlier)
    elif sheets:
        signing.take_sheets(sheets, earlier)
    elif verdict:
        if not (chosen and signing.reviewer):
            raise InputError("--verdict needs --name, and each --paragraph that it is for.")
        signing.give_verdict(parts, verdict, comment)
    else:
        signing.ask(parts, earlier, skips_signed=not chosen)


def _under_review(
    choices: o.Choices, legal_text: Path | None, fingerprints_file: Path | None
) -> UnderReview:
    model, fingerprints = choices.formulas, read_fingerprints(fingerprints_file)
    findings = check_text(legal_text, model.specification(), fingerprints) if legal_text else None
    return UnderReview(in_each_form(model), fingerprints, findings)


def _files_by_role(
    file: Path,
    legal_text: Path | None,
    fingerprints_file: Path | None,
    source: Path | None,
    choices: o.Choices,
) -> dict[str, Path]:
    """Name the files that a record of the review lists."""
    files = {"Legal text": legal_text, "Fingerprints": fingerprints_file, "Sign-offs": file}
    files |= {f"Amendment {n}": path for n, path in enumerate(choices.amendments, 1)}
    files |= {"Dataset": source, "Map": choices.map_file}
    return {role: path for role, path in files.items() if path}


def _parts(under_review: UnderReview, chosen: Sequence[str], *, by_sentence: bool) -> list[str]:
    parts, known = [each.strip().upper() for each in chosen], under_review.parts
    if unknown := [part for part in parts if part not in known]:
        raise InputError(
            *(f"There is no paragraph {quoted(n)} to sign.{suggestion(n, known)}" for n in unknown)
        )
    found = []
    for part in parts or under_review.paragraphs:
        found += (
            under_review.coverage.sentences(part) if by_sentence and "/" not in part else [part]
        )
    return found


def _show_status(
    matter: Review,
    standing: Standing,
    files: Mapping[str, Path],
    report: Report,
    *,
    is_priced: bool,
) -> None:
    under_review, file = matter.under_review, files["Sign-offs"]
    if report.path and report.suffix == ".docx":
        from ..reviewing.record import write_record

        write_record(report.path, matter, standing, files, is_priced=is_priced)
        console.note(f"Wrote {report.path}.")
    else:
        title = [str(file), f"Method {matter.model}", basis(matter.model)]
        report.show(
            page=review_report.as_page(standing, title),
            records=review_report.as_records(standing),
            table=review_report.as_table(standing),
            notes={"csv": review_report.difference_lines(under_review, standing.states)},
            basis=basis(matter.model),
        )
    if not file.exists():
        console.warn([f"{file} does not exist."])
    prints = under_review.fingerprints
    if not under_review.findings:
        advice = "To check your own copy of the legal text too, give it with --legal-text."
        console.warn([f"The sign-offs were compared with {prints.description}. {advice}"])
    elif prints.file:
        console.warn([f"Your copy is compared with {prints.description}."])
