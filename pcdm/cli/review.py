"""`pcdm review`"""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import NoReturn

import click
from rich.console import Console
from rich.text import Text

from ..api.example import example
from ..engine.defaults import basis
from ..errors import InputError
from ..legal_text.check import check_text
from ..legal_text.fingerprints import read_fingerprints
from ..names import suggestion
from ..reviewing import review_report
from ..reviewing.review_items import Review
from ..reviewing.sheet import write_sheet
from ..reviewing.sheet_taking import Taken, taken_from
from ..reviewing.signoff_file import CLOSE, VERDICTS, SignOff, add_sign_off, read_sign_offs
from ..reviewing.signoffs import UnderReview, in_each_form
from ..reviewing.standing import Standing
from ..wording import plural, printable, quoted
from . import console
from . import options as o
from .outputs import Written
from .report import Report


@click.command(
    epilog="FILE is your own .toml file of sign-offs. With no option that says what to do, you are "
    "taken through the paragraphs that you have yet to sign. --status -o FILE.docx writes a record."
)
@click.argument("file", type=o.PATH)
@click.option("--legal-text", type=o.PATH, metavar="FILE", help="Your copy: .txt, .docx or .pdf.")
@click.option("--status", is_flag=True, help="List the sign-offs. Exit 1 unless it is finished.")
@click.option(
    "--paragraph",
    "chosen",
    multiple=True,
    metavar="NUMBER",
    help="Only this one, or one sentence such as 25.17/8. Repeatable.",
)
@click.option(
    "--sheet",
    type=Written("a sheet", [".xlsx"]),
    metavar="OUT.xlsx",
    help="Write a workbook to sign in.",
)
@click.option(
    "--from-sheet",
    "sheets",
    multiple=True,
    type=o.PATH,
    callback=o.expanded,
    metavar="IN.xlsx",
    help="Take the verdicts in this workbook. Repeatable.",
)
@click.option("--sentences", is_flag=True, help="Go sentence by sentence, and not by paragraph.")
@click.option(
    "--input",
    "source",
    type=o.PATH,
    metavar="DATASET",
    help="Show its values. Default: an example.",
)
@click.option("--name", metavar="NAME", help="Who is signing.")
@click.option(
    "--verdict",
    type=click.Choice([*VERDICTS, CLOSE]),
    help="Record this, with no prompts. agree withdraws your own objection, and close "
    "ends anyone's.",
)
@click.option(
    "--comment", default="", metavar="TEXT", help="A comment for --verdict, or the reason to close."
)
@click.option(
    "--date", "day", type=click.DateTime(["%Y-%m-%d"]), metavar="YYYY-MM-DD", help="Default: today."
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
    """Sign off each paragraph's formulas, or check the sign-offs."""
    if (report.path or report.asked) and not status:
        raise InputError("-o and --format are for the status, so they need --status.")
    if comment and not verdict:
        raise InputError("--comment needs --verdict.")
    if sum(map(bool, (status, verdict, sheet, sheets))) > 1:
        raise InputError("Give only one of --status, --verdict, --sheet and --from-sheet.")
    if not (legal_text or status or sheets):
        raise InputError("A sign-off is of the words and the formulas together: give --legal-text.")
    model, fingerprints = choices.formulas, read_fingerprints(fingerprints_file)
    findings = check_text(legal_text, model.specification(), fingerprints) if legal_text else None
    under_review = UnderReview(in_each_form(model), fingerprints, findings)
    has_dataset = bool(source or choices.changes or choices.map_file)
    dataset = choices.illustration(source) if has_dataset else example(model=model)
    matter = Review(under_review, model, dataset, choices.changes)
    parts = _parts(under_review, chosen, by_sentence=sentences)
    when, reviewer = day.date() if day else date.today(), (name or "").strip()
    earlier = read_sign_offs(file)  # a file that cannot be added to is refused before any work
    if status:
        standing = Standing(under_review, earlier, parts if chosen or sentences else [])
        files = {"Legal text": legal_text, "Fingerprints": fingerprints_file, "Sign-offs": file}
        files |= {f"Amendment {n}": path for n, path in enumerate(choices.amendments, 1)}
        files |= {"Dataset": source, "Map": choices.map_file}
        named = {role: path for role, path in files.items() if path}
        _show_status(matter, standing, named, report, is_priced=has_dataset)
        sys.exit(0 if standing.is_finished else 1)
    if sheet:
        count = write_sheet(sheet, matter, parts, reviewer, earlier)
        _warn_of_unknown_paragraphs(under_review)
        console.note(f"Wrote {count} {plural(count, 'row')} to {sheet}.")
    elif sheets:
        if chosen:
            raise InputError("--from-sheet takes every verdict, so it cannot go with --paragraph.")
        _take_sheets(file, matter, taken_from(sheets, matter, earlier, reviewer, when))
    elif verdict:
        if not (chosen and reviewer):
            raise InputError("--verdict needs --name, and each --paragraph that it is for.")
        _sign(file, matter, [matter.sign_off(p, reviewer, when, verdict, comment) for p in parts])
        console.note(f"Recorded {', '.join(parts)} in {file}.")
    else:
        reviewer = reviewer or click.prompt("Your name").strip()
        waiting = (
            parts if chosen else [p for p in parts if not _has_signed(matter, p, earlier, reviewer)]
        )
        _go_through(matter, waiting, reviewer, when, file)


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


def _has_signed(matter: Review, part: str, earlier: Sequence[SignOff], reviewer: str) -> bool:
    states = matter.under_review.states(part, earlier)
    own = [each for each in states if each.sign_off.name == reviewer]
    return matter.under_review.status(part, own) not in ("unsigned", "partly signed", "lapsed")


def _sign(file: Path, matter: Review, given: Sequence[SignOff]) -> None:
    _record(file, matter, matter.under_review.given_now(given, read_sign_offs(file)))


def _take_sheets(file: Path, matter: Review, taken: Taken) -> NoReturn:
    _record(file, matter, taken.new)
    console.warn([*taken.notes, *taken.stale])
    count = len(taken.new)
    again = f" It had {taken.repeated} already." if taken.repeated else ""
    console.note(f"Recorded {count} {plural(count, 'sign-off')} in {file}.{again}")
    sys.exit(1 if taken.stale else 0)


def _record(file: Path, matter: Review, signed: Sequence[SignOff]) -> None:
    if not signed:
        return
    add_sign_off(file, *signed)
    under_review, history = matter.under_review, read_sign_offs(file)
    for number in dict.fromkeys(each.paragraph for each in signed):
        console.warn(under_review.notes(number), number)
    agreed = [each for each in signed if each.verdict == "agree"]
    for number in dict.fromkeys(each.paragraph for each in agreed):
        if differences := under_review.differences(number):
            console.warn([f"{number} will not count as current while it differs: {differences[0]}"])
    still_open = (
        objection.sign_off
        for each in agreed
        for objection in under_review.objections(each.part, history)
        if objection.sign_off.name == each.name and objection.outcome in ("open", "lapsed")
        if objection.outcome == "open" or objection.sign_off.reading != each.reading
    )
    console.warn(
        f"{each.name}'s objection to {each.part} is not withdrawn. To do that, agree to "
        f"{each.part} under {each.method}, {each.reading} reading."
        for each in dict.fromkeys(still_open)
        if each.reading
    )


def _go_through(
    matter: Review, parts: Sequence[str], reviewer: str, when: date, file: Path
) -> None:
    """Each answer is saved at once, so that stopping loses nothing."""
    screen, earlier = Console(width=console.width()), read_sign_offs(file)
    for done, part in enumerate(parts):
        screen.line()
        for shown in review_report.side_by_side(matter, part, can_strike=screen.is_terminal):
            screen.print(shown, soft_wrap=isinstance(shown, Text) and not screen.is_terminal)
        for state in matter.under_review.states(part, earlier):
            click.echo(printable(str(state)))
        answer = click.prompt(
            f"[{done + 1} of {len(parts)}] Do the formulas say what the words do?",
            type=click.Choice([*VERDICTS, "skip", "stop"], case_sensitive=False),
        )
        if answer == "stop":
            break
        if answer != "skip":
            comment = click.prompt("Comment", default="", show_default=False)
            signed = matter.sign_off(part, reviewer, when, answer, comment)
            _sign(file, matter, [replace(signed, figures=matter.figures)])
    _warn_of_unknown_paragraphs(matter.under_review)
    console.note(f"See where things stand with: pcdm review {file} --status")


def _warn_of_unknown_paragraphs(under_review: UnderReview) -> None:
    numbers = under_review.unknown_paragraphs([])
    console.warn(text for number in numbers for text in under_review.differences(number))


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
        advice = "Give --legal-text to check your copy's."
        console.warn([f"The words are those of {prints.description}. {advice}"])
    elif prints.file:
        console.warn([f"Your copy is compared with {prints.description}."])
