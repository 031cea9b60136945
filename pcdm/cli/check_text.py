"""`pcdm check-text`"""

import sys
from pathlib import Path

import click

from ..legal_text import check, check_report
from ..legal_text.fingerprints import read_fingerprints
from . import console
from . import options as o
from .report import Report


@click.command("check-text", epilog=o.LEGAL_TEXT)
@click.argument("file", type=o.PATH)
@o.fingerprints_option
@o.choices(without=["changes", "map_file", "cdcm"])
@o.report()
def check_text(
    file: Path, fingerprints_file: Path | None, choices: o.Choices, report: Report
) -> None:
    """Compare your copy of the legal text with the formulas."""
    found = check.check_text(
        file, choices.formulas.specification(), read_fingerprints(fingerprints_file)
    )
    report.show(
        page=check_report.as_page(
            found, [str(file), f"Method {choices.formulas}", choices.basis()]
        ),
        records=[check_report.as_record(found)],
        table=check_report.as_table(found),
        basis=choices.basis(),
    )
    console.warn(found.notes)
    sys.exit(1 if found.differences else 0)
