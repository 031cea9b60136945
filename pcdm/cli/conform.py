"""`pcdm conform`"""

import json
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import click

from ..api.dataset import Dataset
from ..api.example import example
from ..conformance import report as output
from ..conformance import running, suite_files
from ..conformance.cases import USUAL_FORMS, prefix_for, suite_for, with_datasets
from ..conformance.certainty import TOLERANCE
from ..conformance.replies import read_answers
from ..conformance.suite import Suite
from ..conformance.verdict import ConformanceVerdict
from ..display.tables import Page
from ..errors import InputError
from ..files.guard import note_read
from . import console
from . import options as o
from .report import Report


@click.command(
    epilog="COMMAND runs your program, and follows --. The program must read one JSON request "
    "from each line of its input, and print one JSON reply for each. --write saves the "
    "cases with a README that describes both."
)
@click.argument("command", metavar="[-- COMMAND...]", nargs=-1)
@click.option(
    "--write",
    "folder",
    type=o.FOLDER,
    metavar="DIR",
    help="Save the test cases and their answers in this folder.",
)
@click.option(
    "--answers",
    type=o.PATH,
    metavar="FILE",
    help="Check the replies in this file instead of running a program.",
)
@click.option(
    "--input",
    "sources",
    multiple=True,
    type=o.PATH,
    callback=o.expanded,
    metavar="DATASET",
    help="Add your own dataset as a case. Repeatable.",
)
@click.option(
    "--capex",
    "forms",
    multiple=True,
    type=click.Choice(["totals", "full", "shares"]),
    help="Test with net capex given in this form. Repeatable. Default: totals and full.",
)
@click.option(
    "--tolerance",
    type=float,
    default=TOLERANCE,
    metavar="FRACTION",
    help=f"The largest error to accept in a figure. The default, {TOLERANCE:g}, is also the "
    "smallest allowed.",
)
@click.option(
    "--timeout",
    type=click.IntRange(1, 86400),
    default=running.SECONDS,
    metavar="SECONDS",
    help=f"The time limit for all the cases together. Default: {running.SECONDS}.",
)
@o.choices(without=["changes"])
@o.report()
def conform(
    command: Sequence[str],
    folder: Path | None,
    answers: Path | None,
    sources: Sequence[Path],
    forms: Sequence[str],
    tolerance: float,
    timeout: int,
    choices: o.Choices,
    report: Report,
) -> None:
    """Test whether your own program follows the method."""
    if bool(command) + bool(answers) != 1 and not (folder and not command):
        raise InputError("Give a program after --, or --answers FILE, or --write DIR.")
    if not TOLERANCE <= tolerance < 1:
        raise InputError(f"--tolerance must be at least {TOLERANCE:g}, and less than 1.")
    for word in command:  # such as the program's own script
        if os.path.isfile(word):  # noqa: PTH113  (Path's raises an error on a long word)
            note_read(Path(word))
    if folder:
        suite_files.expect_suite(folder)
    if choices.map_file and not sources:
        raise InputError("--map can be used only with a workbook. Give one with --input.")
    datasets = [choices.illustration(source) for source in dict.fromkeys(sources)]
    for dataset in datasets:
        console.warn(dataset.warnings)
    with console.progress("Making the cases", None):
        examples = (example(model=choices.formulas, capex=each.capex_form) for each in datasets)
        suite = with_datasets(_suite(choices, forms), list(zip(datasets, examples, strict=True)))
    if folder:
        suite_files.write_suite(folder, suite)
        console.note(f"Wrote {len(suite.cases)} cases to {folder}.")
        console.note(f"Method {suite.model}. {choices.basis()}")
    if answers:
        found = running.Answers(read_answers(answers, suite))
    elif command:
        console.note(f"Asking {len(suite.cases)} cases...")
        with console.progress("Asking", len(suite.cases)) as advance:
            found = running.ask(command, suite, timeout, advance)
    else:
        return
    verdict = ConformanceVerdict(suite, found, tolerance)
    lines = list(output.as_lines(verdict, choices.basis(), choices.replay_options))
    report.show(
        page=Page(lines=lines),
        records=map(output.as_record, [verdict]),
        table=output.as_table(verdict),
        notes={"csv": [line for line in lines if line != choices.basis()]},
        basis=choices.basis(),
    )
    sys.exit(0 if verdict.status == "conforms" else 1)


def case_named(name: str, choices: o.Choices) -> Dataset | None:
    """The dataset of the made-up case with this name, if the chosen model has one."""
    model = choices.formulas
    own_form = [f for f in model.catalogue.capex_forms if name.startswith(prefix_for(f) or " ")]
    for forms in [(), own_form] if own_form else [()]:
        with console.progress("Making the cases", None):
            cases = {case.name: case for case in _suite(choices, forms).cases}
        if name in cases:
            dataset = json.loads(cases[name].dataset_json, parse_float=Decimal)
            return choices.changed(replace(model.load(dataset), source=name))
    return None


def _suite(choices: o.Choices, forms: Sequence[str]) -> Suite:
    """Make the cases. Unless forms are named, skip any that an amendment does not suit."""
    model = choices.formulas
    examples, problems = o.for_each(
        list(dict.fromkeys(forms or USUAL_FORMS)),
        lambda form: example(model=model, capex=form),
    )
    if problems and forms:
        raise InputError(*problems)
    console.warn(f"One form of net capex is not tested. {problem}" for problem in problems)
    return suite_for(model, examples)
