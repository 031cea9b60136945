from pcdm.sphinx.site import LOOK

globals().update(LOOK)

project = html_title = "pcdm"
extensions = ["myst_parser", "sphinx.ext.autodoc", "pcdm.sphinx"]
default_role = "literal"  # as backticks are in the docstrings
autodoc_member_order = "bysource"
autodoc_typehints = "none"
myst_heading_anchors = 3
