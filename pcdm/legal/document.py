"""Divides the legal text into schedules, paragraphs and tables."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from pathlib import Path

from pcdm_spec.dcp212.paragraphs import PARAGRAPHS, SCHEDULES

from ..errors import InputError, within
from ..names import key
from .lines import Line, read_lines

_SCHEDULE = re.compile(r"(?:Amend\b.{0,60} of )?Schedule (\d+)(?: ?[-–:].{0,80})?", re.IGNORECASE)
_PARAGRAPH = re.compile(r"(25\.\d+[A-Z]?)\.?(?: (?=[A-Z\[])|$)")
_CROSS_REFERENCE = re.compile(r"\b(paragraphs?|\d[A-Z]? (and|to))$|\d[A-Z]? ?[-–]$", re.IGNORECASE)
_TABLE = re.compile(r"Table ?[:–-] ?(.+)")
_FEWEST_PARAGRAPHS = 10


@dataclass
class Passage:
    """A numbered paragraph or a table: its lines, and the same as one string."""

    name: str
    start: int
    lines: list[Line] = field(default_factory=list)

    @cached_property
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
    number: str
    paragraphs: list[Passage] = field(default_factory=list)
    tables: dict[str, Passage] = field(default_factory=dict)

    def paragraph(self, number: str) -> Passage | None:
        """The first with this number. The redline has a second, deleted, 25.5."""
        return next((passage for passage in self.paragraphs if passage.name == number), None)


def read_schedules(path: Path) -> dict[str, Schedule]:
    with within(path):
        schedules = _divide(read_lines(path))
        known = {paragraph.number for paragraph in PARAGRAPHS}
        found = {p.name for schedule in schedules.values() for p in schedule.paragraphs} & known
        if len(found) < _FEWEST_PARAGRAPHS:
            raise InputError(
                "this is not the DCP 212 legal text: it has "
                f"{len(found)} of the paragraphs 25.1 to 25.17 of DCUSA Schedules 17 and 18. "
                "If Word numbers the paragraphs automatically, save the document as plain text."
            )
    return schedules


def _divide(lines: Iterable[Line]) -> dict[str, Schedule]:
    schedules = {number: Schedule(number) for number in SCHEDULES}
    schedule, passage, previous = schedules[SCHEDULES[0]], Passage("", 0), ""
    for line in lines:
        if (heading := _SCHEDULE.fullmatch(line.text)) and heading[1] in schedules:
            schedule, passage = schedules[heading[1]], Passage("", line.number)
        elif (start := _PARAGRAPH.match(line.text)) and not _CROSS_REFERENCE.search(previous):
            _drop_heading(passage)
            if start[1] == PARAGRAPHS[0].number and schedule.paragraph(start[1]):
                schedule = schedules[SCHEDULES[-1]]  # a copy that lost its headings
            passage = Passage(start[1], line.number, [Line(line.number, line.text[start.end() :])])
            schedule.paragraphs.append(passage)
        elif table := _TABLE.fullmatch(line.text):
            passage = schedule.tables.setdefault(key(table[1]), Passage(table[1], line.number))
        else:
            passage.lines.append(line)
        previous = "" if heading else line.text
    return schedules


def _drop_heading(passage: Passage) -> None:
    """A section's heading follows the last full stop of the paragraph before it."""
    if len(passage.lines) > 1:
        before, last = passage.lines[-2].text, passage.lines[-1].text
        if before.endswith(".") and "." not in last:
            passage.lines.pop()
