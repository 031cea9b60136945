"""Finds the two schedules in a copy of the legal text, and divides them into passages."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import accumulate, compress, product
from pathlib import Path

from pcdm_spec.dcp212.paragraphs import SCHEDULES

from ..errors import InputError, within
from ..names import key
from .fingerprints import Fingerprints
from .lines import Line, read_lines
from .matching import Piece, pieces
from .spelling import fingerprint, letters, unhyphenated

_AMEND = r"Amend(?: paragraphs?| [\d.]+[A-Z]?,?| [-–]| to| and| of)* "
_SCHEDULE = re.compile(rf"(?i)({_AMEND})?Schedule (\d+[A-Z]?)(?: ?[-–—:] ?[^.]{{0,100}})?:?")
# A printed redline may show the number that a paragraph had, in square brackets.
_PARAGRAPH = re.compile(
    r"(?i)(2[56]\.\d+[A-Z]?)\.?(?:\[25\.\w+\])?(?: (?=[A-Z\[])(?!(?:and|to|of)\b)|$)"
)
_NEXT_SECTION = re.compile(r"26\.? [A-Z][^.]*")
_CROSS_REFERENCE = re.compile(r"(?i)\b(paragraphs?|\d[A-Z]? (and|to))$|\d[A-Z]? ?[-–]$")
_TABLE = re.compile(r"(?i)Table(?: \d+)? ?[:–-] ?(.+?)(?: \(?continued\)?)?")
_FIRST = "25.1"
_FEWEST_PARAGRAPHS = 10
_MOST_DOUBTS = 5


@dataclass
class Passage:
    """A numbered paragraph or a table. A number that is used twice makes one passage."""

    name: str
    start: int
    lines: list[Line] = field(default_factory=list)

    @property
    def text(self) -> str:
        return " ".join(line.text for line in self.lines)

    def line_at(self, offset: int) -> int:
        ends = list(accumulate(len(line.text) + 1 for line in self.lines))
        return (
            self.lines[min(bisect_right(ends, offset), len(ends) - 1)].number
            if ends
            else self.start
        )


@dataclass
class Schedule:
    """`pieces` has each paragraph matched with its fingerprints. `starts` counts numbers."""

    number: str
    paragraphs: dict[str, Passage] = field(default_factory=dict)
    tables: dict[str, Passage] = field(default_factory=dict)
    pieces: dict[str, list[Piece]] = field(default_factory=dict)
    starts: int = 0

    def live(self, number: str) -> Passage | None:
        """A paragraph as a parser wants it, without the words that we read as struck."""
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

    @property
    def size(self) -> int:
        return sum(len(p.lines) for p in (*self.paragraphs.values(), *self.tables.values()))


@dataclass(frozen=True)
class Copy:
    """`extra` has any further versions of a schedule. `outside` counts the other lines."""

    schedules: dict[str, Schedule]
    extra: list[Schedule]
    furniture: list[Line]
    outside: int
    headings: list[Line]
    notes: list[str]


def read_copy(path: Path, fingerprints: Fingerprints) -> Copy:
    notes: list[str] = []
    with within(path):
        lines, furniture = read_lines(path, notes)
        headings: list[Line] = []
        runs = list(_runs(lines, fingerprints, headings))
        for run in runs:
            _match(run, fingerprints, furniture)
        # Other clauses and schedules have paragraphs with the same numbers, but not these words.
        likely = [run for run in runs if run.tables or _agreeing(run) > 1]
        found = {
            number for run in likely for number in run.paragraphs
        } & fingerprints.paragraphs.keys()
        if len(found) < min(_FEWEST_PARAGRAPHS, len(fingerprints.paragraphs)):
            raise InputError(
                f"this is not the DCP 212 legal text: it has {len(found)} of the paragraphs 25.1 "
                "to 25.17 of DCUSA Schedules 17 and 18."
            )
    likely = [run for run in likely if _agreeing(run) > 1] or likely
    schedules, extra = {number: Schedule(number) for number in SCHEDULES}, []
    for run in sorted(likely, key=lambda run: run.number not in schedules):
        free = [number for number, schedule in schedules.items() if not schedule.paragraphs]
        if not free:
            extra.append(run)
            continue
        number = run.number if run.number in free else free[0]  # a copy may have lost its headings
        schedules[number] = replace(run, number=number)
    outside = len(lines) - sum(schedule.size for schedule in schedules.values())
    return Copy(schedules, extra, sorted(furniture), outside, headings, notes)


def _agreeing(run: Schedule) -> int:
    return sum(piece.agrees for found in run.pieces.values() for piece in found)


def _runs(
    lines: Iterable[Line], fingerprints: Fingerprints, headings: list[Line]
) -> Iterator[Schedule]:
    """Each stretch of paragraphs from 25.1 on, under the number of the last schedule named."""
    runs = [Schedule("")]
    run, passage, previous = runs[0], Passage("", 0), ""

    def close(*, by_ours: bool) -> None:
        headings.extend(_take_heading(passage, fingerprints, any_heading=not by_ours))

    for line in lines:
        heading = _SCHEDULE.fullmatch(line.text)
        if heading and not heading[1] and heading[2] == run.number:
            continue  # at the top of a page
        start = None if _CROSS_REFERENCE.search(previous) else _PARAGRAPH.match(line.text)
        if heading and (heading[1] or not re.search(r"(?i)\b(in|of|to|under|and)$", previous)):
            close(by_ours=bool(heading[1]))
            earlier = [r for r in runs if r.number == heading[2] and heading[1]]
            run, passage = (
                earlier[-1] if earlier else Schedule(heading[2]),
                Passage("", line.number),
            )
            if not earlier:
                runs.append(run)
        elif (start and start[1].startswith("26")) or _NEXT_SECTION.fullmatch(line.text):
            close(by_ours=False)
            passage = Passage("", line.number)
        elif start:
            number = start[1].upper()
            close(by_ours=number in fingerprints.paragraphs)
            if number == _FIRST and run.paragraphs:
                runs.append(run := Schedule(run.number))
            passage = run.paragraphs.setdefault(number, Passage(number, line.number))
            marked = line.marked.replace(start[0].strip(), "", 1)
            passage.lines.append(Line(line.number, line.text[start.end() :], marked))
            run.starts += 1
        elif (table := _TABLE.fullmatch(line.text)) and passage.name:
            passage = run.tables.setdefault(key(table[1]), Passage(table[1], line.number))
        else:
            passage.lines.append(line)
        if line.text and not line.doubtful:
            previous = "" if heading else unhyphenated(line.text)
    return (run for run in runs if run.paragraphs)


def _take_heading(passage: Passage, fingerprints: Fingerprints, *, any_heading: bool) -> list[Line]:
    """Removes the next section's heading from the end of a passage.

    Before a paragraph of ours it must be a known one, since it could be words added to this.
    """
    lines = passage.lines
    for count in range(1, min(15, len(lines))):
        words = " ".join(line.text for line in lines[-count:] if not line.doubtful)
        looks_like_one = count == 1 and is_heading(lines) and any_heading
        if passage.name and (
            fingerprint(letters(words)) in fingerprints.headings or looks_like_one
        ):
            taken, lines[-count:] = lines[-count:], []
            return taken if looks_like_one else []
    return []


def is_heading(lines: list[Line]) -> bool:
    """Whether the last line follows a full stop and has none."""
    return (
        len(lines) > 1
        and lines[-2].text.endswith(".")
        and bool(re.fullmatch(r"[A-Z][^.]+", lines[-1].text))
    )


def _match(run: Schedule, fingerprints: Fingerprints, furniture: list[Line]) -> None:
    """A lone number is a page's, unless its paragraph agrees only with it."""
    for passage in run.tables.values():
        furniture += [line for line in passage.lines if line.doubtful]
        kept = (line for line in passage.lines if line.text and not line.doubtful)
        passage.lines = [Line(line.number, unhyphenated(line.text)) for line in kept]
    for number, passage in run.paragraphs.items():
        lines, doubts = passage.lines, [line for line in passage.lines if line.doubtful]
        choices = list(product((True, False), repeat=min(len(doubts), _MOST_DOUBTS)))
        if doubts:  # if no choice agrees, the first stands, which takes them all for pages'
            choices.append(choices[0])
        for choice in choices:
            dropped = [*compress(doubts, choice), *doubts[_MOST_DOUBTS:]]
            passage.lines = [line for line in lines if line not in dropped]
            if number in fingerprints.paragraphs:
                run.pieces[number] = pieces(passage.text, fingerprints.paragraphs[number])
            if all(piece.agrees for piece in run.pieces.get(number, ())):
                break
        furniture += dropped
