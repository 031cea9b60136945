"""Reads a Word document as its reader sees it: a line for each paragraph or table row.

Words that are tracked as deleted, struck through or hidden are all marked as struck.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .raw_lines import RawLine, in_columns
from .struck_words import INSERTED, STRUCK, live, struck
from .word_numbering import Numbering, setting

_CHARACTERS = {"tab": " ", "ptab": " ", "br": " ", "cr": " ", "noBreakHyphen": "-"}
_PASSED_OVER = {"pPr", "rPr", "Fallback", "instrText", "delInstrText", "ctrlPr"}
_REMOVALS = ("del", "moveFrom")
_OFF_THE_LINE = {"superscript": "^", "subscript": "_"}
_PICTURES = ("blip", "imagedata", "OLEObject", "chart")
_WHITE = re.compile(r"(?i)(?:[EF][0-9A-F]){3}")
_TINY = 8  # half-points
_MOST_COLUMNS = 63  # that Word allows
# The Symbol font has other characters in these places, and Greek for its letters.
_SYMBOLS = dict(zip("-*\xb4\xb8\xa3\xb3\xb9\xb1\xb7\xd7\xe5\xbe", "−*×÷≤≥≠±•×∑–", strict=True))
_GREEK = "αβχδεφγηιϕκλμνοπθρστυϖωξψζ"


def read_lines(archive: zipfile.ZipFile) -> list[RawLine]:
    """Read a Word document, with one line for each paragraph or table row."""
    main = _related(archive, "", "officeDocument") or "word/document.xml"
    styles, numbering = (_related(archive, main, kind) for kind in ("styles", "numbering"))
    document = _part(archive, main)
    if document.tag != "document":
        raise ValueError(f"its main part is a {document.tag}")
    notes = [_part(archive, _related(archive, main, kind)) for kind in ("footnotes", "endnotes")]
    texts = {
        (note.tag, note.get("id")): "".join(each.text or "" for each in note.iter("t"))
        for part in notes
        for note in (() if part is None else part)
    }
    reader = _Reader(_part(archive, styles), Numbering(_part(archive, numbering)), texts)
    return list(reader.blocks(document))


def _related(archive: zipfile.ZipFile, source: str, kind: str) -> str | None:
    """Find the name of a related part, which Word online and other programs choose freely."""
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
    def __init__(
        self, styles: Any, numbering: Numbering, notes: Mapping[tuple[str, str], str]
    ) -> None:
        self.notes = notes
        self.styles = {} if styles is None else {s.get("styleId"): s for s in styles.iter("style")}
        self.numbering = numbering

    def blocks(self, element: Any, *, is_struck: bool = False) -> Iterator[RawLine]:
        joined: list[Any] = []  # paragraphs whose ends are tracked as deleted
        for child in element:
            if child.tag == "p":
                remarks = self._remarks(child)
                if self._runs_on(child, element):
                    joined.append(child)
                    yield RawLine("", remarks=remarks)
                    continue
                text, joined = self._paragraph([*joined, child]), []
                yield RawLine(struck(text) if is_struck else text, remarks=remarks)
            elif child.tag == "tr":
                is_gone = is_struck or child.find("trPr/del") is not None
                blanks = min(int(setting(child, "trPr/gridBefore") or 0), _MOST_COLUMNS)
                row = in_columns([*[""] * blanks, *self._cells(child, is_gone)])
                yield row._replace(remarks=self._remarks(child))
            elif child.tag not in _PASSED_OVER:
                yield from self.blocks(child, is_struck=is_struck or child.tag in _REMOVALS)

    def _cells(self, row: Any, is_struck: bool) -> Iterator[str]:
        """Yield a row's text for each column of the table's grid."""
        for child in row:
            if child.tag == "tc":
                yield " ".join(line.text for line in self.blocks(child, is_struck=is_struck))
                span = min(int(setting(child, "tcPr/gridSpan") or 1), _MOST_COLUMNS)
                yield from [""] * (span - 1)
            else:  # a content control, or a tracked change
                yield from self._cells(child, is_struck or child.tag in _REMOVALS)

    def _runs_on(self, paragraph: Any, parent: Any) -> bool:
        """Return whether a paragraph with live words joins the next, because its end is deleted."""
        if paragraph.find("pPr/rPr/del") is None or not live(self._words(paragraph)).strip():
            return False
        following = list(parent)[list(parent).index(paragraph) + 1 :]
        return next((each.tag for each in following if each.tag in ("p", "tbl", "sdt")), "") == "p"

    def _words(self, paragraph: Any) -> str:
        styles = self._lineage(setting(paragraph, "pPr/pStyle"))
        return "".join(self._text(child, styles) for child in paragraph).replace(STRUCK * 2, "")

    def _paragraph(self, parts: Sequence[Any]) -> str:
        text = "".join(map(self._words, parts))
        if any(parts[-1].find(f"pPr/rPr/{how}") is not None for how in _REMOVALS):
            return text  # one that was deleted or moved away has no number
        for paragraph in reversed(parts):
            styles = self._lineage(setting(paragraph, "pPr/pStyle"))
            if instance := _first([paragraph, *styles], "pPr/numPr/numId"):
                depth = _first([paragraph, *styles], "pPr/numPr/ilvl")
                tied = self.numbering.level_of(instance, [style.get("styleId") for style in styles])
                label = self.numbering.next_label(instance, int(depth or tied))
                return f"{label} {text}" if live(text).strip() else text
        return text

    def _remarks(self, block: Any) -> tuple[str, ...]:
        """List anything, such as a footnote, that a paragraph's words alone do not show."""
        found = []
        for each in block.iter():
            if each.tag in ("footnoteReference", "endnoteReference"):
                kind = each.tag.removesuffix("Reference")
                words = self.notes.get((kind, each.get("id")), "").strip()
                found.append(f"one of the {kind}s is here, and is not checked: {words!r}.")
            elif each.tag in _PICTURES:
                found.append("a picture is here, and is not read.")
            elif each.tag == "vMerge" and each.get("val") != "restart":
                found.append(
                    "a cell is merged over this row, so it may look other than it is read."
                )
            elif each.tag == "p":
                styles = self._lineage(setting(each, "pPr/pStyle"))
                unseen = (run for run in each.iter("r") if self._is_unseen(run, styles))
                if words := "".join(t.text or "" for run in unseen for t in run.iter("t")).strip():
                    found.append(
                        f"{words!r} is white or tiny, so a reader may not see it. It is checked "
                        "all the same."
                    )
        return tuple(dict.fromkeys(found))

    def _is_unseen(self, run: Any, styles: Sequence[Any]) -> bool:
        owners = [run, *self._lineage(setting(run, "rPr/rStyle")), *styles]
        colour, size = (_first(owners, f"rPr/{name}") or "" for name in ("color", "sz"))
        return bool(_WHITE.fullmatch(colour)) or (size.isdecimal() and int(size) < _TINY)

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
                return str(element.text or "").replace(STRUCK, "").replace(INSERTED, "")
            case "sym":
                character = chr(int(element.get("char"), 16))
                return _from_symbol(character) if element.get("font") == "Symbol" else character
            case tag if tag in _REMOVALS:
                return struck(inside())
            case "ins" | "moveTo":
                return INSERTED + inside().replace(INSERTED, "") + INSERTED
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
    """Put brackets round part of an equation, if it needs them when written on one line."""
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
        letter = _GREEK[ord(plain.lower()) - ord("a")]
        return letter.upper() if plain.isupper() else letter
    return _SYMBOLS.get(plain, plain)
