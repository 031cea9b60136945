"""Builds the formula reference from the installed package."""

import errno
import io
import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from ..errors import InputError, needs_extra
from ..files.folders import expect_in, publish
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


def build(
    folder: Path,
    settings: Mapping[str, Any],
    *,
    pdf: bool,
    docx: bool = False,
    paragraphs: Sequence[str] = (),
) -> str:
    """Writes the site into the folder, and gives Sphinx's warnings. Paths must be absolute.

    The Word file has only the `paragraphs`, if any are given.
    """
    pages = (f"{page}.html" for page in (*PAGES, "search", "genindex"))
    expect_in(folder, [*pages, *[PDF_NAME] * pdf, *[WORD_NAME] * docx], TITLE.encode())
    with needs_extra("docs"):
        import furo  # noqa: F401
        from sphinx.application import Sphinx
        from sphinx.util.docutils import docutils_namespace, patch_docutils

        from ..display.paper import Paper
        from .pdf import write_pdf
        from .word import chosen_parts, write_word

    subject = Subject.configured(SimpleNamespace(**settings), Path())
    subtitle = f"Method {subject.model}, worked for {subject.results.dataset.title}"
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
        }
        app = Sphinx(source, None, site, work, "html", options, status=None, warning=warnings)
        app.build()
        if os.strerror(errno.ENOSPC) in warnings.getvalue():  # Sphinx only warns of a lost page
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        names = PAGES if pdf or docx else ()
        trees = [app.env.get_and_resolve_doctree(n, app.builder, tags=app.tags) for n in names]
        if pdf:
            write_pdf(trees, TITLE, subtitle, source, site / PDF_NAME)
        if docx:
            paper = Paper(TITLE, subtitle)
            write_word(
                chosen_parts(trees, paragraphs) if paragraphs else trees, paper, subject, work
            )
            paper.save(site / WORD_NAME)
        publish(site, folder)
    return re.sub(r"\x1b\[[\d;]*m", "", warnings.getvalue())  # Sphinx colours them


@contextmanager
def _scratch_folder() -> Iterator[str]:
    """A failure to write there is reported as that, however Sphinx or Typst wraps it."""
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
