"""The `pcdm-` directives."""

import fnmatch
import itertools
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, ClassVar
from weakref import WeakKeyDictionary

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS

from ..errors import InputError
from ..names import suggestion
from ..wording import briefly, printable, quoted
from . import alternatives, changes, claims, formulas, legal_text, listings, prose, worked_questions
from . import elements as e
from .arguments import split
from .domain import LinkTarget, domain_of
from .other_builders import is_epub
from .pictures import PICTURES, cap
from .search import searchable_text
from .subject import Subject

_log = logging.getLogger(__name__)
_subjects: WeakKeyDictionary[BuildEnvironment, Subject] = WeakKeyDictionary()
_picture_formats: WeakKeyDictionary[BuildEnvironment, str] = WeakKeyDictionary()
_CHOICES: dict[str, Callable[[str], Any]] = dict.fromkeys(
    ("method", "reading", "amendment"), directives.unchanged_required
)


def subject_of(env: BuildEnvironment) -> Subject:
    """Return what the site documents. It is read once for each build, as files may change."""
    if env not in _subjects:
        _subjects[env] = Subject.configured(env.config, Path(env.srcdir))
        if differences := _subjects[env].differences_of_the_copy:
            _log.warning(
                "Your legal text and the specification differ, and the pages are marked: %s",
                printable(briefly(differences, 1)),
            )
    return _subjects[env]


class _Directive(SphinxDirective):
    """Makes the targets in its content linkable. A subclass says what the content is."""

    optional_arguments = 99
    may_be_empty: ClassVar = False

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # the specification may have changed while the page has not
        try:
            content = e.flatten(self.content_for(subject_of(self.env)))
        except InputError as error:
            raise self.error(str(error)) from None
        except KeyError as error:
            raise self.error(f"The specification has nothing called {error}.") from None
        if not content and not self.may_be_empty:
            raise self.error(f"Nothing matches {' '.join(self.arguments)}.")
        for element in (found for node in content for found in node.findall(nodes.Element)):
            self._note(element)
        return content

    def content_for(self, subject: Subject) -> e.Content:
        raise NotImplementedError

    def chosen(self, subject: Subject) -> Subject:
        """The project's subject, under whatever the directive's options choose."""
        names = split([self.options.get("amendment", "")])
        files = [Path(self.env.relfn2path(name)[1]) for name in names]
        return subject.under(self.options.get("method"), self.options.get("reading"), files)

    def _note(self, element: nodes.Element) -> None:
        page, domain = self.env.docname, domain_of(self.env)
        if isinstance(element, addnodes.pending_xref):
            element["refdoc"] = page
        if e.is_about_figures(element):
            domain.live.add(page)
        kind, names = element.attributes.pop("found_by", ("", ()))
        target = LinkTarget(kind, names, element.attributes.pop("stands_in", False))
        if kind == "paragraph":
            target = target._replace(title=element[0].astext(), text=searchable_text(element))
        taken = self.state.document.ids
        for place, anchor in enumerate(element["ids"]):
            if taken.get(anchor, element) is element:
                domain.targets.setdefault(page, {})[anchor] = target
            else:
                numbered = (f"{anchor}--{number}" for number in itertools.count(2))
                element["ids"][place] = next(each for each in numbered if each not in taken)
            taken[element["ids"][place]] = element


class _Listing(_Directive):
    """Hands its arguments to a function. Any that is not among the `known` ones gets a warning."""

    render: ClassVar[Callable[[Subject, Sequence[str]], e.Content]]
    known: ClassVar[Callable[[Subject], Sequence[str]] | None]

    def content_for(self, subject: Subject) -> e.Content:
        kind, arguments = type(self), self.arguments
        if kind.known is None:
            return kind.render(subject, arguments)
        names = kind.known(subject)
        arguments = [each for each in arguments if fnmatch.filter(names, each)]
        for slip in (each for each in self.arguments if each not in arguments):
            advice = suggestion(slip, names) if names else " It takes no arguments."
            message = f"{self.name} has nothing called {quoted(slip)}.{advice}"
            if names and not arguments:
                raise InputError(message)
            _log.warning("%s", message, location=self.get_location(), type="pcdm")
        return kind.render(subject, [n for each in arguments for n in fnmatch.filter(names, each)])


class _Formula(_Directive):
    option_spec: ClassVar = {**_CHOICES, "equation-only": directives.flag}

    def content_for(self, subject: Subject) -> e.Content:
        render = formulas.equations_alone if "equation-only" in self.options else formulas.named
        return render(self.chosen(subject), self.arguments)


class _Changes(_Directive):
    optional_arguments, option_spec = 0, _CHOICES

    def content_for(self, subject: Subject) -> e.Content:
        if self.options:
            return changes.between(subject, self.chosen(subject))
        return changes.between(
            subject.unamended if subject.model.amendments else subject.as_drafted, subject
        )


class _Says(_Directive):
    """Inserts a sentence that is derived from the model, for the built-in pages."""

    required_arguments, optional_arguments, may_be_empty = 1, 0, True

    def content_for(self, subject: Subject) -> e.Content:
        return prose.SENTENCES[self.arguments[0]](subject)


class _UnlessAmended(_Directive):
    """Words that are true only while no amendment changes the quantities that are named."""

    required_arguments, has_content = 1, True

    def content_for(self, subject: Subject) -> e.Content:
        return prose.in_place_of_words(subject, self.arguments) or self.parse_content_to_nodes()


class _Picture(_Directive):
    required_arguments, optional_arguments = 1, 0

    def content_for(self, subject: Subject) -> e.Content:
        picture = PICTURES[self.arguments[0]]
        path = Path(
            self.env.doctreedir, "pcdm", f"{self.arguments[0]}.{_picture_formats[self.env]}"
        )
        path.parent.mkdir(parents=True, exist_ok=True)
        picture.draw(subject, path)
        return e.box(
            "picture fixed" if picture.draw is cap else "picture",
            nodes.image(uri=_uri(path, self.env), alt=picture.description),
        )


def _uri(path: Path, env: BuildEnvironment) -> str:
    """Return the URI of a file for Sphinx.

    Sphinx takes a path that starts with a slash to be from the source folder.
    """
    try:
        return "/" + Path(os.path.relpath(path, env.srcdir)).as_posix()
    except ValueError:  # on Windows, no relative path leads to another drive
        return path.absolute().as_posix()


def _listing(
    render: Callable[[Subject, Sequence[str]], e.Content],
    known: Callable[[Subject], Sequence[str]] | None = None,
) -> type[_Directive]:
    return type("_Listing", (_Listing,), {"render": staticmethod(render), "known": known})


def _whole(render: Callable[[Subject], e.Content]) -> type[_Directive]:
    return _listing(lambda subject, _: render(subject), lambda _: ())


_DIRECTIVES = {
    "method": _listing(formulas.method, lambda _: [each.number for each in PARAGRAPHS]),
    "formula": _Formula,
    "changes": _Changes,
    "tables": _listing(listings.tables, lambda subject: list(subject.tables)),
    "claims": _listing(claims.claims, lambda subject: [each.name for each in subject.claims]),
    "solve": _listing(worked_questions.solve),
    "bounds": _listing(worked_questions.bounds),
    "prove": _listing(worked_questions.prove),
    "picture": _Picture,
    "discounts": _whole(listings.discounts),
    "inputs": _whole(listings.inputs),
    "glossary": _whole(listings.glossary),
    "coverage": _whole(listings.coverage),
    "tariffs": _whole(lambda _: listings.tariff_rule()),
    "departures": _whole(legal_text.departures),
    "questions": _whole(alternatives.questions),
    "amendments": _whole(alternatives.amendments),
    "says": _Says,
    "unless-amended": _UnlessAmended,
}


def register(app: Sphinx) -> None:
    """Register the `pcdm-` directives with Sphinx."""
    for name, directive in _DIRECTIVES.items():
        app.add_directive(f"pcdm-{name}", directive)
    app.connect("env-before-read-docs", _start_afresh)


def _start_afresh(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    _subjects.pop(env, None)
    if app.builder.format == "latex":
        _picture_formats[env] = "pdf"
    else:  # an EPUB may not have the document type and metadata of matplotlib's SVG
        _picture_formats[env] = "png" if is_epub(app) else "svg"
