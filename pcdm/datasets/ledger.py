"""Accounts for the cells of a file. A reader takes those that it uses, and the rest are reported.

This is the one judge of what was passed over, for datasets, scenarios, published tables and
schedules. A reader says only where its tables are. It has no rules of its own for what to skip.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from ..errors import InputError
from ..files.cells import Fault
from ..files.spreadsheets.sheets import Area, Sheet, Spot, cell_name
from ..names import key
from ..wording import briefly, quoted
from .cell_contents import as_written, is_nil, is_surely_figure, units_stated
from .written_units import split_units, unit_key

ASIDES = re.compile(r"notes?|comments?|sources?|units?|remarks?|references?")  # as headings
_AMOUNT = re.compile(r"[£$€] ?[1-9]|\d ?[kMG]Wh")
_MOST_CELLS, _MOST_NOTES = 12, 20
# A figure pushed out of its row can equal the sum of the few that are left, as 300 does 100 and
# 200. So a row or column of totals with no label must add up this many figures between them.
_FEWEST_SUMMED = 4


@dataclass(frozen=True, eq=False)
class ReadTable:
    """A table that a reader has read, and the `area` in which anything else is to be reported.

    `figures` are the cells read as figures, empty or not. If `blank_is_nil`, a zero beside them is
    of no account. Prose may mention the `usual` units without remark.
    """

    sheet: Sheet
    area: Area
    head: int
    figures: Sequence[Spot]
    blank_is_nil: bool = False
    usual: frozenset[str] = frozenset()

    @cached_property
    def by_row(self) -> dict[int, list[Spot]]:
        return _grouped(self.figures, by="row")

    @cached_property
    def by_column(self) -> dict[int, list[Spot]]:
        return _grouped(self.figures, by="column")

    @cached_property
    def gaps(self) -> list[Spot]:
        return [spot for spot in self.figures if spot.value is None]


@dataclass(frozen=True)
class Leftover:
    """A cell that was not read, and what it has a bearing on.

    A figure `bears_on` the empty cells that it may have been meant for, and a statement of `units`
    on the figures that it may describe. `context` is the heading or label that explains a figure.
    A `mention` is a unit in a sentence.
    """

    spot: Spot
    bears_on: Sequence[Spot] = ()
    units: tuple[str, ...] = ()
    context: str = ""
    mention: str = ""

    @property
    def contents(self) -> str:
        return "an error" if isinstance(self.spot.value, Fault) else quoted(self.spot.text)

    @property
    def doubt(self) -> str:
        """What to say of an empty cell that this figure bears on."""
        return (
            f"it is empty, but {self.spot.place} holds {self.contents}, which may belong there. "
            "Move that figure, or give it a heading or label of its own."
        )


class Ledger:
    def __init__(self, sheets: Sequence[Sheet] = ()) -> None:
        self.sheets = sheets
        self._taken: set[Spot] = set()
        self._tables: list[ReadTable] = []

    def take(self, *spots: Spot) -> None:
        """These have been used, or are known to be of no account."""
        self._taken.update(spots)

    def add(self, table: ReadTable) -> None:
        self._tables.append(table)
        self.take(*table.figures)

    def is_watched(self, spot: Spot) -> bool:
        return any(t.sheet is spot.sheet and t.area.holds(*spot[1:]) for t in self._tables)

    def has_table_on(self, sheet: Sheet) -> bool:
        return any(table.sheet is sheet for table in self._tables)

    def left_in(self, sheet: Sheet, row: int) -> list[Spot]:
        return [spot for spot in sheet.spots(row) if spot not in self._taken]

    def rows_left(self) -> Iterator[list[Spot]]:
        """What is left of each row of the whole file, for a reader to look for names in."""
        for sheet in self.sheets:
            yield from filter(None, (self.left_in(sheet, row) for row in sheet.rows))

    def leftovers(self) -> list[Leftover]:
        """Each figure or unit that is left in or beside a table, or under the same headings."""
        found: dict[Spot, Leftover] = {}
        for table in self._tables:
            for spot in self._left_within(table):
                if spot not in found and (leftover := self._judged(spot, table)):
                    found[spot] = leftover
        for leftover in self._under_the_same_headings():
            found.setdefault(leftover.spot, leftover)
        return list(found.values())

    def _left_within(self, table: ReadTable) -> Iterator[Spot]:
        for row in table.sheet.rows:
            if table.area.top <= row <= table.area.bottom:
                left = self.left_in(table.sheet, row)
                yield from (spot for spot in left if table.area.holds(row, spot.column))

    def _judged(self, spot: Spot, table: ReadTable) -> Leftover | None:
        if units := units_stated(spot.value):
            # Beside a row it is that row's, and at the head of a column it is that column's.
            column = table.by_column.get(spot.column) if spot.row >= table.head else None
            return Leftover(spot, table.by_row.get(spot.row) or column or table.figures, units)
        if is_surely_figure(spot.value):
            if table.blank_is_nil and is_nil(spot.value):
                return None
            if context := self._context(spot, table):
                return Leftover(spot, context=context)
            return Leftover(spot, () if _is_total(spot, table) else _gaps_near(spot, table))
        unusual = [u for u in split_units(spot.text)[1] if unit_key(u) not in table.usual]
        # A unit in the heading of a column that is not read is that column's own.
        if table.usual and unusual and not _AMOUNT.search(spot.text) and spot.row != table.head:
            return Leftover(spot, mention=unusual[0])
        return None

    def _context(self, spot: Spot, table: ReadTable) -> str:
        """The user's own heading or label for a figure, which shows that it is something else."""
        heading = Spot(spot.sheet, table.head, spot.column)
        if spot.row > table.head and heading not in self._taken and _is_words(heading):
            return "" if ASIDES.fullmatch(key(heading.text)) else f"column {quoted(heading.text)}"
        if spot.row not in table.by_row and spot.row != table.head:
            before = (s for s in spot.sheet.spots(spot.row) if s.column < spot.column)
            if label := next(filter(_is_words, before), None):
                return f"row {quoted(label.text)}"
        return ""

    def _under_the_same_headings(self) -> Iterator[Leftover]:
        known = {self._headings(table) for table in self._tables if table.figures} - {frozenset()}
        for left in self.rows_left():
            headings = {key(spot.text): spot for spot in left if isinstance(spot.value, str)}
            for same in (keys for keys in known if keys <= headings.keys()):
                sheet, row, _ = left[0]
                context = f"under the same headings, in row {row + 1}"
                while below := self.left_in(sheet, row := row + 1):
                    columns = {headings[name].column for name in same}
                    figures = (
                        s for s in below if s.column in columns and is_surely_figure(s.value)
                    )
                    yield from (
                        Leftover(s, context=context) for s in figures if not is_nil(s.value)
                    )

    def _headings(self, table: ReadTable) -> frozenset[str]:
        taken = (spot for spot in table.sheet.spots(table.head) if spot in self._taken)
        return frozenset(key(spot.text) for spot in taken)


def notes_on(leftovers: Iterable[Leftover]) -> list[str]:
    """Words for the cells that were not read. Those of one column or label share a note."""
    notes, alike = list[str](), dict[tuple[Sheet, str | int], list[Leftover]]()
    for each in leftovers:
        if each.mention:
            notes.append(
                f"{each.spot.place} mentions {quoted(each.mention)}. That is not taken for the "
                "unit of any figure: to state one, put it in the column's heading."
            )
        else:
            alike.setdefault((each.spot.sheet, each.context or each.spot.column), []).append(each)
    notes += map(_not_read, alike.values())
    if len(notes) > _MOST_NOTES:
        return [*notes[:_MOST_NOTES], f"{len(notes) - _MOST_NOTES} more like these are not listed."]
    return notes


def _not_read(alike: Sequence[Leftover]) -> str:
    first, places = alike[0], _places([each.spot for each in alike])
    if len(alike) == 1 and not first.context:
        return f"{places} holds {first.contents}, which is not read."
    if first.context in places:  # a place in YAML names its row
        return f"These cells are not read: {places}."
    return f"These figures are not read: {first.context} ({places})."


def _places(spots: Sequence[Spot]) -> str:
    first, *others = spots
    names = [s.place if s.sheet.places else cell_name(s.row, s.column) for s in others]
    return briefly([first.place, *names], _MOST_CELLS)


def _gaps_near(spot: Spot, table: ReadTable) -> list[Spot]:
    """The empty cells that a figure could have been moved from, along a row or down a column."""
    is_level = table.head <= spot.row <= max(table.by_row, default=table.head) + 1
    return [
        gap
        for gap in table.gaps
        if gap.row == spot.row
        or (gap.column == spot.column and is_level)
        or max(abs(gap.row - spot.row), abs(gap.column - spot.column)) == 1
    ]


def _is_total(spot: Spot, table: ReadTable) -> bool:
    """Whether it is the sum of its row or column, and that is more than chance."""
    sheet, row, column = spot
    of_rows = {Spot(sheet, at, column): line for at, line in table.by_row.items()}
    of_columns = {Spot(sheet, row, at): line for at, line in table.by_column.items()}
    for totals in (of_rows, of_columns):
        if _summed_by(spot, totals.get(spot, [])):
            summed = accumulate(_summed_by(total, line) for total, line in totals.items())
            if any(count >= _FEWEST_SUMMED for count in summed):
                return True
    return False


def _summed_by(total: Spot, line: Sequence[Spot]) -> int:
    """How many figures it adds up, or 0 if it is not their sum."""
    figures = [number for number in map(_number, line) if number]
    return len(figures) if math.isclose(sum(figures), _number(total)) else 0


def _number(spot: Spot) -> float:
    with suppress(InputError):
        written = as_written(spot.value, None, spot.sheet.point_is_usual)
        return float(written.value) if written else 0
    return math.nan


def _is_words(spot: Spot) -> bool:
    return bool(spot.text) and not is_surely_figure(spot.value) and not units_stated(spot.value)


def _grouped(spots: Iterable[Spot], by: str) -> dict[int, list[Spot]]:
    groups: dict[int, list[Spot]] = {}
    for spot in spots:
        groups.setdefault(getattr(spot, by), []).append(spot)
    return groups
