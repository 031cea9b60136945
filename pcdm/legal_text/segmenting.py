"""Assigns each line of a copy to a schedule, and to a paragraph, a table or neither.

It makes one pass. At each line it tries in turn for a schedule's heading, a known line that belongs
to no paragraph, a paragraph's number and a table's caption. Any other line continues the open
passage.
"""

import re
from collections.abc import Iterator, Sequence

from ..names import key
from ..wording import quoted
from .fingerprints import Fingerprints, known_asides
from .lines import Line, text_of, with_words_rejoined
from .matching import starts_with
from .normalising import fingerprint, unhyphenated, with_marks
from .passages import Passage, Schedule
from .tables import OURS, captioned, heading_at

_AMEND = r"Amend(?: paragraphs?| [\d.]+[A-Z]?,?| ?[-–] ?(?:[\d.]+[A-Z]?)?| to| and| of)* "
_SCHEDULE = re.compile(rf"(?i)({_AMEND})?Schedule (\d+[A-Z]?)(?: ?[-–—:] ?[^.]{{0,100}})?:?")
# A printed redline may show the number that a paragraph had, in square brackets.
_PARAGRAPH = re.compile(
    r"(?i)(2[56]\.\d+[A-Z]?)\.?(?:\[25\.\w+\])?(?: (?=[A-Z\[])(?!(?:and|to|of)\b)|$)"
)
_NEXT_SECTION = re.compile(r"26\.? [A-Z][^.]*")
_CROSS_REFERENCE = re.compile(r"(?i)\b(paragraphs?|\d[A-Z]? (and|to))$|\d[A-Z]? ?[-–]$")
_RUNS_ON = re.compile(r"(?i)\b(in|of|to|under|and)$")
_FIRST = "25.1"
_MOST_WRAPPED = 6  # lines that a caption or a direction may take
_LONGEST_HEADING = 150  # characters
_LOOK_AHEAD = 1000  # characters, or lines, that hold any paragraph's first sentence


class Segmentation:
    """The division of a copy's lines into runs of paragraphs.

    `runs` has each stretch from one schedule's name, or one paragraph 25.1, to the next.
    `set_aside` has the lines that are known not to belong to a paragraph, each with the reason.
    """

    def __init__(self, lines: Sequence[Line], fingerprints: Fingerprints) -> None:
        self.runs = [Schedule("")]
        self.set_aside: list[tuple[Line, str]] = []
        self.remarks: list[tuple[int, str]] = []
        self._lines, self._fingerprints = lines, fingerprints
        self._run, self._paragraph = self.runs[0], ""
        self._passage = self._loose(0)
        at = 0
        while at < len(lines):
            at += (
                self._schedule_at(at)
                or self._aside_at(at)
                or self._paragraph_at(at)
                or self._table_at(at)
                or self._text_at(at)
            )
        self._close(by_ours=True)

    # Each of these five says how many lines it took.

    def _schedule_at(self, at: int) -> int:
        for count, line in self._wrapped(at):
            found = _SCHEDULE.fullmatch(line.text)
            if not found or (not found[1] and (count > 1 or _RUNS_ON.search(self._before()))):
                continue
            is_direction, number = bool(found[1]), found[2]
            if not is_direction and number == self._run.number and self._run.paragraphs:
                return 0  # it does not recur as a page's header would, so it is text
            self._close(by_ours=is_direction)
            earlier = [run for run in self.runs if run.number == number and is_direction]
            self._run = earlier[-1] if earlier else Schedule(number, named=line)
            if not earlier:
                self.runs.append(self._run)
            if is_direction:
                self._run.directions.append(line)
            self._passage, self._paragraph = self._loose(line.number), ""
            return count
        return 0

    def _aside_at(self, at: int) -> int:
        for count, line in self._wrapped(at):
            if aside_digest(line) in known_asides(self._fingerprints):
                self.set_aside.append((line, "which is also in the expected text"))
                return count
        return 0

    def _paragraph_at(self, at: int) -> int:
        line = self._lines[at]
        start = None if _CROSS_REFERENCE.search(self._before()) else _PARAGRAPH.match(line.text)
        start = self._expected_start(at) or start
        if (start and start[1].startswith("26")) or _NEXT_SECTION.fullmatch(line.text):
            self._close(by_ours=False)
            self._passage, self._paragraph = self._loose(line.number), ""
            return 0
        if not start:
            return 0
        number = self._paragraph = start[1].upper()
        self._close(by_ours=number in self._fingerprints.paragraphs)
        if number == _FIRST and self._run.paragraphs:
            self.runs.append(Schedule(self._run.number))
            self._run = self.runs[-1]
        self._passage = self._run.paragraphs.setdefault(number, Passage(number, line.number))
        marked = line.marked.replace(start[0].strip(), "", 1)
        self._passage.lines.append(
            Line(line.number, line.text[start.end() :], marked, inserted=line.inserted)
        )
        self._run.starts += 1
        return 1

    def _table_at(self, at: int) -> int:
        """Start a table at its caption, or at its headings if the caption is later."""
        if not self._paragraph:
            return 0
        captions = [(n, title) for n, line in self._wrapped(at) if (title := captioned(line.text))]
        ours = [(count, title) for count, title in captions if key(title) in OURS]
        if ours or (captions and captions[0][0] == 1):
            count, title = ours[-1] if ours else captions[0]
            self._open_table(title, at).has_caption = True
            return count
        for title, table in OURS.items():
            if title not in self._run.tables and heading_at(self._lines, at, title):
                self._open_table(table.title, at)
        return 0

    def _text_at(self, at: int) -> int:
        self._passage.lines.append(self._lines[at])
        return 1

    def _expected_start(self, at: int) -> re.Match[str] | None:
        """Match a paragraph's number followed by its expected words, even with no space between."""
        line = self._lines[at]
        known = self._fingerprints.paragraphs
        for number in sorted(filter(line.text.startswith, known), key=len, reverse=True):
            start = re.match(rf"({re.escape(number)})\.? ?", line.text)
            assert start
            following = text_of(self._lines[at : at + _LOOK_AHEAD])[start.end() : _LOOK_AHEAD]
            # The redline uses one number twice, and the second time is in mid-sentence to us.
            is_again = number == self._paragraph and re.match(r"[A-Z][a-z]{3}", following)
            if starts_with(following, known[number]) or is_again:
                return start
        return None

    def _open_table(self, title: str, at: int) -> Passage:
        table = Passage(title, self._lines[at].number, after=self._paragraph)
        self._passage = self._run.tables.setdefault(key(title), table)
        return self._passage

    def _loose(self, start: int) -> Passage:
        passage = Passage("", start)
        self._run.loose.append(passage.lines)
        return passage

    def _close(self, *, by_ours: bool) -> None:
        """Takes the next section's heading from the end of the passage.

        Before a paragraph of ours it must be a known one, since it could be words added to this.
        """
        lines = self._passage.lines
        most = len(lines) - 1 if self._passage.name else len(lines)
        for count in range(1, most + 1):
            if len(text := text_of(lines[-count:])) > _LONGEST_HEADING:
                break
            if fingerprint(with_marks(text)) in self._fingerprints.headings:
                del lines[-count:]
                return
        if self._passage.name and not (by_ours or self._run.directions) and is_heading(lines):
            self.set_aside.append((last := lines.pop(), "which is taken for the next heading"))
            doubt = f"{quoted(last.text)} is taken for the next heading, but could be a sentence."
            self.remarks.append((last.number, doubt))

    def _wrapped(self, at: int) -> Iterator[tuple[int, Line]]:
        """Yield this line alone, and then joined with each of the next few."""
        lines = self._lines[at : at + _MOST_WRAPPED]
        for count in range(1, len(lines) + 1):
            text = text_of(lines[:count])
            if not lines[count - 1].text or len(text) > _LONGEST_HEADING:
                return
            yield count, Line(lines[0].number, text)

    def _before(self) -> str:
        """The end of the open passage, to tell whether this line continues a sentence."""
        return unhyphenated(text_of(with_words_rejoined(self._passage.lines[-2:]))).strip()


def aside_digest(line: Line) -> str:
    """Hash a line that belongs to no schedule, such as a drafting direction."""
    return fingerprint(with_marks(line.text))


def is_heading(lines: Sequence[Line]) -> bool:
    """Whether the last line follows a full stop and has none."""
    return (
        len(lines) > 1
        and lines[-2].text.endswith(".")
        and bool(re.fullmatch(r"[A-Z][^.]+", lines[-1].text))
    )
