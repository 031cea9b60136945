"""A copy of the legal text as numbered lines, in one spelling."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..files import limits
from .documents.raw_lines import RawDocument, RawLine, TextCell
from .documents.struck_words import INSERTED, live
from .normalising import letters

# Word's bullet is a private-use character, and becomes "?" in Windows-1252.
_BULLET = re.compile(r"^[\uf0b7\uf0a7•·▪●◦?] ?")
_SPELLINGS = str.maketrans(
    {"\xad": "", "\u200b": "", "\ufeff": "", "\u2217": "*", "\uf02d": "−", "\uf02b": "+"}
)
_OFF_THE_LINE = {"<super>": "^", "<sub>": "_"}


class Line(NamedTuple):
    """One numbered line of a copy of the legal text.

    `marked` includes the words that the copy strikes out, and `text` and `cells` do not. In a .docx
    file, each paragraph or table row counts as a line. `inserted` has the start and end of each
    tracked insertion, given as the number of letters that follow it.
    """

    number: int
    text: str
    marked: str = ""
    cells: tuple[TextCell, ...] = ()
    heights: tuple[float, float] | None = None
    inserted: tuple[tuple[int, int], ...] = ()


def paged_lines(document: RawDocument) -> list[list[Line]]:
    """Return each page's lines, without the blank ones."""
    limits.require(sum(map(len, document.pages)), limits.VALUES, "lines")
    paged, number = [], 0
    for page in document.pages:
        lines = [_line(n, raw) for n, raw in enumerate(page, number + 1)]
        paged.append([line for line in lines if line.marked.strip("• ")])
        number += len(page)
    return paged


def text_of(lines: Iterable[Line]) -> str:
    """Join the text of some lines with spaces."""
    return " ".join(line.text for line in lines)


def with_words_rejoined(lines: Sequence[Line]) -> list[Line]:
    """Puts the rest of a hyphenated word back on the line where it starts."""
    lines = list(lines)
    for at in reversed(range(len(lines) - 1)):
        line, following = lines[at], lines[at + 1]
        rest = re.match(r"[^\W\d]\S*", following.text)
        if rest and re.search(r"\w-$", line.marked) and following.marked.startswith(rest[0]):
            lines[at] = line._replace(text=line.text + rest[0], marked=line.marked + rest[0])
            text, marked = (
                part[rest.end() :].strip() for part in (following.text, following.marked)
            )
            if marked:
                lines[at + 1] = following._replace(text=text, marked=marked)
            else:
                del lines[at + 1]
    return lines


def _line(number: int, raw: RawLine) -> Line:
    marked = _BULLET.sub("• ", _plain(raw.text.replace(INSERTED, "")))
    cells = tuple(c._replace(text=live(_plain(c.text.replace(INSERTED, "")))) for c in raw.cells)
    parts = live(_plain(raw.text)).split(INSERTED)
    following = [len(letters("".join(parts[at:]))) for at in range(1, len(parts))]
    inserted = tuple(zip(following[::2], following[1::2], strict=False))
    return Line(number, " ".join(live(marked).split()), marked, cells, raw.heights, inserted)


def _plain(text: str) -> str:
    if not text.isascii():
        text = re.sub(r"[\u2010\u2011]|\xad(?=\s*$)", "-", text).translate(_SPELLINGS)
        text = unicodedata.normalize("NFKC", "".join(map(_with_its_sign, text)))
    return " ".join(text.split())


def _with_its_sign(character: str) -> str:
    """Prefix a superscript or subscript with its sign, since normalising would make ² a plain 2."""
    return _OFF_THE_LINE.get(unicodedata.decomposition(character).partition(" ")[0], "") + character
