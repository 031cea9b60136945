"""`pcdm docs`"""

from pathlib import Path
from typing import Annotated

import typer

from . import console
from . import options as o


def docs(
    folder: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="Where to put the site.")
    ],
    source: Annotated[
        Path | None,
        typer.Option(
            "--input", metavar="DATASET", help="The worked dataset. Default: a made-up example."
        ),
    ] = None,
    legal_text: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your copy of the text, to stand beside the formulas."),
    ] = None,
    pdf: Annotated[bool, typer.Option("--pdf", help="Also write it all as one PDF.")] = False,
    proofs: Annotated[
        bool, typer.Option(help="Decide the claims, which takes most of the time.")
    ] = True,
    method: o.MethodOption = "dcp212",
    reading: o.ReadingOption = "text",
    read: o.ReadOption = None,
    changes: o.SetOption = None,
    cdcm: o.CdcmOption = False,
    amendment: o.AmendmentOption = None,
) -> None:
    """Build the formula reference as a site that works from disk."""
    from ..sphinx import site

    settings = {
        "pcdm_model": {
            "method": method,
            "reading": reading,
            "read": o.pairs("--read", read),
            "cdcm": cdcm,
            "amendments": [str(path.absolute()) for path in amendment or ()],
        },
        "pcdm_dataset": str(source.absolute()) if source else "",
        "pcdm_inputs": o.pairs("--set", changes),
        "pcdm_legal_text": str(legal_text.absolute()) if legal_text else "",
        "pcdm_proofs": proofs,
    }
    console.note("Building the reference" + (" and proving its claims..." if proofs else "..."))
    warnings = site.build(folder, settings, [source, legal_text, *(amendment or ())], pdf=pdf)
    console.warn(warnings.splitlines())
    console.note(f"Open {folder / 'index.html'}" + (f" or {folder / site.PDF_NAME}" if pdf else ""))
