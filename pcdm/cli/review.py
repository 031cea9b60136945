"""`pcdm review`"""

import sys
from collections.abc import Callable, Sequence
from datetime import date, datetime
from pathlib import Path

import click
from rich.console import Console

from ..errors import InputError
from ..legal_text import review_report
from ..legal_text.check import check_text
from ..legal_text.fingerprints import read_fingerprints
from ..legal_text.signoff_file import VERDICTS, SignOff, add_sign_off, read_sign_offs
from ..legal_text.signoffs import UnderReview
from ..names import suggestion
from ..wording import printable, quoted
from . import console
from . import options as o
from .report import Report


@click.command(
    epilog="FILE is your own .toml file of sign-offs. Without --verdict or --status, you are taken "
    "through the paragraphs that you have yet to sign."
)
@click.argument("file", type=o.PATH)
@click.option("--legal-text", type=o.PATH, metavar="FILE", help="Your copy: .txt, .docx or .pdf.")
@click.option("--status", is_flag=True, help="List the sign-offs. Exit 1 unless all are current.")
@click.option(
    "--paragraph", "chosen", multiple=True, metavar="NUMBER", help="Only this one. Repeatable."
)
@click.option("--name", metavar="NAME", help="Who is signing.")
@click.option("--verdict", type=click.Choice(list(VERDICTS)), help="Record this, with no prompts.")
@click.option("--comment", default="", metavar="TEXT", help="A comment to go with --verdict.")
@click.option(
    "--date", "day", type=click.DateTime(["%Y-%m-%d"]), metavar="YYYY-MM-DD", help="Default: today."
)
@o.fingerprints_option
@o.choices(without=["changes", "map_file", "cdcm"])
@o.report()
def review(
    file: Path,
    legal_text: Path | None,
    status: bool,
    chosen: Sequence[str],
    name: str | None,
    verdict: str | None,
    comment: str,
    day: datetime | None,
    fingerprints_file: Path | None,
    choices: o.Choices,
    report: Report,
) -> None:
    """Sign off each paragraph's formulas, or check the sign-offs."""
    report.protect([legal_text, fingerprints_file, *choices.files], file)
    fingerprints = read_fingerprints(fingerprints_file)
    specs = [choices.model.specification(form) for form in choices.model.catalogue.capex_forms]
    spec = choices.model.specification()
    under_review = UnderReview(
        specs, fingerprints, check_text(legal_text, spec, fingerprints) if legal_text else None
    )
    numbers = [number.strip().upper() for number in chosen]
    if unknown := [number for number in numbers if number not in under_review.paragraphs]:
        known = under_review.paragraphs
        raise InputError(
            *(f"There is no paragraph {quoted(n)} to sign.{suggestion(n, known)}" for n in unknown)
        )
    if status and verdict:
        raise InputError("Give --status or --verdict, not both.")
    if status:
        sys.exit(0 if _show_status(under_review, numbers, file, report) else 1)
    if not legal_text:
        raise InputError("A sign-off is of the words and the formulas together: give --legal-text.")
    if verdict and not (numbers and name and name.strip()):
        raise InputError("--verdict needs --name, and each --paragraph that it is for.")
    read_sign_offs(file)  # a file that cannot be added to is refused before any question is asked
    reviewer = (name or "").strip() or click.prompt("Your name").strip()

    def sign(number: str, verdict: str, comment: str) -> None:
        when = day.date() if day else date.today()
        add_sign_off(
            file, SignOff(number, reviewer, when, verdict, comment, **under_review.digests(number))
        )
        if verdict == "agree" and (differences := under_review.differences(number)):
            console.warn([f"{number} will not count as current while it differs: {differences[0]}"])

    if verdict:
        for number in numbers:
            sign(number, verdict, comment)
        console.note(f"Recorded {', '.join(numbers)} in {file}.")
    else:
        _go_through(under_review, numbers, reviewer, file, sign)


def _go_through(
    under_review: UnderReview,
    chosen: Sequence[str],
    reviewer: str,
    file: Path,
    sign: Callable[[str, str, str], None],
) -> None:
    """Each answer is saved at once, so that stopping loses nothing."""
    screen, earlier = Console(width=console.width()), read_sign_offs(file)
    states = {number: under_review.states(number, earlier) for number in under_review.paragraphs}
    signed = {
        n
        for n, found in states.items()
        for s in found
        if s.sign_off.name == reviewer and not s.changed
    }
    waiting = chosen or [number for number in under_review.paragraphs if number not in signed]
    for done, number in enumerate(waiting):
        screen.line()
        for part in review_report.side_by_side(under_review, number, can_strike=screen.is_terminal):
            screen.print(part)
        for difference in under_review.differences(number):
            click.echo(printable(f"DIFFERENCE: {difference}"))
        for state in states[number]:
            click.echo(printable(str(state)))
        answer = click.prompt(
            f"[{done + 1} of {len(waiting)}] Do the formulas say what the words do?",
            type=click.Choice([*VERDICTS, "skip", "stop"], case_sensitive=False),
        )
        if answer == "stop":
            break
        if answer != "skip":
            sign(number, answer, click.prompt("Comment", default="", show_default=False))
    console.warn(
        text
        for number in under_review.unknown_paragraphs([])
        for text in under_review.differences(number)
    )
    console.note(f"See where things stand with: pcdm review {file} --status")


def _show_status(
    under_review: UnderReview, numbers: Sequence[str], file: Path, report: Report
) -> bool:
    sign_offs = read_sign_offs(file)
    numbers = numbers or [*under_review.paragraphs, *under_review.unknown_paragraphs(sign_offs)]
    found = {number: under_review.states(number, sign_offs) for number in numbers}
    report.show(
        page=review_report.as_page(under_review, found, str(file)),
        records=(
            review_report.as_record(under_review, number, each) for number, each in found.items()
        ),
        rows=review_report.as_rows(under_review, found),
        notes={"csv": review_report.difference_lines(under_review, numbers)},
    )
    if not file.exists():
        console.warn([f"{file} does not exist."])
    if not under_review.findings:
        console.warn(
            ["The words are those of the fingerprints. Give --legal-text to check your copy's."]
        )
    return {under_review.status(number, each) for number, each in found.items()} == {"current"}
