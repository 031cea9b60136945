"""`pcdm conform`"""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from ..api.example import example
from ..conformance import report as output
from ..conformance import running, suite_files
from ..conformance.cases import TOLERANCE, Suite, suite_for
from ..conformance.replies import MOST_BYTES, read_replies
from ..conformance.verdict import Verdict
from ..display.tables import Page
from ..errors import InputError, within
from ..files import limits
from ..files.decoding import decode
from ..files.guard import note_read
from . import console
from . import options as o
from .report import Report


@click.command(
    epilog="COMMAND is your program, after --. It reads a request from each line of its input, and "
    "prints a reply on each line. See the README that --write saves."
)
@click.argument("command", metavar="[-- COMMAND...]", nargs=-1)
@click.option("--write", "folder", type=o.FOLDER, metavar="DIR", help="Save the cases here.")
@click.option("--answers", type=o.PATH, metavar="FILE", help="Judge these replies.")
@click.option(
    "--capex",
    "forms",
    multiple=True,
    type=click.Choice(["totals", "full", "shares"]),
    help="The form of net capex. Repeatable. Default: totals, and some cases in full.",
)
@click.option(
    "--tolerance",
    type=float,
    default=TOLERANCE,
    metavar="FRACTION",
    help=f"How far out a figure may be. Default, and least: {TOLERANCE:g}.",
)
@click.option(
    "--timeout",
    type=click.IntRange(1, 86400),
    default=running.SECONDS,
    metavar="SECONDS",
    help=f"How long the program may take in all. Default: {running.SECONDS}.",
)
@o.choices(without=["changes", "map_file"])
@o.report()
def conform(
    command: Sequence[str],
    folder: Path | None,
    answers: Path | None,
    forms: Sequence[str],
    tolerance: float,
    timeout: int,
    choices: o.Choices,
    report: Report,
) -> None:
    """Test whether another program follows the method."""
    if bool(command) + bool(answers) != 1 and not (folder and not command):
        raise InputError("Give a program after --, or --answers FILE, or --write DIR.")
    if not TOLERANCE <= tolerance < 1:
        raise InputError(f"--tolerance must be at least {TOLERANCE:g}, and less than 1.")
    for word in command:  # such as the program's own script
        if os.path.isfile(word):  # noqa: PTH113  (Path's raises an error on a long word)
            note_read(Path(word))
    if folder:
        suite_files.expect_suite(folder)
    with console.progress("Making the cases", None):
        suite = _suite(choices, forms)
    if folder:
        suite_files.write_suite(folder, suite)
        console.note(f"Wrote {len(suite.cases)} cases to {folder}.")
        console.note(f"Method {suite.model}. {choices.basis()}")
    if answers:
        with within(answers):
            text = decode(limits.read_bytes(answers, MOST_BYTES))
            found = running.Answers(read_replies(text, suite, suite.cases))
    elif command:
        console.note(f"Asking {len(suite.cases)} cases...")
        with console.progress("Asking", len(suite.cases)) as advance:
            found = running.ask(command, suite, timeout, advance)
    else:
        return
    verdict = Verdict(suite, found, tolerance)
    headline, *rest = output.as_lines(verdict)
    report.show(
        page=Page(lines=[headline, choices.basis(), *rest]),
        records=map(output.as_record, [verdict]),
        rows=output.as_rows(verdict),
        notes={"csv": [headline, *rest]},
        basis=choices.basis(),
    )
    sys.exit(0 if verdict.status == "conforms" else 1)


def _suite(choices: o.Choices, forms: Sequence[str]) -> Suite:
    """With no form named, one that an amendment does not suit is left out."""
    model = choices.formulas
    examples, problems = o.for_each(
        list(dict.fromkeys(forms or ["totals", "full"])),
        lambda form: example(model=model, capex=form),
    )
    if problems and forms:
        raise InputError(*problems)
    console.warn(f"One form of net capex has no cases. {problem}" for problem in problems)
    return suite_for(model, examples)
