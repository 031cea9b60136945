"""Sets the reference as a Word document."""

from collections.abc import Iterator
from pathlib import Path

from docutils import nodes
from sphinx import addnodes

from ...display.paper import Maths, Paper, Part, Words
from ...display.tables import Column, ReportTable
from ...display.word_styles import GREY_BOX, NOTE, QUOTATION, WARNING_BOX
from .. import elements as e
from ..pictures import PICTURES
from ..subject import Subject
from .document import PrintedReference

_BOXES = {"pcdm-legal-text": QUOTATION, "pcdm-departure": WARNING_BOX, "pcdm-before": GREY_BOX}
_TALLEST_PICTURE = 0.68  # as a part of the text's width, as in the PDF


def write_word(document: PrintedReference, subject: Subject, folder: Path, path: Path) -> None:
    """Write the reference as a Word document, drawing its pictures in `folder`."""
    paper = Paper(document.title, document.subtitle)
    for line in document.about:
        paper.paragraph(line)
    if not document.is_extract:
        paper.contents([entry for chapter in document.chapters for entry in _headings(chapter, 1)])
    writer = _Writer(paper, document, subject, folder)
    for chapter in document.chapters:
        writer.block(chapter, 0, "Normal")
    paper.save(path)


def _headings(node: nodes.Node, level: int) -> Iterator[tuple[int, str, str]]:
    if isinstance(node, nodes.section) and level <= 2:
        yield level, node[0].astext(), node["ids"][0]
        for child in node.children:
            yield from _headings(child, level + 1)


class _Writer:
    def __init__(
        self, paper: Paper, document: PrintedReference, subject: Subject, folder: Path
    ) -> None:
        self._paper, self._subject, self._folder = paper, subject, folder
        self._anchors, self._has_chapters = document.anchors, not document.is_extract
        self._unplaced = set(self._anchors)

    def block(self, node: nodes.Node, depth: int, style: str) -> None:
        if not isinstance(node, nodes.Element) or isinstance(node, e.folded):
            return
        paper, classes = self._paper, node["classes"]
        for anchor in self._unplaced.intersection(node["ids"]):
            self._unplaced.remove(anchor)
            paper.anchor(anchor)
        if isinstance(node, nodes.title):
            paper.heading(node.astext(), depth, on_a_new_page=depth == 1 and self._has_chapters)
        elif "pcdm-numbered" in classes:
            cases = (each for each in node.children if isinstance(each, nodes.Element))
            paper.numbered_equations([(c["lines"], c.astext().strip(), c["number"]) for c in cases])
        elif "pcdm-case" in classes:
            paper.equation(node["lines"], node.astext().strip(), style)
        elif "pcdm-name" in classes:
            paper.heading(self._plain(node), max(depth + 1, 3))
        elif isinstance(node, nodes.paragraph):
            self._paragraph(node, style)
        elif isinstance(node, nodes.bullet_list):
            self._list(node)
        elif isinstance(node, nodes.table):
            self._table(node)
        elif isinstance(node, nodes.image):
            picture = PICTURES[node["uri"]]
            picture.draw(self._subject, path := self._folder / f"{node['uri']}.png")
            paper.picture(path, picture.description, _TALLEST_PICTURE)
        else:
            inner = next((_BOXES[name] for name in classes if name in _BOXES), style)
            for child in node.children:
                self.block(child, depth + isinstance(node, nodes.section), inner)
            if inner == WARNING_BOX != style:  # or the next box would run on from it
                paper.paragraph("", NOTE)

    def _paragraph(self, node: nodes.paragraph, style: str) -> None:
        classes = node["classes"]
        if (parts := self._parts(node)) and not _is_caption(node):
            is_in_box = style == WARNING_BOX and node.next_node(descend=False, siblings=True)
            is_lead = "pcdm-lead" in classes or "pcdm-caption" in classes
            with_next = bool(is_in_box or is_lead or node.astext().strip().endswith(":"))
            is_aside = "pcdm-aside" in classes and style == "Normal"
            self._paper.paragraph(parts, NOTE if is_aside else style, with_next=with_next)

    def _list(self, node: nodes.bullet_list) -> None:
        items = [self._parts(item) for item in node.children]
        if "pcdm-key" not in node["classes"]:
            self._paper.bullets(items)
        elif items:
            joined = [part for item in items for part in ("; ", *item)]
            self._paper.paragraph(["Where: ", *joined[1:]], NOTE)

    def _table(self, table: nodes.table) -> None:
        first, *body = (list(row.findall(nodes.entry)) for row in table.findall(nodes.row))
        headings = [
            Column(cell.astext(), "number" if "pcdm-figure" in cell["classes"] else "text")
            for cell in first
        ]
        rows = [[self._parts(cell) for cell in row] for row in body]
        before = table.previous_sibling()
        caption = before.astext().rstrip(":") if before and _is_caption(before) else ""
        self._paper.table(ReportTable(headings, rows, [caption]))

    def _plain(self, node: nodes.Node) -> list[Part]:
        return [part.text if isinstance(part, Words) else part for part in self._parts(node)]

    def _parts(self, node: nodes.Node) -> list[Part]:
        return list(self._inline(node, Words("")))

    def _inline(self, node: nodes.Node, look: Words) -> Iterator[Part]:
        if isinstance(node, e.equation):
            yield Maths(node["latex"])
        elif not isinstance(node, nodes.Element):
            yield look._replace(text=node.astext().replace("\n", " "))
        elif not e.is_for_the_screen(node):
            if isinstance(node, addnodes.pending_xref) and node["reftarget"] in self._anchors:
                look = look._replace(link=node["reftarget"])
            look = look._replace(
                is_strong=look.is_strong or isinstance(node, nodes.strong),
                is_emphasised=look.is_emphasised or isinstance(node, nodes.emphasis),
                is_struck=look.is_struck or isinstance(node, e.struck),
            )
            for child in node.children:
                yield from self._inline(child, look)
            if "pcdm-badge" in node["classes"] and node.next_node(descend=False, siblings=True):
                yield look._replace(text=":")


def _is_caption(node: nodes.Node) -> bool:
    following = node.next_node(descend=False, siblings=True)
    is_marked = isinstance(node, nodes.paragraph) and "pcdm-caption" in node["classes"]
    return is_marked and isinstance(following, nodes.table)
