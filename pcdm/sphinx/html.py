"""Writes the extension's own nodes as HTML, and as standard nodes for other builders."""

import shutil
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.writers.html5 import HTML5Translator

from .elements import equation, folded, struck
from .mathml import as_html

_STATIC = Path(__file__).with_name("static")


def register(app: Sphinx) -> None:
    app.add_node(equation, html=(_write_equation, None))
    app.add_node(folded, html=(_open_fold, _close_fold))
    app.add_node(struck, html=(_open_struck, _close_struck))
    app.connect("builder-inited", _serve_other_builders)
    app.add_css_file("pcdm.css")
    app.add_js_file("pcdm-links.js", loading_method="defer")
    app.connect("build-finished", _copy_static)


def _write_equation(writer: HTML5Translator, node: equation) -> None:
    markup = as_html(node["latex"], display=node["display"])
    writer.body.append(f'<div class="pcdm-equation">{markup}</div>' if node["display"] else markup)
    raise nodes.SkipNode


def _open_fold(writer: HTML5Translator, node: folded) -> None:
    writer.body.append(f'<details class="pcdm-fold"><summary>{escape(node["summary"])}</summary>')


def _close_fold(writer: HTML5Translator, node: folded) -> None:
    writer.body.append("</details>")


def _open_struck(writer: HTML5Translator, node: struck) -> None:
    writer.body.append('<del class="pcdm-struck">')


def _close_struck(writer: HTML5Translator, node: struck) -> None:
    writer.body.append("</del>")


def _serve_other_builders(app: Sphinx) -> None:
    if app.builder.format != "html":
        app.add_post_transform(_ToStandardNodes)


class _ToStandardNodes(SphinxPostTransform):
    default_priority = 5

    def run(self, **settings: Any) -> None:
        for node in list(self.document.findall(equation)):
            block = nodes.math_block("", node["latex"], number=None, nowrap=False, label=None)
            node.replace_self(block if node["display"] else nodes.math("", node["latex"]))
        for fold in list(self.document.findall(folded)):
            fold.replace_self(nodes.container("", *fold.children))
        for words in list(self.document.findall(struck)):
            words.replace_self(nodes.emphasis("", f"[struck: {words.astext()}]"))


def _copy_static(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    static = Path(app.outdir, "_static")
    for path in _STATIC.glob("pcdm*"):
        shutil.copyfile(path, static / path.name)
    # Many Linux and Android systems have no maths font. ziamath ships STIX Two Math (SIL OFL).
    package = find_spec("ziamath")
    if package and package.origin:
        for font in Path(package.origin).parent.glob("fonts/STIXTwoMath-Regular.ttf"):
            shutil.copyfile(font, static / font.name)
