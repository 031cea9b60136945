"""Turns LaTeX into MathML, from which the site, the PDF and Word files all set their equations."""

from xml.etree.ElementTree import Element, fromstring

from docutils.utils.math.latex2mathml import tex2mathml

# Each accent as docutils writes it, with its name and its combining character.
ACCENTS = {
    "~": ("tilde", "\u0303"),
    "\u02c6": ("hat", "\u0302"),
    "\u02c9": ("macron", "\u0304"),
}


def parse(latex: str) -> Element:
    """Convert LaTeX to a MathML `math` element, without its namespace."""
    math = fromstring(tex2mathml(latex, as_block=False))
    for element in list(math.iter()):
        element.tag = element.tag.rpartition("}")[2]
        element.tail = None
        if len(element):
            element.text = None
            _untangle_accent(element)
        elif element.tag == "mo" and element.text == "'":
            element.text = "\u2032"
        elif element.tag == "mo" and element.text in ("min", "max"):
            element.tag = "mi"
        elif element.tag == "mo" and element.text in ("{", "}") and not element.get("rspace"):
            element.set("stretchy", "false")
    return math


def _untangle_accent(element: Element) -> None:
    """Move an accented letter's subscript from under it to its side.

    docutils puts an accented letter's subscript underneath it, as it would a sum's.
    """
    if element.tag == "munderover" and element[-1].text in ACCENTS:
        base, below, accent = element
        accented = Element("mover", accent="true")
        accented.extend([base, accent])
        element.clear()
        element.tag = "msub"
        element.extend([accented, below])
