"""A schedule of the legal text, in paragraphs and tables."""

from bisect import bisect_right
from dataclasses import dataclass, field
from itertools import accumulate

from .lines import Line, text_of
from .matching import Piece
from .normalising import letters, unhyphenated


@dataclass
class Passage:
    """A numbered paragraph or a table. A number that is used twice makes one passage.

    A table comes `after` a paragraph.
    """

    name: str
    start: int
    lines: list[Line] = field(default_factory=list)
    after: str = ""
    has_caption: bool = False

    @property
    def text(self) -> str:
        """The passage's lines, joined together."""
        return text_of(self.lines)

    @property
    def inserted(self) -> list[range]:
        """The ranges of the passage's letters that are tracked as inserted."""
        ends = accumulate(len(letters(line.text)) for line in self.lines)
        pairs = zip(self.lines, ends, strict=True)
        return [range(end - a, end - b) for line, end in pairs for a, b in line.inserted]

    def line_at(self, offset: int) -> int:
        """Return the document's line number for a position in the passage's text."""
        ends = list(accumulate(len(line.text) + 1 for line in self.lines))
        return (
            self.lines[min(bisect_right(ends, offset), len(ends) - 1)].number
            if ends
            else self.start
        )


@dataclass
class Schedule:
    """One schedule of the legal text, as it was found in a copy.

    `pieces` has each paragraph matched with its fingerprints. `starts` counts numbers.

    `named` is the line that gives its number. `directions` are those that say "Amend paragraph...",
    and `loose` has each stretch of lines that is in no paragraph or table.
    """

    number: str
    paragraphs: dict[str, Passage] = field(default_factory=dict)
    tables: dict[str, Passage] = field(default_factory=dict)
    pieces: dict[str, list[Piece]] = field(default_factory=dict)
    starts: int = 0
    named: Line | None = None
    directions: list[Line] = field(default_factory=list)
    loose: list[list[Line]] = field(default_factory=list)

    def live(self, number: str) -> Passage | None:
        """Return a paragraph without the words that are read as struck, ready for parsing."""
        if number not in self.paragraphs:
            return None
        passage, lines, start = self.paragraphs[number], [], 0
        cut = {at for p in self.pieces.get(number, ()) for a, b in p.struck for at in range(a, b)}
        for line in passage.lines:
            kept = "".join(c for at, c in enumerate(line.text, start) if at not in cut)
            if kept.strip():
                lines.append(Line(line.number, " ".join(unhyphenated(kept).split())))
            start += len(line.text) + 1
        return Passage(number, passage.start, lines)
