"""Finds the two schedules in a copy of the legal text, and accounts for the rest of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pcdm_spec.dcp212.paragraphs import SCHEDULES

from ..errors import InputError, within
from .documents.pages import read_document
from .documents.raw_lines import RawDocument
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
    """A copy of the legal text, divided into the two schedules and everything else.

    `extra` has any further versions of a schedule, and `outside` has each other stretch of lines.
    A schedule's own `number` is the one that the copy gives it, which may be wrong or blank.
    `remarks` describe what was seen but not read, each with its line, or 0 for the whole copy.
    """

    schedules: dict[str, Schedule]
    extra: list[Schedule]
    running_lines: list[Line]
    outside: list[list[Line]]
    set_aside: list[tuple[Line, str]]
    remarks: list[tuple[int, str]]


def read_copy(path: Path, fingerprints: Fingerprints) -> Copy:
    """Read a copy of the legal text, and find Schedules 17 and 18 in it.

    The copy is first cut into runs of numbered paragraphs. Other parts of the agreement use the
    same numbers, so a run is taken for a schedule only if it has the expected words or tables.
    """
    with within(path):
        document = read_document(path)
        pages = paged_lines(document)
        running_lines = headers_and_footers(pages) if document.mixed_in else set()
        lines = [line for page in pages for line in page if line not in running_lines]
        segmentation = Segmentation(lines, fingerprints)
        for run in segmentation.runs:
            _match(run, fingerprints)
        likely = [run for run in segmentation.runs if run.tables or _has_expected_words(run)]
        if document.mixed_in:
            require_reading_order(lines, likely)
            refuse_footnotes(pages, likely)
        _require_enough_paragraphs(likely, fingerprints)
    drafting = _runs_of_drafting(likely, segmentation.runs)
    schedules, extra = _assign_numbers(drafting)
    others = (_all_of(run) for run in segmentation.runs if not _is_among(run, drafting))
    return Copy(
        schedules,
        extra,
        running_lines=sorted(running_lines),
        outside=list(filter(None, others)),
        set_aside=segmentation.set_aside,
        remarks=_remarks(document, segmentation),
    )


def _require_enough_paragraphs(runs: Sequence[Schedule], fingerprints: Fingerprints) -> None:
    numbers = {n for run in runs for n in run.paragraphs} & fingerprints.paragraphs.keys()
    if len(numbers) < min(_FEWEST_PARAGRAPHS, len(fingerprints.paragraphs)):
        raise InputError(
            f"this is not the DCP 212 legal text: it has {len(numbers)} of the paragraphs "
            "25.1 to 25.17 of DCUSA Schedules 17 and 18."
        )


def _runs_of_drafting(likely: Sequence[Schedule], runs: Sequence[Schedule]) -> list[Schedule]:
    """Choose the best of the likely runs, and add any run that has drafting directions.

    What is left of a schedule under a changed number is still part of the drafting.
    """
    best = [run for run in likely if _has_expected_words(run)] or likely
    return [*best, *(run for run in runs if run.directions and not _is_among(run, best))]


def _assign_numbers(runs: Sequence[Schedule]) -> tuple[dict[str, Schedule], list[Schedule]]:
    """Choose a run for each schedule, preferring one with its number, and return the rest."""
    schedules, extra = {number: Schedule(number) for number in SCHEDULES}, []
    for run in sorted(runs, key=lambda run: run.number not in schedules):
        free = [number for number, schedule in schedules.items() if not schedule.paragraphs]
        if free and run.paragraphs:
            schedules[run.number if run.number in free else free[0]] = run
        else:
            extra.append(run)
    return schedules, extra


def _remarks(document: RawDocument, segmentation: Segmentation) -> list[tuple[int, str]]:
    lines = enumerate((line for page in document.pages for line in page), 1)
    on_lines = [(number, remark) for number, line in lines for remark in line.remarks]
    return [*on_lines, *segmentation.remarks, *((0, remark) for remark in document.remarks)]


def _is_among(run: Schedule, runs: Sequence[Schedule]) -> bool:
    return any(run is each for each in runs)  # two different runs may compare equal


def _match(run: Schedule, fingerprints: Fingerprints) -> None:
    for table in run.tables.values():
        table.lines = [line for line in table.lines if line.text]
    for number, passage in run.paragraphs.items():
        passage.lines = with_words_rejoined(passage.lines)
        if number in fingerprints.paragraphs:
            run.pieces[number] = pieces(
                passage.text, fingerprints.paragraphs[number], passage.inserted
            )


def _has_expected_words(run: Schedule) -> bool:
    """Return whether it has at least two of the expected sentences, since one may be chance."""
    return sum(piece.agrees for found in run.pieces.values() for piece in found) > 1


def _all_of(run: Schedule) -> list[Line]:
    passages = (*run.paragraphs.values(), *run.tables.values())
    stretches = [[run.named] if run.named else [], *run.loose, *(p.lines for p in passages)]
    return sorted(line for stretch in stretches for line in stretch if line.text)
