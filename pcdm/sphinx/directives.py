"""The `pcdm-` directives, and the links between what they render."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import ClassVar
from weakref import WeakKeyDictionary

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode

from ..errors import InputError
from ..wording import briefly, printable
from . import alternatives, claims, formulas, legal_text, listings, worked_questions
from . import elements as e
from .other_builders import is_epub
from .pictures import PICTURES, cap
from .subject import Subject

_subjects: WeakKeyDictionary[BuildEnvironment, Subject] = WeakKeyDictionary()
_picture_formats: WeakKeyDictionary[BuildEnvironment, str] = WeakKeyDictionary()


def subject_of(env: BuildEnvironment) -> Subject:
    if env not in _subjects:
        _subjects[env] = Subject.configured(env.config, Path(env.srcdir))
        if (found := _subjects[env].findings) and found.differences:
            logging.getLogger(__name__).warning(
                "Your legal text and the specification differ, and the pages are marked: %s",
                printable(briefly(found.differences, 1)),
            )
    return _subjects[env]


class _Directive(SphinxDirective):
    """Hands its arguments to a function, and makes the targets in what comes back linkable."""

    optional_arguments = 99
    render: ClassVar[Callable[[Subject, Sequence[str]], e.Content]]

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # the specification may have changed while the page has not
        try:
            content = e.flatten(self.content_for(subject_of(self.env)))
        except InputError as error:
            raise self.error(str(error)) from None
        except KeyError as error:
            raise self.error(f"The specification has nothing called {error}.") from None
        if not content:
            raise self.error(f"Nothing matches {' '.join(self.arguments)}.")
        targets = self.env.domains.standard_domain.anonlabels
        for element in (found for node in content for found in node.findall(nodes.Element)):
            if isinstance(element, addnodes.pending_xref):
                element["refdoc"] = self.env.docname
            for anchor in element["ids"]:
                targets.setdefault(f"pcdm-{anchor}", (self.env.docname, anchor))
        return content

    def content_for(self, subject: Subject) -> e.Content:
        return type(self).render(subject, self.arguments)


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
    """Sphinx takes a path that starts with a slash to be from the source folder."""
    try:
        return "/" + Path(os.path.relpath(path, env.srcdir)).as_posix()
    except ValueError:  # on Windows, no relative path leads to another drive
        return path.absolute().as_posix()


_RENDERERS: dict[str, Callable[[Subject, Sequence[str]], e.Content]] = {
    "method": formulas.method,
    "formula": formulas.named,
    "tables": listings.tables,
    "claims": claims.claims,
    "solve": worked_questions.solve,
    "bounds": worked_questions.bounds,
    "prove": worked_questions.prove,
    "discounts": lambda subject, _: listings.discounts(subject),
    "inputs": lambda subject, _: listings.inputs(subject),
    "glossary": lambda subject, _: listings.glossary(subject),
    "coverage": lambda subject, _: listings.coverage(subject),
    "tariffs": lambda subject, _: listings.tariff_rule(),
    "departures": lambda subject, _: legal_text.departures(),
    "questions": lambda subject, _: alternatives.questions(subject),
    "amendments": lambda subject, _: alternatives.amendments(subject),
}


def register(app: Sphinx) -> None:
    for name, render in _RENDERERS.items():
        app.add_directive(
            f"pcdm-{name}", type(name, (_Directive,), {"render": staticmethod(render)})
        )
    app.add_directive("pcdm-picture", _Picture)
    app.connect("builder-inited", _choose_picture_format)
    app.connect("missing-reference", _resolve)


def _choose_picture_format(app: Sphinx) -> None:
    if app.builder.format == "latex":
        _picture_formats[app.env] = "pdf"
    else:  # an EPUB may not have the document type and metadata of matplotlib's SVG
        _picture_formats[app.env] = "png" if is_epub(app) else "svg"


def _resolve(
    app: Sphinx, env: BuildEnvironment, node: addnodes.pending_xref, text: nodes.Element
) -> nodes.Element | None:
    if node["reftype"] != "pcdm":
        return None
    target = env.domains.standard_domain.anonlabels.get(node["reftarget"])
    return make_refnode(app.builder, node["refdoc"], *target, text) if target else text
