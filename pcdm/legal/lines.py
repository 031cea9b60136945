"""A copy of the legal text as numbered lines, without its page headers and footers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

from ..files import limits
from .documents.pages import read_pages
from .documents.struck_words import live

_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*"
_PAGE = re.compile(r"(?i)\bPage \d+\b|^- ?\d+ ?-$|^\d+ of \d+$")
_STAMP = re.compile(
    rf"(?i)\b(?:\d\d?(?:st|nd|rd|th)? )?{_MONTH} \d{{4}}|\bDCP ?\d+|\bVersion \d[\d.]*"
)
_PROSE = re.compile(
    r"(?i)\b(the|is|are|be|not|from|until|after|before|only|except|unless|shall|on|in)\b|[a-z]\.$"
)
_FEWEST_REPEATS = 5
_PAGE_LINES = range(8, 90)
_EDGE = 2  # lines at the top or foot of a page

# Word's bullet is a private-use character, and becomes "?" in Windows-1252.
_BULLET = re.compile(r"^[\uf0b7\uf0a7•·▪●◦?] ?")
_SPELLINGS = str.maketrans(
    {"\xad": "", "\u200b": "", "\ufeff": "", "\u2217": "*", "\uf02d": "−", "\uf02b": "+"}
)


class Line(NamedTuple):
    """`marked` has the words that the copy itself strikes, and `text` does not.

    In a .docx file, each paragraph or table row counts as a line. A lone number is `doubtful`: it
    may be a page's, or the end of a sentence.
    """

    number: int
    text: str
    marked: str = ""
    doubtful: bool = False


def read_lines(path: Path, notes: list[str]) -> tuple[list[Line], list[Line]]:
    """The lines of the text, and those that are taken for page headers and footers."""
    pages = read_pages(path, notes)
    limits.require(sum(map(len, pages)), limits.VALUES, "lines")
    paged, number = [], 0
    for page in pages:
        lines = [_line(n, text) for n, text in enumerate(page, number + 1)]
        paged.append([line for line in lines if line.marked.strip("• ")])
        number += len(page)
    every = [line for page in paged for line in page]
    furniture = {line for line in every if _is_footer(line.text)}
    furniture |= _at_the_edges(paged) | _repeated(every)
    return _unbroken([line for line in every if line not in furniture]), sorted(furniture)


def _unbroken(lines: list[Line]) -> list[Line]:
    """Puts the rest of a hyphenated word back on the line where it starts."""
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


def _line(number: int, raw: str) -> Line:
    raw = re.sub(r"[\u2010\u2011]|\xad(?=\s*$)", "-", raw)
    marked = _BULLET.sub(
        "• ", " ".join(unicodedata.normalize("NFKC", raw.translate(_SPELLINGS)).split())
    )
    text = " ".join(live(marked).split())
    # A lone 0 or 1 may be a direct cost indicator.
    return Line(number, text, marked, doubtful=bool(re.fullmatch(r"[2-9]|[1-9]\d{1,3}", text)))


def _is_footer(text: str) -> bool:
    """A page number or a date, with a few words that make no sentence."""
    if len(text) > 140 or not (_PAGE.search(text) or _STAMP.search(text)):
        return False
    rest = _STAMP.sub("", _PAGE.sub("", text))
    return not _PROSE.search(rest) and len(rest.split()) <= (14 if _PAGE.search(text) else 6)


def _shape(line: Line) -> str:
    return re.sub(r"\d+", "#", line.text)


def _at_the_edges(pages: Sequence[Sequence[Line]]) -> set[Line]:
    """What stands at the top or foot of most pages, with only its numbers changing."""
    edges = [{*page[:_EDGE], *page[-_EDGE:]} for page in pages]
    counts = Counter(shape for edge in edges for shape in set(map(_shape, edge)))
    usual = {shape for shape, count in counts.items() if count >= max(3, 0.6 * len(pages))}
    return {
        line
        for number, edge in enumerate(edges, 1)
        for line in edge
        if _shape(line) in usual and (line.text != "1" or number == 1)
    }


def _repeated(lines: Sequence[Line]) -> set[Line]:
    """With no page breaks to go by: a line that makes no sentence and recurs a page apart."""
    places: dict[str, list[int]] = {}
    for place, line in enumerate(lines):
        if re.search(r"[^\W\d]{3}", line.text) and not _PROSE.search(line.text):
            places.setdefault(_shape(line), []).append(place)
    found: set[Line] = set()
    for each in (each for each in places.values() if len(each) >= _FEWEST_REPEATS):
        gaps = [b - a for a, b in pairwise([0, *each, len(lines)])]
        if all(gap in _PAGE_LINES for gap in gaps[1:-1]) and max(gaps) <= 2.5 * median(gaps):
            found.update(lines[place] for place in each)
    return found
