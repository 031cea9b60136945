"""`pcdm check-text` and `pcdm fingerprint`"""

import sys
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from pcdm_spec.dcp212.paragraphs import SCHEDULES

from ..legal import check
from ..legal.findings import Findings
from ..legal.fingerprints import read_fingerprints
from ..legal.make_fingerprints import make_fingerprints
from ..output.tables import Table, plain_text
from ..wording import printable
from . import console
from . import options as o

_FILE = "FILE is the legal text, as .txt, .docx or .pdf."


@click.command("check-text", epilog=_FILE)
@click.argument("file", type=o.PATH)
@o.fingerprints_option
@o.choices(without=["changes", "cdcm"])
@o.report()
def check_text(
    file: Path, fingerprints_file: Path | None, choices: o.Choices, report: o.Report
) -> None:
    """Check the specification against the legal text."""
    report.protect([file, fingerprints_file, *choices.amendments])
    found = check.check_text(
        file, choices.model.specification(), read_fingerprints(fingerprints_file)
    )
    prose = check.prose_paragraphs()
    if report.form == "json":
        record = {"agrees": not found.differences, **vars(found), "prose_paragraphs": prose}
        console.show_json([record], report.path)
    elif report.form == "csv":
        console.show_csv([["difference"], *([text] for text in found.differences)], report.path)
    else:
        rows = [
            [kind, *(str(counts.get(s, "")) for s in SCHEDULES)]
            for kind, counts in found.checked.items()
            if kind not in check.BOOKKEEPING
        ]
        headings = ["Shown equal by machine", *(f"Schedule {s}" for s in SCHEDULES)]
        table = plain_text([Table(headings, rows, [str(file)])])
        lines = map(printable, _summary(found, prose))
        console.show_text(table + "".join(f"{line}\n" for line in lines), report.path)
    console.warn(found.notes)
    sys.exit(1 if found.differences else 0)


def _summary(found: Findings, prose: list[str]) -> Iterator[str]:
    def listed(heading: str, items: Iterable[str]) -> Iterator[str]:
        yield from ("", f" {heading}")
        for item in items:
            yield from textwrap.wrap(item, 100, initial_indent=" - ", subsequent_indent="   ")

    counts = " and ".join(
        f"{len(found.worded_as_expected.get(s, ()))} in Schedule {s}" for s in SCHEDULES
    )
    yield from listed(
        "Worded as expected, but needing a person",
        [
            f"Sentences that are those the specification was written from: {counts}.",
            f"Only a person can say that the formulas mean the same: in {', '.join(prose)}, and in "
            "the definitions of P, S and U in 25.17. `pcdm review` records that they did.",
        ],
    )
    yield from listed("Not looked at", found.not_looked_at)
    yield ""
    yield from [f"DIFFERENCE: {text}" for text in found.differences] or ["No differences."]


@click.command(epilog=f"{_FILE} In a text file, put ~~ either side of struck words.")
@click.argument("file", type=o.PATH)
@click.option("-o", "--output", type=o.PATH, metavar="FILE.json", help="Write to this file.")
@o.fingerprints_option
def fingerprint(file: Path, output: Path | None, fingerprints_file: Path | None) -> None:
    """Make the fingerprints of a text's sentences, as for an amendment."""
    o.Choices().protect([file], output)
    known = read_fingerprints(fingerprints_file)
    made = make_fingerprints(file, known)
    console.show_text(made.as_json(), output)
    before = {sentence for sentences in known.paragraphs.values() for sentence in sentences}
    fresh = [s.name for sentences in made.paragraphs.values() for s in sentences if s not in before]
    console.note(f"New or changed: {', '.join(fresh) or 'none'}.")
