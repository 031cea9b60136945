"""Turns an equation into Office Math (OMML), which is what Word's own equation editor writes."""

from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

from .mathml import ACCENTS, parse

# Each of MathML's scripts, as Word's element and the names of its parts.
_SCRIPTS = {
    "mfrac": ("f", "num", "den"),
    "msub": ("sSub", "e", "sub"),
    "msup": ("sSup", "e", "sup"),
    "msubsup": ("sSubSup", "e", "sub", "sup"),
    "munder": ("limLow", "e", "lim"),
    "mover": ("limUpp", "e", "lim"),
    "munderover": ("sSubSup", "e", "sub", "sup"),
}
_BRACKETS = {"(": ")", "{": "}"}
_ENDS_A_SUM = {*"+−=<>≤≥≠,⇒⇔", "and", "or"}
_IN_LABELS = {*"&%$#_"}  # which LibreOffice would take for operators
_SUM = "∑"
_FONT = "Cambria Math"  # the one that Word sets every equation in


def equation(latex: str, *, display: bool) -> Any:
    """Convert LaTeX to one of Word's equations, on its own line if `display` is true."""
    math = _element("oMath", *_row(list(parse(latex))))
    if not display:
        return math
    return _element("oMathPara", _properties("oMathPara", jc="left"), math)


def _row(items: Sequence[Element]) -> Iterator[Any]:
    """Convert a row of MathML to Word's elements.

    MathML leaves a sum's terms and a bracket's contents loose. Word holds each in an element.
    """
    at = 0
    while at < len(items):
        item, end = items[at], at + 1
        if item.tag == "mo" and len(items) == 1:  # a lone sign, such as a superscript plus
            yield _run(item.text or "", is_text=True)
        elif item.tag == "munder" and item[0].text == _SUM:
            end = _end_of_sum(items, at)
            settings = _properties("nary", chr=_SUM, limLoc="undOvr", supHide="1")
            parts = _part("sub", [item[1]]), _element("sup"), _part("e", items[at + 1 : end])
            yield _element("nary", settings, *parts)
        elif item.tag == "mo" and item.text in _BRACKETS:
            end = _closing(items, at) + 1
            closing = _BRACKETS[item.text] if end <= len(items) else ""  # cases have none
            settings = _properties("d", begChr=item.text, endChr=closing)
            yield _element("d", settings, _part("e", items[at + 1 : end - 1]))
        else:
            yield from _converted(item)
        at = end


def _end_of_sum(items: Sequence[Element], start: int) -> int:
    at = start + 1
    while at < len(items) and (at == start + 1 or items[at].text not in _ENDS_A_SUM):
        at = _closing(items, at) + 1 if items[at].text in _BRACKETS else at + 1
    return at


def _closing(items: Sequence[Element], start: int) -> int:
    depth = 0
    for at in range(start, len(items)):
        if items[at].tag == "mo":
            depth += (items[at].text in _BRACKETS) - (items[at].text in _BRACKETS.values())
        if not depth:
            return at
    return len(items)


def _converted(item: Element) -> Iterator[Any]:
    text = item.text or ""
    if item.tag == "mover" and item[1].text in ACCENTS:
        yield _element(
            "acc", _properties("acc", chr=ACCENTS[item[1].text][1]), _part("e", [item[0]])
        )
    elif item.tag in _SCRIPTS:
        name, *parts = _SCRIPTS[item.tag]
        yield _element(name, *(_part(p, [each]) for p, each in zip(parts, item, strict=True)))
    elif item.tag == "mtable":
        columns = _properties("mc", count=str(max(map(len, item))), mcJc="left")
        layout = _element("mPr", _element("mcs", _element("mc", columns)))
        rows = ([*row, *[Element("mspace")] * (max(map(len, item)) - len(row))] for row in item)
        yield _element(
            "m", layout, *(_element("mr", *(_part("e", [c]) for c in row)) for row in rows)
        )
    elif item.tag == "mspace":
        yield _run("\u2003\u2003" if item.get("width") == "2em" else "\u2009", is_text=True)
    elif len(item):
        yield from _row(list(item))
    elif text:
        is_words = item.tag == "mtext" or (item.tag == "mi" and len(text) > 1)
        yield _run(text, is_text=is_words or text in _IN_LABELS)


def _run(text: str, *, is_text: bool) -> Any:
    words = OxmlElement("m:t", {qn("xml:space"): "preserve"})
    words.text = text
    font = OxmlElement("w:rPr")
    font.append(OxmlElement("w:rFonts", {qn("w:ascii"): _FONT, qn("w:hAnsi"): _FONT}))
    upright = [_element("rPr", _element("nor"))] if is_text else []
    return _element("r", *upright, font, words)


def _part(name: str, items: Sequence[Element]) -> Any:
    return _element(name, *_row(items))


def _properties(owner: str, **values: str) -> Any:
    settings = (OxmlElement(f"m:{name}", {qn("m:val"): value}) for name, value in values.items())
    return _element(f"{owner}Pr", *settings)


def _element(name: str, *children: Any) -> Any:
    element = OxmlElement(f"m:{name}")
    element.extend(children)
    return element
