"""Reads the legal text, as plain text or .docx, into numbered lines without page furniture."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ..containers import limits
from ..containers.text import decode
from ..containers.workbooks import ZIP, refusing_damage
from ..errors import InputError

_MONTH = "(January|February|March|April|May|June|July|August|September|October|November|December)"
# A lone 0 or 1 is kept, since it may be a direct cost indicator.
_FURNITURE = re.compile(
    rf".{{0,60}}\bPage \d+( of \d+)?\b.{{0,60}}|.{{0,40}}\b\d\d? {_MONTH} \d{{4}}.{{0,20}}"
    r"|- ?\d+ ?-|\d+ of \d+|[2-9]|\d{2,3}|DCP ?212 .{0,30}",
    re.IGNORECASE,
)
_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_CHARACTERS = {f"{_W}tab": " ", f"{_W}br": " ", f"{_W}cr": " ", f"{_W}noBreakHyphen": "-"}


class Line(NamedTuple):
    """In a .docx file, each paragraph or table row counts as a line."""

    number: int
    text: str


def read_lines(path: Path) -> list[Line]:
    data = limits.read_bytes(path)
    if data.startswith(b"%PDF"):
        raise InputError("this is a PDF. Save its text as .txt, or use the Word document.")
    raw = _docx_lines(data) if data.startswith(ZIP) else decode(data).split("\n")
    limits.require(len(raw), limits.VALUES, "lines")
    # Word's bullet is a private-use character, and becomes "?" in Windows-1252.
    tidy = (re.sub(r"^[\uf0b7•·?] ?", "• ", " ".join(text.split())) for text in raw)
    lines = (Line(number, text) for number, text in enumerate(tidy, 1))
    return [line for line in lines if line.text.strip("• ") and not _FURNITURE.fullmatch(line.text)]


def _docx_lines(data: bytes) -> list[str]:
    from defusedxml.ElementTree import fromstring

    with refusing_damage("a Word document"):
        return list(_blocks(fromstring(limits.open_zip(data).read("word/document.xml"))))


def _blocks(element: Element) -> Iterator[str]:
    for child in element:
        if child.tag == f"{_W}p":
            yield _accepted(child)
        elif child.tag != f"{_W}tr":
            yield from _blocks(child)
        elif child.find(f"{_W}trPr/{_W}del") is None:
            yield " ".join(_blocks(child))


def _accepted(element: Element) -> str:
    """The text with tracked changes accepted."""
    if element.tag in (f"{_W}del", f"{_W}moveFrom", f"{_W}pPr"):
        return ""
    own = (element.text or "") if element.tag.endswith("}t") else _CHARACTERS.get(element.tag, "")
    return own + "".join(map(_accepted, element))
