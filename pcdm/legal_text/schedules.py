"""Finds the two schedules in a copy of the legal text, and accounts for the rest of it."""

from dataclasses import dataclass
from pathlib import Path

from pcdm_spec.dcp212.paragraphs import SCHEDULES

from ..errors import InputError, within
from .documents.pages import read_document
from .fingerprints import Fingerprints
from .headers_and_footers import headers_and_footers
from .lines import Line, paged_lines, with_words_rejoined
from .matching import pieces
from .passages import Schedule
from .reading_order import refuse_footnotes, require_reading_order
from .segmenting import Segmentation

_FEWEST_PARAGRAPHS = 10


@dataclass(frozen=True)
class Copy:
    """`extra` has any further versions of a schedule. `outside` has each other stretch of lines.

    A schedule's own `number` is the one that the copy gives it, which may be wrong or blank.
    `remarks` are about what is seen and not read, each after its line, or 0 for the whole copy.
    """

    schedules: dict[str, Schedule]
    extra: list[Schedule]
    running_lines: list[Line]
    outside: list[list[Line]]
    set_aside: list[tuple[Line, str]]
    remarks: list[tuple[int, str]]


def read_copy(path: Path, fingerprints: Fingerprints) -> Copy:
    with within(path):
        document = read_document(path)
        pages = paged_lines(document)
        running_lines = headers_and_footers(pages) if document.mixed_in else set()
        lines = [line for page in pages for line in page if line not in running_lines]
        segmentation = Segmentation(lines, fingerprints)
        for run in segmentation.runs:
            _match(run, fingerprints)
        # Other clauses and schedules have paragraphs with the same numbers, but not these words.
        likely = [run for run in segmentation.runs if run.tables or _agreeing(run) > 1]
        if document.mixed_in:
            require_reading_order(lines, likely)
            refuse_footnotes(pages, likely)
        numbers = {n for run in likely for n in run.paragraphs} & fingerprints.paragraphs.keys()
        if len(numbers) < min(_FEWEST_PARAGRAPHS, len(fingerprints.paragraphs)):
            raise InputError(
                f"this is not the DCP 212 legal text: it has {len(numbers)} of the paragraphs "
                "25.1 to 25.17 of DCUSA Schedules 17 and 18."
            )
    likely = [run for run in likely if _agreeing(run) > 1] or likely
    # What is left of a schedule under a changed number is still part of the drafting.
    likely += [
        r for r in segmentation.runs if r.directions and not any(r is each for each in likely)
    ]
    schedules, extra = {number: Schedule(number) for number in SCHEDULES}, []
    for run in sorted(likely, key=lambda run: run.number not in schedules):
        free = [number for number, schedule in schedules.items() if not schedule.paragraphs]
        if free and run.paragraphs:
            schedules[run.number if run.number in free else free[0]] = run
        else:
            extra.append(run)
    others = (run for run in segmentation.runs if not any(run is each for each in likely))
    outside = [stretch for run in others if (stretch := _all_of(run))]
    raw = enumerate((line for page in document.pages for line in page), 1)
    remarks = [(number, remark) for number, line in raw for remark in line.remarks]
    remarks += [*segmentation.remarks, *((0, remark) for remark in document.remarks)]
    return Copy(schedules, extra, sorted(running_lines), outside, segmentation.set_aside, remarks)


def _match(run: Schedule, fingerprints: Fingerprints) -> None:
    for table in run.tables.values():
        table.lines = [line for line in table.lines if line.text]
    for number, passage in run.paragraphs.items():
        passage.lines = with_words_rejoined(passage.lines)
        if number in fingerprints.paragraphs:
            run.pieces[number] = pieces(
                passage.text, fingerprints.paragraphs[number], passage.inserted
            )


def _agreeing(run: Schedule) -> int:
    return sum(piece.agrees for found in run.pieces.values() for piece in found)


def _all_of(run: Schedule) -> list[Line]:
    passages = (*run.paragraphs.values(), *run.tables.values())
    stretches = [[run.named] if run.named else [], *run.loose, *(p.lines for p in passages)]
    return sorted(line for stretch in stretches for line in stretch if line.text)
