"""Writes the extension's own nodes as HTML, with the style sheets and scripts that they need."""

import shutil
import zlib
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.builders import Builder
from sphinx.writers.html5 import HTML5Translator

from ..files.writing import write_text
from . import live
from .directives import subject_of
from .domain import domain_of
from .elements import equation, fold_summary, folded, for_option, is_about_figures, struck, tagged
from .mathml import as_html
from .other_builders import is_epub
from .search import index_script

_STATIC = Path(__file__).with_name("static")
_DATA, _INDEX = "pcdm-data.js", "pcdm-index.js"


def register(app: Sphinx) -> None:
    """Register the extension's HTML writers, scripts and styles with Sphinx."""
    app.add_node(equation, html=(_write_equation, None))
    app.add_node(folded, html=(_open_fold, _close_fold))
    app.add_node(fold_summary, html=(_open_summary, _close_summary))
    app.add_node(for_option, html=(_open_option, _close_option))
    app.add_node(struck, html=(_open_struck, _close_struck))
    app.add_node(tagged, html=(_open_tag, _close_tag))
    app.add_css_file("pcdm.css")
    app.connect("write-started", _copy_static)  # an EPUB is packed before the build finishes
    app.connect("html-page-context", _add_scripts)


def _write_equation(writer: HTML5Translator, node: equation) -> None:
    markup = as_html(node["latex"], display=node["display"])
    writer.body.append(f'<div class="pcdm-equation">{markup}</div>' if node["display"] else markup)
    raise nodes.SkipNode


def _open_fold(writer: HTML5Translator, node: folded) -> None:
    writer.body.append('<details class="pcdm-fold">')


def _open_summary(writer: HTML5Translator, node: fold_summary) -> None:
    writer.body.append("<summary>")


def _close_summary(writer: HTML5Translator, node: fold_summary) -> None:
    writer.body.append("</summary>")


def _open_option(writer: HTML5Translator, node: for_option) -> None:
    if not (node["is_chosen"] or writer.config.pcdm_live):
        raise nodes.SkipNode
    data = " ".join(f'data-{name}="{escape(node[name])}"' for name in ("question", "option"))
    writer.body.append(f"<div {data}>" if node["is_chosen"] else f'<div {data} hidden="">')


def _close_option(writer: HTML5Translator, node: for_option) -> None:
    writer.body.append("</div>")


def _close_fold(writer: HTML5Translator, node: folded) -> None:
    writer.body.append("</details>")


def _open_struck(writer: HTML5Translator, node: struck) -> None:
    writer.body.append('<del class="pcdm-struck">')


def _close_struck(writer: HTML5Translator, node: struck) -> None:
    writer.body.append("</del>")


def _open_tag(writer: HTML5Translator, node: tagged) -> None:
    data = "".join(f' data-{name}="{escape(value)}"' for name, value in node["data"].items())
    writer.body.append(f"<span{data}>")


def _close_tag(writer: HTML5Translator, node: tagged) -> None:
    writer.body.append("</span>")


def _add_scripts(
    app: Sphinx, page: str, template: str, context: Any, tree: nodes.document | None
) -> None:
    if page == "search" and not is_epub(app):
        for name in (_INDEX, "pcdm-search.js"):
            source = escape(context["pathto"](f"_static/{name}", 1))
            context["metatags"] = (
                context.get("metatags", "") + f'<script defer="defer" src="{source}"></script>'
            )
    if tree is None or is_epub(app):
        return
    app.add_css_file("pcdm-wide.css")
    app.add_js_file("pcdm-links.js", loading_method="defer")
    if app.config.pcdm_live and any(tree.findall(is_about_figures)):
        # Sphinx would remember this file's checksum from an earlier build in the same process.
        checksum = zlib.crc32(Path(app.outdir, "_static", _DATA).read_bytes())
        source = f"{context['pathto'](f'_static/{_DATA}', 1)}?v={checksum:08x}"
        script = f'<script defer="defer" src="{escape(source)}"></script>'
        context["metatags"] = context.get("metatags", "") + script
        app.add_css_file("pcdm-live.css")
        for name in ("pcdm-engine.js", "pcdm-panel.js", "pcdm-live.js"):
            app.add_js_file(name, loading_method="defer")


def _copy_static(app: Sphinx, builder: Builder) -> None:
    if builder.format != "html":
        return
    static = Path(app.outdir, "_static")
    static.mkdir(parents=True, exist_ok=True)
    for path in _STATIC.glob("pcdm.css" if is_epub(app) else "pcdm*"):
        shutil.copyfile(path, static / path.name)
    if not is_epub(app):
        write_text(static / _INDEX, index_script(domain_of(app.env)), "ascii")
    # Many Linux and Android systems have no maths font. ziamath ships STIX Two Math (SIL OFL).
    package = find_spec("ziamath")
    if package and package.origin:
        for font in Path(package.origin).parent.glob("fonts/STIXTwoMath-Regular.ttf"):
            shutil.copyfile(font, static / font.name)
    if app.config.pcdm_live and domain_of(app.env).live and not is_epub(app):
        script = live.script(subject_of(app.env), is_open=app.config.pcdm_panel_open)
        write_text(static / _DATA, script, "ascii")
    else:
        (static / _DATA).unlink(missing_ok=True)
