from pcdm.sphinx.site import LOOK

globals().update(LOOK)

project = html_title = "pcdm"
extensions = ["myst_parser", "pcdm.sphinx"]
myst_heading_anchors = 3
