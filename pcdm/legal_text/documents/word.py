"""Reads a Word document as its reader sees it: a line for each paragraph or table row.

Words that are tracked as deleted, struck through or hidden are all marked as struck.
"""

import posixpath
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

from .raw_lines import RawLine, in_columns
from .struck_words import STRUCK, live, struck
from .word_numbering import Numbering, setting

_CHARACTERS = {"tab": " ", "ptab": " ", "br": " ", "cr": " ", "noBreakHyphen": "-"}
_PASSED_OVER = {"pPr", "rPr", "Fallback", "instrText", "delInstrText", "ctrlPr"}
_REMOVALS = ("del", "moveFrom")
_OFF_THE_LINE = {"superscript": "^", "subscript": "_"}
_MOST_COLUMNS = 63  # that Word allows
# The Symbol font has other characters in these places, and Greek for its letters.
_SYMBOLS = dict(zip("-*\xb4\xb8\xa3\xb3\xb9\xb1\xb7\xd7\xe5\xbe", "−*×÷≤≥≠±•×∑–", strict=True))
_GREEK = "αβχδεφγηιϕκλμνοπθρστυϖωξψζ"


def read_lines(archive: zipfile.ZipFile, notes: list[str]) -> list[RawLine]:
    main = _related(archive, "", "officeDocument") or "word/document.xml"
    styles, numbering = (_related(archive, main, kind) for kind in ("styles", "numbering"))
    document = _part(archive, main)
    if document.tag != "document":
        raise ValueError(f"its main part is a {document.tag}")
    if count := sum(
        1 for e in document.iter() if e.tag in ("footnoteReference", "endnoteReference")
    ):
        notes.append(f"The document has {count} footnotes or endnotes, which are not read.")
    reader = _Reader(_part(archive, styles), Numbering(_part(archive, numbering)))
    return list(reader.blocks(document))


def _related(archive: zipfile.ZipFile, source: str, kind: str) -> str | None:
    """The name of a part, which Word online and other programs choose freely."""
    folder, name = posixpath.split(source)
    links = _part(archive, posixpath.join(folder, "_rels", f"{name}.rels"))
    for link in () if links is None else links:
        if link.get("Type", "").endswith(f"/{kind}"):
            return posixpath.normpath(posixpath.join(folder, link.get("Target"))).lstrip("/")
    return None


def _part(archive: zipfile.ZipFile, name: str | None) -> Any:
    """A part's XML without namespaces, which differ between Word's two standards."""
    from defusedxml.ElementTree import fromstring

    if name not in archive.namelist():
        return None
    root = fromstring(archive.read(str(name)))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
    return root


class _Reader:
    def __init__(self, styles: Any, numbering: Numbering) -> None:
        self.styles = {} if styles is None else {s.get("styleId"): s for s in styles.iter("style")}
        self.numbering = numbering

    def blocks(self, element: Any, *, is_struck: bool = False) -> Iterator[RawLine]:
        for child in element:
            if child.tag == "p":
                text = self._paragraph(child)
                yield RawLine(struck(text) if is_struck else text)
            elif child.tag == "tr":
                is_gone = is_struck or child.find("trPr/del") is not None
                blanks = min(int(setting(child, "trPr/gridBefore") or 0), _MOST_COLUMNS)
                yield in_columns([*[""] * blanks, *self._cells(child, is_gone)])
            elif child.tag not in _PASSED_OVER:
                yield from self.blocks(child, is_struck=is_struck or child.tag in _REMOVALS)

    def _cells(self, row: Any, is_struck: bool) -> Iterator[str]:
        """One text for each column of the grid."""
        for child in row:
            if child.tag == "tc":
                yield " ".join(line.text for line in self.blocks(child, is_struck=is_struck))
                span = min(int(setting(child, "tcPr/gridSpan") or 1), _MOST_COLUMNS)
                yield from [""] * (span - 1)
            else:  # a content control, or a tracked change
                yield from self._cells(child, is_struck or child.tag in _REMOVALS)

    def _paragraph(self, paragraph: Any) -> str:
        styles = self._lineage(setting(paragraph, "pPr/pStyle"))
        text = "".join(self._text(child, styles) for child in paragraph).replace(STRUCK * 2, "")
        instance = _first([paragraph, *styles], "pPr/numPr/numId")
        is_gone = any(paragraph.find(f"pPr/rPr/{how}") is not None for how in _REMOVALS)
        if not instance or is_gone:  # one that was deleted or moved away has no number
            return text
        depth = _first([paragraph, *styles], "pPr/numPr/ilvl")
        tied = self.numbering.level_of(instance, [style.get("styleId") for style in styles])
        label = self.numbering.next_label(instance, int(depth or tied))
        return f"{label} {text}" if live(text).strip() else text

    def _text(self, element: Any, styles: Sequence[Any]) -> str:
        def inside(name: str = "") -> str:
            parent = element.find(name) if name else element
            return "".join(
                self._text(child, styles) for child in (() if parent is None else parent)
            )

        match element.tag:
            case tag if tag in _PASSED_OVER or tag.endswith("Pr"):
                return ""
            case "t" | "delText":
                return str(element.text or "").replace(STRUCK, "")
            case "sym":
                character = chr(int(element.get("char"), 16))
                return _from_symbol(character) if element.get("font") == "Symbol" else character
            case tag if tag in _REMOVALS:
                return struck(inside())
            case "r":
                return self._run(element, inside(), styles)
            case "f":  # the parts of an equation, from here on
                return f"{_bracketed(inside('num'))} / {_bracketed(inside('den'))}"
            case "d":
                ends = (setting(element, f"dPr/{end}Chr") for end in ("beg", "end"))
                opening, closing = (
                    usual if e is None else e for e, usual in zip(ends, "()", strict=True)
                )
                return (
                    opening
                    + ", ".join(self._text(e, styles) for e in element.findall("e"))
                    + closing
                )
            case "sup" | "sub" | "rad" | "nary" | "bar" | "acc":
                return f" {element.tag} {inside()}"  # so that it is never taken for plain text
        return _CHARACTERS.get(element.tag, "") + inside()

    def _run(self, run: Any, text: str, styles: Sequence[Any]) -> str:
        owners = [run, *self._lineage(setting(run, "rPr/rStyle")), *styles]
        fonts: Any = next(
            (f for owner in owners if (f := owner.find("rPr/rFonts")) is not None), {}
        )
        if fonts.get("ascii") == "Symbol" and run.find("sym") is None:
            text = "".join(map(_from_symbol, text))
        if text.strip():
            text = _OFF_THE_LINE.get(_first(owners, "rPr/vertAlign") or "", "") + text
        marks = (_first(owners, f"rPr/{mark}") for mark in ("strike", "dstrike", "vanish"))
        return struck(text) if any(mark in ("1", "true", "on") for mark in marks) else text

    def _lineage(self, name: str | None) -> list[Any]:
        """A style, and those that it is based on."""
        found: list[Any] = []
        while name in self.styles and self.styles[name] not in found:
            found.append(self.styles[name])
            name = setting(found[-1], "basedOn")
        return found


def _first(owners: Sequence[Any], path: str) -> str | None:
    return next((found for owner in owners if (found := setting(owner, path)) is not None), None)


def _bracketed(part: str) -> str:
    """As the legal text would write it on one line."""
    depth, outside = 0, ""
    for character in live(part).strip():
        if character in "([":
            depth += 1
        if not depth:
            outside += character
        if character in ")]":
            depth -= 1
    return f"({part})" if any(sign in outside for sign in "+-−–*×/÷") else part


def _from_symbol(character: str) -> str:
    plain = chr(ord(character) - 0xF000) if "\uf020" <= character <= "\uf0ff" else character
    if plain.isascii() and plain.isalpha():
        return _GREEK[ord(plain.lower()) - ord("a")]
    return _SYMBOLS.get(plain, plain)
