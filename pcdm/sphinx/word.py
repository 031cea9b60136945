"""Sets the reference's pages as one Word document."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from docutils import nodes

from ..display.paper import NOTE, QUOTATION, Maths, Paper, Part, Words
from . import elements as e
from .pictures import PICTURES
from .subject import Subject

_LEFT_OUT = e.folded | nodes.comment | nodes.target | nodes.compound


def write_word(
    parts: Sequence[nodes.Element], paper: Paper, subject: Subject, folder: Path
) -> None:
    """`parts` are pages or sections. Pictures are drawn again in `folder`, since Word needs PNG."""
    anchors = {a for part in parts for each in part.findall(nodes.Element) for a in each["ids"]}
    writer = _Writer(paper, anchors, subject, folder)
    for part in parts:
        writer.block(part, 0, "Normal")


def chosen_parts(pages: Sequence[nodes.document], numbers: Sequence[str]) -> list[nodes.Element]:
    """What any amendment changes, these paragraphs, and the tables that they print."""
    by_anchor = {
        anchor: section
        for page in pages
        for section in page.findall(nodes.section)
        for anchor in section["ids"]
    }
    wanted = {e.anchor("paragraph", number) for number in numbers}
    chosen = [section for anchor, section in by_anchor.items() if anchor in wanted]
    links = (
        _anchor_of(link)
        for section in chosen
        for box in section.findall(nodes.container)
        if "pcdm-printed" in box["classes"]
        for link in box.findall(nodes.reference)
    )
    tables = [by_anchor[a] for a in dict.fromkeys(links) if a in by_anchor]
    changes = by_anchor.get(e.anchor("changes", "all"))
    return [*([changes] if changes else []), *chosen, *tables]


class _Writer:
    def __init__(self, paper: Paper, anchors: set[str], subject: Subject, folder: Path) -> None:
        self._paper, self._anchors, self._subject, self._folder = paper, anchors, subject, folder
        self._unplaced, self._title = set(anchors), ""

    def block(self, node: nodes.Node, depth: int, style: str) -> None:
        if not isinstance(node, nodes.Element) or isinstance(node, _LEFT_OUT):
            return
        if isinstance(node, e.for_option) and not node["is_chosen"]:
            return
        paper, classes = self._paper, node["classes"]
        for anchor in self._unplaced.intersection(node["ids"]):
            self._unplaced.remove(anchor)
            paper.anchor(anchor)
        if isinstance(node, nodes.title):
            self._title = node.astext()
            paper.heading(self._title, depth)
        elif "pcdm-case" in classes:
            paper.equation(next(node.findall(e.equation))["latex"], node.astext().strip())
        elif "pcdm-name" in classes:
            paper.heading(self._plain(node), depth + 1)
        elif isinstance(node, nodes.paragraph):
            self._paragraph(node, style)
        elif isinstance(node, nodes.literal_block):
            for line in node.astext().split("\n"):
                paper.paragraph(line, NOTE)
        elif isinstance(node, nodes.bullet_list):
            self._list(node)
        elif isinstance(node, nodes.table):
            self._table(node)
        elif isinstance(node, nodes.image):
            name = Path(node["uri"]).stem
            PICTURES[name].draw(self._subject, path := self._folder / f"{name}.png")
            paper.picture(path, node["alt"])
        else:
            deeper = depth + 1 if isinstance(node, nodes.section) else depth
            for child in node.children:
                self.block(child, deeper, QUOTATION if "pcdm-legal-text" in classes else style)

    def _paragraph(self, node: nodes.paragraph, style: str) -> None:
        is_aside = not {"pcdm-aside", "pcdm-links"}.isdisjoint(node["classes"])
        if node.astext().strip() and not _is_caption(node):
            is_first_of_card = "pcdm-card" in node.parent["classes"] and node is node.parent[0]
            with_next = is_first_of_card or node.astext().endswith(":")
            self._paper.paragraph(
                self._parts(node), NOTE if is_aside else style, with_next=with_next
            )

    def _list(self, node: nodes.bullet_list) -> None:
        items = [self._parts(item) for item in node.children]
        if "pcdm-key" not in node["classes"]:
            self._paper.bullets(items)
        elif items:
            joined = [part for item in items for part in ("; ", *item)]
            self._paper.paragraph(["Where: ", *joined[1:]], NOTE)

    def _table(self, table: nodes.table) -> None:
        cells = [list(row.findall(nodes.entry)) for row in table.findall(nodes.row)]
        headings, *rows = ([self._parts(cell) for cell in row] for row in cells)
        labels = sum("pcdm-figure" not in cell["classes"] for cell in cells[0])
        before = (table.parent if _holds_a_table(table.parent) else table).previous_sibling()
        caption = before.astext().rstrip(":") if before and _is_caption(before) else self._title
        self._paper.table(caption, headings, rows, labels)

    def _plain(self, node: nodes.Node) -> list[Part]:
        return [part.text if isinstance(part, Words) else part for part in self._parts(node)]

    def _parts(self, node: nodes.Node) -> list[Part]:
        return list(self._inline(node, Words("")))

    def _inline(self, node: nodes.Node, look: Words) -> Iterator[Part]:
        if isinstance(node, e.equation):
            yield Maths(node["latex"])
        elif not isinstance(node, nodes.Element):
            yield look._replace(text=node.astext().replace("\n", " "))
        else:
            if isinstance(node, nodes.reference) and _anchor_of(node) in self._anchors:
                look = look._replace(link=_anchor_of(node))
            look = look._replace(
                is_strong=look.is_strong or isinstance(node, nodes.strong),
                is_struck=look.is_struck or isinstance(node, e.struck),
            )
            for child in node.children:
                yield from self._inline(child, look)
            if "pcdm-badge" in node["classes"] and node.next_node(descend=False, siblings=True):
                yield look._replace(text=":")


def _is_caption(node: nodes.Node) -> bool:
    following = node.next_node(descend=False, siblings=True)
    is_marked = isinstance(node, nodes.paragraph) and "pcdm-caption" in node["classes"]
    return is_marked and (isinstance(following, nodes.table) or _holds_a_table(following))


def _holds_a_table(node: nodes.Node | None) -> bool:
    """The site's theme puts each table in a box."""
    return isinstance(node, nodes.container) and "table-wrapper" in node["classes"]


def _anchor_of(link: nodes.reference) -> str:
    return str(link.get("refid") or link.get("refuri", "").partition("#")[2])
