from pcdm.sphinx.site import LOOK

globals().update(LOOK)

project = html_title = "pcdm"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "pcdm.sphinx"]
default_role = "literal"  # as backticks are in the docstrings
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_rtype = False
myst_heading_anchors = 3
