"""`pcdm docs`"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import click

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS

from ..errors import InputError
from ..names import suggestion
from ..sphinx import site
from ..wording import quoted
from . import console
from . import options as o


@click.command()
@click.option(
    "-o",
    "--output",
    "folder",
    type=o.FOLDER,
    metavar="DIR",
    required=True,
    help="The folder in which to build the site.",
)
@click.option(
    "--input",
    "source",
    type=o.PATH,
    metavar="DATASET",
    help="The dataset for the worked figures. Default: a made-up example.",
)
@click.option(
    "--legal-text",
    type=o.PATH,
    metavar="FILE",
    help="Your copy of the legal text, to show beside the formulas.",
)
@click.option(
    "--reviews",
    type=o.PATH,
    metavar="FILE",
    help="Show the sign-offs in this file, from `pcdm review`.",
)
@o.fingerprints_option
@click.option("--pdf", is_flag=True, help="Also write the reference as a PDF.")
@click.option("--docx", is_flag=True, help="Also write the reference as a Word document.")
@click.option(
    "--full",
    "is_full",
    is_flag=True,
    help="Add the proofs, edge cases and coverage to the PDF and the Word document.",
)
@click.option(
    "--paragraph",
    "paragraphs",
    multiple=True,
    metavar="NUMBER",
    help="Put only this paragraph in the Word document. Repeatable.",
)
@click.option(
    "--proofs/--no-proofs",
    default=True,
    help="Whether to prove the claims. Later builds reuse the verdicts.",
)
@o.choices()
def docs(
    folder: Path,
    source: Path | None,
    legal_text: Path | None,
    reviews: Path | None,
    fingerprints_file: Path | None,
    pdf: bool,
    docx: bool,
    is_full: bool,
    paragraphs: Sequence[str],
    proofs: bool,
    choices: o.Choices,
) -> None:
    """Build the formula reference as a site, PDF or Word file."""
    if paragraphs and not docx:
        raise InputError("--paragraph needs --docx.")
    if is_full and not (pdf or (docx and not paragraphs)):
        raise InputError("--full needs --pdf, or --docx without --paragraph.")
    numbers, known = [n.strip().upper() for n in paragraphs], [p.number for p in PARAGRAPHS]
    if unknown := [number for number in numbers if number not in known]:
        raise InputError(
            *(f"There is no paragraph {quoted(n)}.{suggestion(n, known)}" for n in unknown)
        )
    model = replace(choices, amendments=()).formulas  # the amendments go by their files
    settings = {
        "pcdm_model": {
            "method": model.method,
            "reading": model.reading,
            "read": o.pairs("--read", choices.read),
            "cdcm": choices.cdcm,
            "amendments": [str(path.absolute()) for path in choices.amendments],
        },
        "pcdm_dataset": str(source.absolute()) if source else "",
        "pcdm_map": str(choices.map_file.absolute()) if choices.map_file else "",
        "pcdm_inputs": o.pairs("--set", choices.changes),
        "pcdm_legal_text": str(legal_text.absolute()) if legal_text else "",
        "pcdm_reviews": str(reviews.absolute()) if reviews else "",
        "pcdm_fingerprints": str(fingerprints_file.absolute()) if fingerprints_file else "",
        "pcdm_proofs": proofs,
    }
    console.note("Building the reference" + (" and proving its claims..." if proofs else "..."))
    warnings = site.build(folder, settings, site.Printing(pdf, docx, numbers, is_full))
    console.warn(warnings.splitlines())
    written = {"index.html": True, site.PDF_NAME: pdf, site.WORD_NAME: docx}
    console.note("Open " + " or ".join(str(folder / name) for name in written if written[name]))
