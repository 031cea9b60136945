"""Typesets LaTeX as MathML, which browsers draw themselves, with no script and no network."""

from xml.etree.ElementTree import Element, fromstring, tostring

from docutils.utils.math.latex2mathml import tex2mathml

_NAMESPACE = "http://www.w3.org/1998/Math/MathML"  # an EPUB's pages are XML
_BREAK_BEFORE = {"=", "+", "−", "×", "≤", "≥", "∈", "⇒", "⇔", "and", "or"}


def parse(latex: str) -> Element:
    """A `math` element, without its namespace."""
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
        elif element.tag == "mo" and element.text in ("{", "}"):
            element.set("stretchy", "false")
    return math


def _untangle_accent(element: Element) -> None:
    """docutils puts an accented letter's subscript underneath it, as it would a sum's."""
    if element.tag == "munderover" and element[-1].text == "~":
        base, below, accent = element
        accented = Element("mover", accent="true")
        accented.extend([base, accent])
        element.clear()
        element.tag = "msub"
        element.extend([accented, below])


def as_html(latex: str, *, display: bool) -> str:
    """Browsers do not wrap an equation, so a displayed one is cut into pieces that can wrap."""
    math = parse(latex)
    if not display:
        math.set("xmlns", _NAMESPACE)
        return tostring(math, "unicode")
    pieces = [Element("math", xmlns=_NAMESPACE, displaystyle="true")]
    for element in _top_level(math):
        if element.text in _BREAK_BEFORE and len(pieces[-1]):
            pieces.append(Element("math", xmlns=_NAMESPACE, displaystyle="true"))
            if element.tag == "mo":
                element.set("form", "infix")  # or it would be spaced as a sign
        pieces[-1].append(element)
    return "<wbr/>".join(tostring(piece, "unicode") for piece in pieces)


def _top_level(parent: Element) -> list[Element]:
    """Opens long brackets, which would otherwise be one unbreakable piece."""
    found = []
    for element in parent:
        is_tall = element.find("munder") is not None  # its brackets must stretch
        if element.tag == "mrow" and len("".join(element.itertext())) > (45 if is_tall else 30):
            for fence in (element[0], element[-1]):
                fence.set("stretchy", "false")
            found += _top_level(element)
        else:
            found.append(element)
    return found
