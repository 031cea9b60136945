"""`pcdm check-text`"""

import sys
import textwrap
from pathlib import Path

import click

from pcdm_spec import specification
from pcdm_spec.dcp212.paragraphs import SCHEDULES

from ..legal import check
from ..output.tables import Table, plain_text
from ..wording import printable
from . import console
from . import options as o


@click.command("check-text", epilog="FILE is the legal text, as .txt or .docx.")
@click.argument("file", type=o.PATH)
@o.report()
def check_text(file: Path, report: o.Report) -> None:
    """Check the specification against the legal text."""
    report.protect([file])
    found = check.check_text(file, specification())
    prose = check.prose_paragraphs()
    if report.form == "json":
        record = {"agrees": not found.differences, **vars(found), "prose_paragraphs": prose}
        console.show_json([record], report.path)
    elif report.form == "csv":
        console.show_csv([["difference"], *([text] for text in found.differences)], report.path)
    else:
        rows = [
            [kind, *(str(n.get(s, "")) for s in SCHEDULES)] for kind, n in found.checked.items()
        ]
        table = Table(["Checked", *(f"Schedule {s}" for s in SCHEDULES)], rows, [str(file)])
        limits = (
            f"Only a person can check the rules given in prose: {', '.join(prose)}, and the "
            "definitions of P, S and U in 25.17. "
            "`pcdm docs --legal-text` sets each beside its formulas."
        )
        verdict = [f"DIFFERENCE: {text}" for text in found.differences] or ["No differences."]
        lines = ["", *textwrap.wrap(limits, 100), "", *map(printable, verdict), ""]
        console.show_text(plain_text([table]) + "\n".join(lines), report.path)
    console.warn(found.notes)
    sys.exit(1 if found.differences else 0)
