"""Builds docutils nodes directly. Text is never parsed as markup, so a user's text stays text."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias, TypeVar

from docutils import nodes
from sphinx import addnodes

from ..display.tables import ReportTable
from ..wording import printable

Content: TypeAlias = "str | nodes.Node | Sequence[Content]"
AnyElement = TypeVar("AnyElement", bound=nodes.Element)


class equation(nodes.General, nodes.Inline, nodes.Element):
    """A node that holds an equation as LaTeX. With `display`, it stands on a line of its own."""


class folded(nodes.General, nodes.Element):
    """Content that a page shows on request, and a printed document leaves out."""


class fold_summary(nodes.General, nodes.TextElement):
    """What a fold shows while it is closed."""


class for_option(nodes.General, nodes.Element):
    """Content for one `option` of a `question`. Unless it `is_chosen`, only a script shows it."""


class struck(nodes.Inline, nodes.TextElement):
    """Words that the redline strikes out."""


class tagged(nodes.Inline, nodes.TextElement):
    """Words with `data`, by which a page's script finds them and keeps them up to date."""


def is_about_figures(node: nodes.Node) -> bool:
    """Return whether a node shows figures of the worked dataset."""
    return isinstance(node, tagged) or (
        isinstance(node, nodes.Element) and "pcdm-fixed" in node["classes"]
    )


def is_for_the_screen(node: nodes.Element) -> bool:
    """Return whether a node is left out of printed documents."""
    return "pcdm-on-screen" in node["classes"]


def tag(text: str, **data: str) -> tagged:
    """Build text that carries data for the page's script."""
    return tagged("", printable(text), data=data)


def flatten(content: Content) -> list[nodes.Node]:
    """Turn nested content into a flat list of nodes."""
    if isinstance(content, nodes.Node):
        return [content]
    if isinstance(content, str):
        return [nodes.Text(printable(content))] if content else []
    return [node for part in content for node in flatten(part)]


def make(kind: type[AnyElement], *content: Content, style: str = "") -> AnyElement:
    """Build an element of some kind, with a `pcdm-` class for each word of `style`."""
    element = kind(classes=[f"pcdm-{name}" for name in style.split()])
    element.extend(flatten(content))
    return element


def paragraph(*content: Content, style: str = "") -> nodes.paragraph:
    """Build a paragraph."""
    return make(nodes.paragraph, *content, style=style)


def box(style: str, *content: Content) -> nodes.container:
    """Build a container."""
    return make(nodes.container, *content, style=style)


def strong(*content: Content) -> nodes.strong:
    """Build bold text."""
    return make(nodes.strong, *content)


def on_screen(*content: Content) -> nodes.inline:
    """Words that the printed reference leaves out, such as a figure's name in a program."""
    return make(nodes.inline, *content, style="on-screen")


def code(text: str) -> nodes.literal:
    """Build text in a fixed-width font."""
    return make(nodes.literal, text)


def symbol(latex: str) -> equation:
    """Build an equation within a line."""
    return equation(latex=latex, display=False)


def display(latex: str) -> equation:
    """Build an equation on a line of its own."""
    return equation(latex=latex, display=True)


def fold(summary: Content, *content: Content) -> folded:
    """Build content that is folded away under a summary."""
    return folded("", make(fold_summary, summary), *flatten(content))


def only_for(question: str, option: str, *content: Content, is_chosen: bool) -> for_option:
    """Build content that applies to only one answer to an open question."""
    return for_option("", *flatten(content), question=question, option=option, is_chosen=is_chosen)


def picture(name: str) -> nodes.image:
    """Refer to one of the `PICTURES`, which the printed reference draws in its own format."""
    return nodes.image(uri=name)


def caption(*content: Content) -> nodes.paragraph:
    """Build the caption for the table that follows it."""
    return paragraph(strong(*content), style="value caption")


def badge(words: str, style: str = "") -> nodes.strong:
    """Build a coloured label."""
    return make(nodes.strong, words, style=f"badge {style}")


def anchor(kind: str, name: str) -> str:
    """Return the identifier that links use for a named thing."""
    return nodes.make_id(f"{kind} {name}")


def labelled(element: AnyElement, kind: str, name: str, *found_by: str) -> AnyElement:
    """Makes the element a target for `link` from any page, and for a search by some words."""
    if found_by:
        element["found_by"] = (kind, tuple(dict.fromkeys(map(printable, found_by))))
    element["ids"].append(anchor(kind, name))
    return element


def standing_in(element: AnyElement, kind: str, name: str) -> AnyElement:
    """Makes the element the target for a link, unless the project has a labelled one."""
    element["stands_in"] = True
    return labelled(element, kind, name)


def link(kind: str, name: str, *content: Content) -> nodes.Element:
    """Build a link, which becomes plain text if the site has no such target."""
    reference = addnodes.pending_xref(
        "", refdomain="pcdm", reftype="ref", reftarget=anchor(kind, name), refwarn=False
    )
    reference += make(nodes.inline, *content)
    return reference


def section(
    title: str, kind: str, name: str, *content: Content, found_by: Sequence[str] = ()
) -> nodes.section:
    """Build a section that links and searches can lead to."""
    return labelled(make(nodes.section, make(nodes.title, title), *content), kind, name, *found_by)


def joined(items: Iterable[Content], separator: str = ", ") -> list[Content]:
    """Put a separator between items."""
    return [part for item in items for part in (separator, item)][1:]


def bullets(items: Iterable[Content], style: str = "") -> nodes.bullet_list:
    """Build a bulleted list."""
    return make(
        nodes.bullet_list, *(make(nodes.list_item, paragraph(i)) for i in items), style=style
    )


def table(content: ReportTable) -> nodes.table:
    """Build a docutils table, whose cells may be any `Content`. The title is not included."""
    headings, rows = content.headings, content.shown()
    styles = ["" if column.kind == "text" else "figure" for column in content.columns]

    def row(cells: Sequence[Content]) -> nodes.row:
        return make(
            nodes.row,
            *(make(nodes.entry, paragraph(c), style=s) for c, s in zip(cells, styles, strict=True)),
        )

    group = nodes.tgroup(cols=len(headings))
    group.extend([nodes.colspec(colwidth=1) for _ in headings])
    group.extend([make(nodes.thead, row(headings)), make(nodes.tbody, *map(row, rows))])
    return nodes.table("", group, classes=["pcdm-table", "colwidths-auto"])
