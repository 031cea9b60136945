"""Sets an equation in a page as MathML, which browsers draw with no script and no network."""

from xml.etree.ElementTree import Element, tostring

from ..display.mathml import parse

_NAMESPACE = "http://www.w3.org/1998/Math/MathML"  # an EPUB's pages are XML
_BREAK_BEFORE = {"=", "+", "−", "×", "≤", "≥", "∈", "⇒", "⇔", "and", "or"}


def as_html(latex: str, *, display: bool) -> str:
    """Convert LaTeX to MathML for a page.

    Browsers do not wrap an equation, so a displayed one is cut into pieces that can wrap.
    """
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
