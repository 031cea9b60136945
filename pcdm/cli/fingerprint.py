"""`pcdm fingerprint`"""

from pathlib import Path

import click

from ..legal.fingerprints import read_fingerprints
from ..legal.make_fingerprints import make_fingerprints
from . import console
from . import options as o


@click.command(epilog=f"{o.LEGAL_TEXT} In a text file, put ~~ either side of struck words.")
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
