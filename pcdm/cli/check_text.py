"""`pcdm check-text`"""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

from ..output.files import protect
from ..output.tables import Table, plain_text, printable
from . import console
from . import options as o


def check_text(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The legal text, as .txt or .docx.")],
    form: o.FormatOption = o.Format.table,
    output: o.OutputOption = None,
) -> None:
    """Check the specification against your copy of the DCP 212 legal text."""
    from pcdm_spec import specification
    from pcdm_spec.dcp212.paragraphs import SCHEDULES

    from ..legal import check

    protect([file], output)
    found = check.check_text(file, specification())
    prose = check.prose_paragraphs()
    if form is o.Format.json:
        record = {"agrees": not found.differences, **vars(found), "prose_paragraphs": prose}
        console.show_json([record], output)
    elif form is o.Format.csv:
        console.show_csv([["difference"], *([text] for text in found.differences)], output)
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
        console.show_text(plain_text([table]) + "\n".join(lines), output)
    console.warn(found.notes)
    raise typer.Exit(1 if found.differences else 0)
