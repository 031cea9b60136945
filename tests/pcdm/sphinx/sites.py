"""The sites that tests share, since each takes a while to build."""

from dataclasses import replace

import pytest

import pcdm
from pcdm.cli import main
from tests import sources
from tests.readers_folder import GETTING_STARTED, site, with_fingerprints
from tests.support import ROOT, once

AMENDMENT = ROOT / "docs/examples/it_by_meav.py"
# Markup for a page, a script and Typst, and then what would drive a terminal or reorder a line.
ODD_TEXT = (
    '<script>document.title="run"</script><img src=x onerror="document.title=1"> *x* '
    '#panic("no") $y$ "\\'
)
ODD_COMPANY = f"{ODD_TEXT} A\x1b[2J\u202eB"


def plain_site():
    """A company's figures and the reader's legal text, with the proofs and the PDF."""
    return site(*GETTING_STARTED)


def odd_dataset():
    dataset = replace(pcdm.example(), company=ODD_COMPANY, fitted={"losses": ODD_COMPANY})
    return dataset.with_inputs(u="-10%")


def odd_site():
    """Odd text and a given figure, under an amended dcp395 in practice, with sign-offs and a PDF.

    The sign-offs are of every paragraph in the text reading.
    """
    method = ("--method", "dcp395", "--amendment", str(AMENDMENT))
    text = ("--legal-text", str(sources.legal(sources.BEST).path))

    def sign(path):
        numbers = sources.legal(sources.BEST).fingerprints.paragraphs
        every = [word for number in numbers for word in ("--paragraph", number)]
        verdict = ("--name", "A test", "--verdict", "agree")
        with pytest.raises(SystemExit, match="0"):
            main(
                with_fingerprints(
                    ["review", str(path), *method, "--reading=text", *text, *verdict, *every]
                )
            )

    files = ("--input", once("odd.json", odd_dataset().save), "--reviews", once("odd.toml", sign))
    more = ("--reading", "practice", "--cdcm", "--no-proofs", "--pdf", "--docx")
    # Later methods change the table of 25.5, so they differ from the text of DCP 212.
    return site(*method, *text, *files, *more, warning="legal text and the specification differ")
