"""Makes the extension's output sound for builders other than a website's."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform

from .domain import domain_of
from .elements import equation, folded, for_option, struck, tagged

# pdfLaTeX stops at these. Each has its name in maths, and a stand-in for verbatim text.
_SIGNS = {
    "−": ("-", "-"),
    "≤": (r"\le", "<="),
    "≥": (r"\ge", ">="),
    "≠": (r"\ne", "!="),
    "∈": (r"\in", "in"),
    "▶": (r"\triangleright", ">"),
}
_SIGN = re.compile(f"([{''.join(_SIGNS)}])")


def register(app: Sphinx) -> None:
    """Register the transforms for builders other than HTML with Sphinx."""
    app.connect("builder-inited", _add_transforms)
    app.connect("build-finished", _declare_mathml)


def is_epub(app: Sphinx) -> bool:
    """Return whether Sphinx is building an EPUB."""
    return app.builder.name.startswith("epub")


def _add_transforms(app: Sphinx) -> None:
    if app.builder.format != "html" or is_epub(app):
        app.add_post_transform(_ToChosenOptions)
    if app.builder.format != "html":
        app.add_post_transform(_ToStandardNodes)
    if app.builder.format == "latex":
        app.add_post_transform(_ToLatexSigns)
        app.add_post_transform(_ToLatexLabels)


class _ToChosenOptions(SphinxPostTransform):
    default_priority = 4

    def run(self, **settings: Any) -> None:
        for node in list(self.document.findall(for_option)):
            node.parent.replace(node, node.children if node["is_chosen"] else [])


class _ToLatexLabels(SphinxPostTransform):
    """Adds LaTeX labels to boxes and paragraphs, which Sphinx does only for sections."""

    default_priority = 7

    def run(self, **settings: Any) -> None:
        ours = domain_of(self.env).homes()
        for node in list(self.document.findall(nodes.Element)):
            if isinstance(node, nodes.container | nodes.paragraph) and ours.keys() & node["ids"]:
                node.insert(0, nodes.target(ids=node["ids"]))
                node["ids"] = []


class _ToStandardNodes(SphinxPostTransform):
    default_priority = 5

    def run(self, **settings: Any) -> None:
        for node in list(self.document.findall(equation)):
            block = nodes.math_block("", node["latex"], number=None, nowrap=False, label=None)
            node.replace_self(block if node["display"] else nodes.math("", node["latex"]))
        for fold in list(self.document.findall(folded)):
            summary, *content = fold.children
            fold.replace_self(
                nodes.container("", nodes.paragraph("", "", *summary.children), *content)
            )
        for empty in [
            found for found in self.document.findall(nodes.bullet_list) if not len(found)
        ]:
            empty.parent.remove(empty)
        for words in list(self.document.findall(struck)):
            words.replace_self(nodes.emphasis("", f"[struck: {words.astext()}]"))
        for words_with_data in list(self.document.findall(tagged)):
            words_with_data.replace_self(nodes.inline("", words_with_data.astext()))


class _ToLatexSigns(SphinxPostTransform):
    default_priority = 6

    def run(self, **settings: Any) -> None:
        for text in [text for text in self.document.findall(nodes.Text) if _SIGN.search(text)]:
            parent = text.parent
            if isinstance(parent, nodes.math | nodes.math_block):
                spelt = _SIGN.sub(lambda sign: rf"\ensuremath{{{_SIGNS[sign[0]][0]}}}", text)
                parent.replace(text, nodes.Text(spelt))
            elif isinstance(parent, nodes.FixedTextElement | nodes.literal | nodes.title):
                parent.replace(text, nodes.Text(_SIGN.sub(lambda sign: _SIGNS[sign[0]][1], text)))
                parent.rawsource = parent.astext()
            else:
                pieces = _SIGN.split(text)
                parent.replace(
                    text,
                    [
                        nodes.math("", _SIGNS[p][0]) if p in _SIGNS else nodes.Text(p)
                        for p in pieces
                    ],
                )


def _declare_mathml(app: Sphinx, error: Exception | None) -> None:
    """State in an EPUB's manifest which pages hold MathML, as Sphinx does not."""
    if error or not is_epub(app):
        return

    def declared(item: re.Match[str]) -> str:
        has_maths = "<math" in Path(app.outdir, unquote(item[1])).read_text(encoding="utf-8")
        return f'{item[0]} properties="mathml"' if has_maths else item[0]

    manifest = Path(app.outdir, "content.opf")
    items = r'href="([^"]+)" media-type="application/xhtml\+xml"(?! properties)'
    manifest.write_text(
        re.sub(items, declared, manifest.read_text(encoding="utf-8")), encoding="utf-8"
    )
    app.builder.build_epub()  # type: ignore[attr-defined]
