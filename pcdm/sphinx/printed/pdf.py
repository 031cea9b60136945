"""Sets the reference as a PDF with Typst, which installs from PyPI and brings its fonts.

All text goes in as string literals, so nothing in a dataset or legal text is read as Typst code.
"""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from xml.etree.ElementTree import Element

import typst
from docutils import nodes
from sphinx import addnodes

from ...display import mathml
from ...wording import printable
from ..elements import equation, folded, is_for_the_screen, struck
from ..pictures import PICTURES
from ..subject import Subject
from .document import PrintedReference

_TEMPLATE = Path(__file__).with_name("template.typ")
_WRAPPERS: Mapping[type, str] = {
    nodes.strong: "strong",
    nodes.emphasis: "emph",
    struck: "pcdm-struck",
}
# The classes for which the template has a function.
_STYLED = (
    "card",
    "aside",
    "name",
    "lead",
    "caption",
    "key",
    "legal-text",
    "sentence",
    "departure",
    "before",
    "proved",
    "refuted",
)
_SCRIPTS = {"msub": "b", "msup": "t", "msubsup": "bt", "munder": "b", "munderover": "bt"}


def write_pdf(document: PrintedReference, subject: Subject, folder: Path, path: Path) -> None:
    """Write the reference as a PDF, with its Typst source and pictures in `folder`."""
    writer = _Writer(document, subject, folder)
    body = "\n".join(writer.node(chapter, 0) for chapter in document.chapters)
    lines = ", ".join(
        _string(printable(each)) for each in (document.title, document.subtitle, *document.about)
    )
    source = folder / "reference.typ"
    opening = f"#show: body => reference(body, {lines})"
    source.write_text(f"{_TEMPLATE.read_text('utf-8')}\n{opening}\n{body}", "utf-8")
    typst.compile(str(source), output=str(path), root=str(folder), ignore_system_fonts=True)


class _Writer:
    """Turns docutils nodes into Typst markup that consists only of function calls."""

    def __init__(self, document: PrintedReference, subject: Subject, folder: Path) -> None:
        self._anchors, self._subject, self._folder = document.anchors, subject, folder
        self._unplaced = set(self._anchors)

    def node(self, node: nodes.Node, depth: int) -> str:
        if not isinstance(node, nodes.Element):
            return f"#{_string(_unbroken(node.astext().replace(chr(10), ' ')))};"
        if isinstance(node, folded) or is_for_the_screen(node):
            return ""
        fresh = [anchor for anchor in node["ids"] if anchor in self._unplaced]
        self._unplaced.difference_update(fresh)
        labels = "".join(f"#[#metadata(none)#label({_string(anchor)})]" for anchor in fresh)
        if isinstance(node, nodes.section):  # the labels must follow a heading's page break
            title, *rest = node.children
            heading = f"#heading(level: {depth + 1})[#{_string(title.astext())};];{labels}"
            return heading + "".join(self.node(child, depth + 1) for child in rest)
        return labels + self._element(node, depth)

    def _children(self, node: nodes.Element, depth: int) -> str:
        return "".join(self.node(child, depth) for child in node.children)

    def _element(self, node: nodes.Element, depth: int) -> str:
        if "pcdm-case" in node["classes"]:
            lines = "".join(f"$display({_math(mathml.parse(each))})$, " for each in node["lines"])
            condition, number = _string(node.astext().strip()), _string(node.get("number", ""))
            return f"#case(({lines}), {condition}, {number});"
        match node:
            case equation():
                return f"${_math(mathml.parse(node['latex']))}$"
            case nodes.image():
                picture = PICTURES[node["uri"]]
                picture.draw(self._subject, path := self._folder / f"{node['uri']}.svg")
                return f"#picture({_string(path.name)}, {_string(picture.description)});"
            case nodes.table():
                return self._table(node)
            case nodes.bullet_list():
                items = "".join(
                    f"[{self._children(item, depth)}]" for item in node.findall(nodes.list_item)
                )
                return f"#{_style(node) or 'list'}(){items};"
        content = self._children(node, depth)
        if isinstance(node, addnodes.pending_xref):
            is_here = node["reftarget"] in self._anchors
            return f"#link(label({_string(node['reftarget'])}))[{content}];" if is_here else content
        wrapper = _style(node) or _WRAPPERS.get(type(node))
        content = f"#{wrapper}[{content}];" if wrapper else content
        return f"{content}#parbreak();" if isinstance(node, nodes.paragraph) else content

    def _table(self, table: nodes.table) -> str:
        rows = [list(row.findall(nodes.entry)) for row in table.findall(nodes.row)]
        sides = ", ".join(
            "right" if "pcdm-figure" in cell["classes"] else "left" for cell in rows[0]
        )
        head, *body = (", ".join(f"[{self._children(cell, 0)}]" for cell in row) for row in rows)
        kind = "symbols" if "pcdm-symbols" in table["classes"] else "listing"
        return f"#{kind}(({sides},), ({head},), {', '.join(body)});"


def _style(node: nodes.Element) -> str | None:
    """The template's function for an element's class, if it has one."""
    return next((f"pcdm-{name}" for name in _STYLED if f"pcdm-{name}" in node["classes"]), None)


def _unbroken(text: str) -> str:
    """Put a word joiner after each minus sign, so that it stays with its amount."""
    return re.sub("(?<=[−-])(?=£)|(?<=−)(?=[0-9])", "\u2060", text)


def _string(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _math(element: Element) -> str:
    parts, text = [_math(child) for child in element], element.text or ""
    match element.tag:
        case "mfrac":
            return f"frac({parts[0]}, {parts[1]})"
        case "mover":
            accent = mathml.ACCENTS.get(element[1].text or "")
            return f"{accent[0]}({parts[0]})" if accent else f"attach({parts[0]}, t: {parts[1]})"
        case "mrow" if len(element) == 2 and element[1].tag == "mtable":
            lines = (" quad ".join(map(_math, row)) for row in element[1])
            return f"cases({', '.join(lines)})"
        case "mspace":
            return "wide" if element.get("width") == "2em" else "thin"
        case "mtext" | "mn" | "mi" if element.tag != "mi" or len(text) > 1:
            return f"upright({_string(text)})"
        case "mi" | "mo":
            return _characters(text)
        case "mrow" if len(element) > 1 and element[0].text == "(":
            return f"lr({' '.join(parts)})"
    if places := _SCRIPTS.get(element.tag):
        scripts = (f"{place}: {part}" for place, part in zip(places, parts[1:], strict=True))
        return f"attach({parts[0]}, {', '.join(scripts)})"
    return " ".join(parts) or '""'


def _characters(text: Iterable[str]) -> str:
    return " ".join(f"\\u{{{ord(character):x}}}" for character in text)
