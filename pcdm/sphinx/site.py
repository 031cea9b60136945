"""Builds the formula reference from the installed package."""

import errno
import io
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from ..errors import InputError, needs_extra
from ..files.folders import expect_in, publish
from ..wording import printable
from .subject import Subject

PAGES = (
    "index",
    "method",
    "questions",
    "edge-cases",
    "proofs",
    "tables",
    "inputs",
    "coverage",
    "glossary",
    "amendments",
)
PDF_NAME, WORD_NAME = "pcdm.pdf", "pcdm.docx"
TITLE = "PCDM formula reference"

# Shared with the project's own site.
LOOK: dict[str, Any] = {
    "html_theme": "furo",
    "html_copy_source": False,
    "html_show_copyright": False,
    "smartquotes": False,  # they would alter labels and the reader's legal text
    "language": "en",  # under en_GB, Sphinx's search script fails as it counts the results
    "html_show_search_summary": False,  # a page that is opened from disk cannot fetch another
    "html_search_scorer": str(Path(__file__).with_name("static") / "scorer.js"),
    "pcdm_panel_open": True,
}


class Printing(NamedTuple):
    """The documents to write beside the site. Any `paragraphs` limit the Word file to those."""

    pdf: bool = False
    docx: bool = False
    paragraphs: Sequence[str] = ()
    is_full: bool = False


def build(
    folder: Path,
    settings: Mapping[str, Any],
    printing: Printing,
) -> str:
    """Writes the site into the folder, and gives Sphinx's warnings. Paths must be absolute."""
    pdf, docx = printing.pdf, printing.docx
    pages = (f"{page}.html" for page in (*PAGES, "search", "genindex"))
    expect_in(folder, [*pages, *[PDF_NAME] * pdf, *[WORD_NAME] * docx], TITLE.encode())
    with needs_extra("docs"):
        import furo  # noqa: F401
        import typst  # noqa: F401
        from sphinx.application import Sphinx
        from sphinx.util.docutils import docutils_namespace, patch_docutils

        from .directives import subject_of
        from .prose import status_of

    subject = Subject.configured(SimpleNamespace(**settings), Path())
    _ = subject.results  # a dataset that has none is refused before anything is built
    warnings = io.StringIO()
    with _scratch_folder() as scratch, patch_docutils(), docutils_namespace():
        source, site, work = (Path(scratch, name) for name in ("source", "site", "work"))
        shutil.copytree(Path(__file__).with_name("pages"), source, copy_function=shutil.copyfile)
        source.chmod(0o700)
        options = {
            **LOOK,
            **settings,
            "extensions": ["pcdm.sphinx"],
            "project": TITLE,
            "html_title": TITLE,
            "html_theme_options": {"announcement": escape(printable(status_of(subject.model)))},
        }
        app = Sphinx(source, None, site, work, "html", options, status=None, warning=warnings)
        app.build()
        if os.strerror(errno.ENOSPC) in warnings.getvalue():  # Sphinx only warns of a lost page
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        if pdf or docx:
            is_worked = bool(settings["pcdm_dataset"] or settings["pcdm_inputs"])
            _write_documents(subject_of(app.env), printing, is_worked, source, site)
        publish(site, folder)
    return re.sub(r"\x1b\[[\d;]*m", "", warnings.getvalue())  # Sphinx colours them


def _write_documents(
    subject: Subject, printing: Printing, is_worked: bool, scratch: Path, site: Path
) -> None:
    from .printed.document import extract, reference
    from .printed.pdf import write_pdf
    from .printed.word import write_word

    if printing.pdf or not printing.paragraphs:
        document = reference(subject, is_worked=is_worked, is_full=printing.is_full)
    if printing.pdf:
        write_pdf(document, subject, scratch, site / PDF_NAME)
    if printing.paragraphs:
        document = extract(subject, printing.paragraphs, is_worked=is_worked)
    if printing.docx:
        write_word(document, subject, scratch, site / WORD_NAME)


@contextmanager
def _scratch_folder() -> Iterator[str]:
    """Provide a temporary folder, and report clearly any failure to write in it.

    Sphinx and Typst each wrap such a failure in an error of their own.
    """
    where = "the temporary folder"
    try:
        with tempfile.TemporaryDirectory() as folder:
            where += f" {Path(folder).parent}"
            yield folder
    except InputError:
        raise
    except Exception as error:
        if (cause := _system_error(error)) is None:
            raise
        raise InputError(
            f"The site cannot be built in {where}: {cause}. Make room, or set TMPDIR to another."
        ) from None


def _system_error(error: BaseException | None) -> str | None:
    while error is not None:
        if isinstance(error, OSError):  # shutil's own error holds a list of others
            return error.strerror or str(error)[-200:]
        error = error.__cause__ or error.__context__
    return None
