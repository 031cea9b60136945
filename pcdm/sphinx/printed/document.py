"""What the printed reference says, for readers who have never heard of pcdm."""

from collections.abc import Iterator, Sequence
from importlib.metadata import version
from typing import NamedTuple

from docutils import nodes

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS

from ...engine.defaults import in_plain_words
from ...legal_text.tables import TABLES
from ...wording import today
from .. import changes, listings, prose
from .. import elements as e
from ..subject import Subject
from . import appendices, overview
from .paragraphs import Paragraphs

_TITLE = "The LDNO discounts"
_SUBTITLE = "Formulas of the extended price control disaggregation model, DCUSA Schedules 17 and 18"


class PrintedReference(NamedTuple):
    """The printed reference. `about` has the title page's other lines.

    Each of the `chapters` starts a page, unless it `is_extract`, which also has no title page.
    """

    title: str
    subtitle: str
    about: Sequence[str]
    chapters: Sequence[nodes.Node]
    is_extract: bool = False

    @property
    def anchors(self) -> set[str]:
        """The identifiers of everything in the document that can be linked to."""
        return {
            a for part in self.chapters for each in part.findall(nodes.Element) for a in each["ids"]
        }


def reference(subject: Subject, *, is_worked: bool, is_full: bool) -> PrintedReference:
    """Assemble the printed reference. `is_worked` adds figures, and `is_full` appendices."""
    paragraphs = Paragraphs(subject, is_worked=is_worked)
    chapters = [
        overview.one_page(subject),
        overview.how_to_read(subject, is_worked=is_worked),
        changes.sections(subject),
        e.section("The formulas", "chapter", "formulas", paragraphs.all()),
        e.section("The tables", "chapter", "tables", _tables(subject, list(subject.tables))),
        e.section(
            "Glossary",
            "chapter",
            "glossary",
            e.paragraph(overview.ABBREVIATIONS),
            listings.glossary(subject),
        ),
        appendices.all_of(subject) if is_full else [],
    ]
    return PrintedReference(
        _TITLE, _SUBTITLE, list(_about(subject, is_worked)), e.flatten(chapters)
    )


def extract(subject: Subject, numbers: Sequence[str], *, is_worked: bool) -> PrintedReference:
    """Assemble an extract: any amendment's changes, these paragraphs and their tables."""
    paragraphs = Paragraphs(subject, is_worked=is_worked)
    tables = [name for name in TABLES if subject.tables[name].source.paragraph in numbers]
    chosen = [paragraphs.section(each) for each in PARAGRAPHS if each.number in numbers]
    chapters = e.flatten([changes.sections(subject), chosen, _tables(subject, tables)])
    return PrintedReference(
        _TITLE, _SUBTITLE, list(_about(subject, is_worked)), chapters, is_extract=True
    )


def _about(subject: Subject, is_worked: bool) -> Iterator[str]:
    yield f"Method: {in_plain_words(subject.model)}."
    if status := prose.status_of(subject.model):
        yield status
    if is_worked:
        yield f"Worked for {subject.dataset.title}."
    yield f"Version {version('pcdm')} of the pcdm specification, {today()}."


def _tables(subject: Subject, names: Sequence[str]) -> list[e.Content]:
    """Lay out the tables. The legal text's three have a section each, and the rest share one."""
    known = subject.tables
    printed = [
        e.section(
            f"{known[n].title}, {known[n].source}", "table", n, listings.listed(known[n], subject)
        )
        for n in names
        if n in TABLES
    ]
    others = [
        [
            e.labelled(e.caption(f"{known[n].title}, {known[n].source}"), "table", n),
            listings.listed(known[n], subject),
        ]
        for n in names
        if n not in TABLES
    ]
    return [*printed, e.section("Other lists", "tables", "other", others) if others else []]
