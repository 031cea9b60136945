"""A Sphinx extension that renders the specification's live objects.

Add "pcdm.sphinx" to `extensions`. No formula, table or unit is ever typed into a page.
"""

from __future__ import annotations

from importlib.metadata import version
from typing import TYPE_CHECKING

from ..errors import needs_extra

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.util.typing import ExtensionMetadata


def setup(app: Sphinx) -> ExtensionMetadata:
    """Register the extension's settings, directives and nodes with Sphinx."""
    with needs_extra("docs"):
        from . import directives, domain, html, other_builders

    app.add_config_value("pcdm_model", {}, "env", dict)
    app.add_config_value("pcdm_dataset", "", "env", str)
    app.add_config_value("pcdm_map", "", "env", str)
    app.add_config_value("pcdm_inputs", {}, "env", dict)
    app.add_config_value("pcdm_legal_text", "", "env", str)
    app.add_config_value("pcdm_fingerprints", "", "env", str)
    app.add_config_value("pcdm_reviews", "", "env", str)
    app.add_config_value("pcdm_proofs", True, "env", bool)
    app.add_config_value("pcdm_live", True, "html", bool)
    app.add_config_value("pcdm_panel_open", False, "html", bool)
    domain.register(app)
    directives.register(app)
    html.register(app)
    other_builders.register(app)
    return {
        "version": version("pcdm"),
        "env_version": 1,
        "parallel_read_safe": True,
        "parallel_write_safe": True,
    }
