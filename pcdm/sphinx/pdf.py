"""Sets the reference's pages as one PDF with Typst, which installs from PyPI and brings its fonts.

All text goes in as string literals, so nothing in a dataset or legal text is read as Typst code.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

import typst
from docutils import nodes

from ..display import mathml
from .elements import equation, folded, for_option, struck

_TEMPLATE = Path(__file__).with_name("static") / "template.typ"
_WRAPPERS: Mapping[type, str] = {
    nodes.strong: "strong",
    nodes.emphasis: "emph",
    struck: "pcdm-struck",
}
_SCRIPTS = {"msub": "b", "msup": "t", "msubsup": "bt", "munder": "b", "munderover": "bt"}


def write_pdf(
    pages: Sequence[nodes.document], title: str, subtitle: str, folder: Path, path: Path
) -> None:
    """`folder` is where the pages' images are, and where the Typst source is written."""
    writer = _Writer(
        {
            anchor
            for page in pages
            for e in page.findall(nodes.Element)
            for anchor in e["ids"]
            if isinstance(e, nodes.section | nodes.container | nodes.paragraph)
        }
    )
    body = "\n#pagebreak(weak: true)\n".join(writer.children(page, 0) for page in pages)
    source = folder / "reference.typ"
    opening = f"#show: reference.with({_string(title)}, {_string(subtitle)})"
    source.write_text(f"{_TEMPLATE.read_text('utf-8')}\n{opening}\n{body}", "utf-8")
    typst.compile(str(source), output=str(path), root=str(folder.parent), ignore_system_fonts=True)


class _Writer:
    """Turns docutils nodes into Typst markup that consists only of function calls."""

    def __init__(self, anchors: set[str]) -> None:
        self.anchors = anchors
        self.placed: set[str] = set()

    def children(self, node: nodes.Element, depth: int) -> str:
        return "".join(self.node(child, depth) for child in node.children)

    def node(self, node: nodes.Node, depth: int) -> str:
        if not isinstance(node, nodes.Element):
            return f"#{_string(_unbroken(node.astext().replace(chr(10), ' ')))};"
        fresh = [anchor for anchor in node["ids"] if anchor in self.anchors - self.placed]
        self.placed.update(fresh)
        labels = "".join(f"#[#metadata(none)#label({_string(anchor)})]" for anchor in fresh)
        return labels + self._element(node, depth)

    def _element(self, node: nodes.Element, depth: int) -> str:
        match node:
            case for_option() if not node["is_chosen"]:
                return ""
            case folded() | nodes.comment() | nodes.target() | nodes.compound():
                return ""
            case equation():
                math = _math(mathml.parse(node["latex"]))
                return f"#displayed($display({math})$);" if node["display"] else f"${math}$"
            case nodes.section():
                return self.children(node, depth + 1)
            case nodes.literal_block():
                lines = (_string(_unbroken(line)) for line in node.astext().split("\n"))
                return f"#session({', '.join(lines)});"
            case nodes.literal():
                return f"#raw({_string(node.astext())});"
            case nodes.image():
                return (
                    f"#picture({_string('/' + Path(node['uri']).as_posix().removeprefix('../'))});"
                )
            case nodes.table():
                return self._table(node)
            case nodes.bullet_list():
                items = "".join(
                    f"[{self.children(item, depth)}]" for item in node.findall(nodes.list_item)
                )
                return f"#{_style(node) or 'list'}(){items};"
        content = self.children(node, depth)
        if isinstance(node, nodes.title):
            return f"#heading(level: {depth})[{content}];"
        if isinstance(node, nodes.reference):
            anchor = node.get("refid") or node.get("refuri", "").partition("#")[2]
            return (
                f"#link(label({_string(anchor)}))[{content}];"
                if anchor in self.anchors
                else content
            )
        wrapper = _style(node) or _WRAPPERS.get(type(node))
        content = f"#{wrapper}[{content}];" if wrapper else content
        return f"{content}#parbreak();" if isinstance(node, nodes.paragraph) else content

    def _table(self, table: nodes.table) -> str:
        rows = [list(row.findall(nodes.entry)) for row in table.findall(nodes.row)]
        sides = ", ".join(
            "right" if "pcdm-figure" in cell["classes"] else "left" for cell in rows[0]
        )
        head, *body = (", ".join(f"[{self.children(cell, 0)}]" for cell in row) for row in rows)
        return f"#listing(({sides},), ({head},), {', '.join(body)});"


def _style(node: nodes.Element) -> str | None:
    """The template's function for an element's class, if it has one."""
    styled = (
        "card",
        "aside",
        "condition",
        "case",
        "name",
        "key",
        "claims",
        "legal-text",
        "sentence",
        "departure",
        "before",
        "proved",
        "refuted",
    )
    return next((f"pcdm-{name}" for name in styled if f"pcdm-{name}" in node["classes"]), None)


def _unbroken(text: str) -> str:
    """With a word joiner after each minus sign, so that no line ends between it and its amount."""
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
            return "thin"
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
