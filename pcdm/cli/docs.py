"""`pcdm docs`"""

from pathlib import Path

import click

from ..sphinx import site
from . import console
from . import options as o


@click.command()
@click.option(
    "-o",
    "--output",
    "folder",
    type=o.PATH,
    metavar="DIR",
    required=True,
    help="Where to put the site.",
)
@click.option(
    "--input",
    "source",
    type=o.PATH,
    metavar="DATASET",
    help="The worked dataset. Default: a made-up example.",
)
@click.option(
    "--legal-text",
    type=o.PATH,
    metavar="FILE",
    help="Your copy of the text, to stand beside the formulas.",
)
@click.option("--reviews", type=o.PATH, metavar="FILE", help="Your sign-offs, from `pcdm review`.")
@o.fingerprints_option
@click.option("--pdf", is_flag=True, help="Also write it all as one PDF.")
@click.option(
    "--proofs/--no-proofs", default=True, help="Decide the claims, which takes most of the time."
)
@o.choices()
def docs(
    folder: Path,
    source: Path | None,
    legal_text: Path | None,
    reviews: Path | None,
    fingerprints_file: Path | None,
    pdf: bool,
    proofs: bool,
    choices: o.Choices,
) -> None:
    """Build the formula reference as a site that works from disk."""
    settings = {
        "pcdm_model": {
            "method": choices.method,
            "reading": choices.reading,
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
    warnings = site.build(
        folder,
        settings,
        [source, legal_text, reviews, fingerprints_file, *choices.files],
        pdf=pdf,
    )
    console.warn(warnings.splitlines())
    console.note(f"Open {folder / 'index.html'}" + (f" or {folder / site.PDF_NAME}" if pdf else ""))
