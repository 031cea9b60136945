"""`pcdm fingerprint`"""

from pathlib import Path

import click

from ..errors import within
from ..files.ownership import FINGERPRINTS
from ..legal_text.check import check_text
from ..legal_text.fingerprints import read_fingerprints
from ..legal_text.make_fingerprints import changes, make_fingerprints
from ..wording import briefly
from . import console
from . import options as o
from .outputs import Written


@click.command(epilog=f"{o.LEGAL_TEXT} In a text file, put ~~ either side of struck words.")
@click.argument("file", type=o.PATH)
@click.option(
    "-o",
    "--output",
    type=Written(FINGERPRINTS, work=FINGERPRINTS),
    metavar="FILE.json",
    help="Write to this file.",
)
@o.fingerprints_option
def fingerprint(file: Path, output: Path | None, fingerprints_file: Path | None) -> None:
    """Record the expected wording of an amended legal text.

    The output holds only hashes of the sentences, so it cannot give the words back. Give it to
    other commands with --fingerprints.
    """
    known = read_fingerprints(fingerprints_file)
    found = check_text(file, o.Choices().formulas.specification(), known)
    with within(file):
        made = make_fingerprints(found.copy, known)
    console.show_text(made.as_json(), output)
    console.note(f"New or changed wording: {', '.join(changes(known, made)) or 'none'}.")
    console.warn(found.notes)
    if found.differences:
        console.warn([f"The text and the specification differ: {briefly(found.differences, 1)}"])
