"""Reads whatever companies published, and says whether it is for a dataset's area and year."""

import os
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ..catalogue.artefacts import Cell
from ..datasets.inputs import Inputs, starting_year
from ..datasets.layouts.detection import is_schedule
from ..errors import InputError, within
from ..files import limits
from ..files.bundles import Bundle, Member
from ..files.decoding import decode
from ..files.spreadsheets.workbooks import is_workbook, read_sheets, refuse_other_formats
from ..files.trees import parse_json, parse_yaml
from ..names import key
from ..wording import briefly, plural, quoted
from . import annexes, own_output
from .areas import area_of
from .discount_table import read_grids, read_tariff_model
from .discounts import NoDiscounts, Publication, Published
from .schedule import read_schedule

_TREES = (".yml", ".yaml", ".json", ".jsonl")
_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", *_TREES)
_WORTH_SHARING = 8  # so many files repay the start of a process for each core
_MOST_PROCESSES = 8


@dataclass
class Publications:
    """The tables that were read from some files.

    `problems` describes the files that could not be read, and `passed_over` those that hold no
    discounts.
    """

    found: list[Publication] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        """A note that lists the files which were skipped, if there are any."""
        if not (count := len(self.passed_over)):
            return []
        listed = "; ".join(self.passed_over)
        return [f"Skipped {count} {plural(count, 'file')} with no discounts to read: {listed}."]


def files_in(paths: Sequence[Path]) -> Bundle:
    """Collect the files at these paths, including those in zips and folders."""
    bundle = Bundle(_SUFFIXES)
    for path in paths:
        before = len(bundle.members), len(bundle.problems)
        bundle.add(path)
        if before == (len(bundle.members), len(bundle.problems)):
            bundle.problems.append(f"{path}: it holds no workbook, CSV, YAML or JSON file.")
    return bundle


def read_publications(
    bundle: Bundle, cells: Collection[Cell], advance: Callable[[int], None] = lambda files: None
) -> Publications:
    """Schedules of charges, tariff models and tables. Fails only if none could be read."""
    read = Publications([], list(bundle.problems), list(bundle.passed_over))
    for member, outcome in zip(bundle.members, _outcomes(bundle.members, cells), strict=True):
        if isinstance(outcome, NoDiscounts) and not member.is_named:
            read.passed_over.append(member.name)
        elif isinstance(outcome, InputError):
            read.problems += outcome.problems
        else:
            read.found += (Publication(member.name, table) for table in outcome)
        advance(1)
    if not read.found:
        raise InputError(*read.problems or read.notes)
    return read


def _outcomes(
    members: Sequence[Member], cells: Collection[Cell]
) -> Iterator[list[Published] | InputError]:
    work = partial(_outcome, cells=tuple(cells))
    if len(members) < _WORTH_SHARING:
        yield from map(work, members)
        return
    pool = ProcessPoolExecutor(min(os.cpu_count() or 1, _MOST_PROCESSES))
    try:
        yield from pool.map(work, members)
    finally:
        pool.shutdown(cancel_futures=True)


def _outcome(member: Member, cells: Collection[Cell]) -> list[Published] | InputError:
    try:
        with within(member.name):
            return _tables_in(member, cells)
    except InputError as error:
        return error


def _tables_in(member: Member, cells: Collection[Cell]) -> list[Published]:
    data = member.data
    limits.require(len(data), limits.PUBLISHED_BYTES, "bytes")
    refuse_other_formats(data)
    if not is_workbook(data):
        text = decode(data)
        if own_output.is_own_json(text):
            return own_output.read_json(text, cells)
        if member.suffix in _TREES or re.search(r"(?m)^'?(1181|1037)'?:", text):
            parse = parse_json if text.lstrip().startswith("{") else parse_yaml
            return [read_tariff_model(parse(text), cells)]
    sheets = read_sheets(data, annexes.may_hold_tariffs, limits.PUBLISHED_UNPACKED_BYTES)
    if is_schedule(sheets):
        from .implied_discounts import implied

        return [implied(read_schedule(sheets), cells)]
    if len(sheets) == 1 and own_output.is_own_csv(sheets[0]):
        return own_output.read_csv(sheets[0], cells)
    return [read_grids(sheets, cells)]


def publication_for(dataset: Inputs, path: Path, cells: Collection[Cell]) -> Publication:
    """Read a publication. If the path holds several, choose the dataset's area and year."""
    read = read_publications(files_in([path]), cells)
    if read.problems:  # one of those may be the one that is wanted
        raise InputError(*read.problems)
    if len(read.found) == 1:
        return read.found[0]
    area, year = area_of(dataset.company), starting_year(dataset.charging_year)
    found = [each for each in read.found if each.area == (area or dataset.company)]
    if len(found) > 1:
        found = [each for each in found if starting_year(each.table.year) == year] or found
    if len(found) == 1:
        return found[0]
    subject = area or quoted(dataset.company)
    if not found:
        raise InputError(f"{path}: none of the {len(read.found)} tables in it is for {subject}.")
    listed = briefly([f"{each.source} ({each.table.year})" for each in found], 6)
    raise InputError(f"{path}: {len(found)} tables in it are for {subject}. Give one: {listed}.")


def differences_of_company(dataset: Inputs, table: Published) -> Iterator[str]:
    """Warn if a published table is for another company than the dataset."""
    ours, theirs = area_of(dataset.company), area_of(table.company)
    if (
        table.company
        and key(table.company) != key(dataset.company)
        and not (ours and ours == theirs)
    ):
        verdict = "is for another company" if ours and theirs else "may be for another company"
        yield (
            f"The published file {verdict}: it names {quoted(table.company)}, and the dataset "
            f"{quoted(dataset.company)}."
        )


def differences_of_year(dataset: Inputs, table: Published) -> Iterator[str]:
    """Warn if a published table is for another year than the dataset."""
    if (year := starting_year(table.year)) and year != starting_year(dataset.charging_year):
        yield (
            f"The published file is for the charging year {table.year}, and the dataset for "
            f"{dataset.charging_year or 'no stated year'}."
        )
