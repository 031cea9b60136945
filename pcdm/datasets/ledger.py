"""Accounts for the cells of a file. A reader takes those that it uses, and the rest are reported.

This is the one judge of what was passed over, for datasets, scenarios, published tables and
schedules. A reader says only where its tables are. It has no rules of its own for what to skip.
"""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from ..errors import InputError
from ..files.cells import BadCell
from ..files.spreadsheets.sheets import Area, CellRef, Sheet, cell_name
from ..names import key
from ..wording import briefly, quoted
from .cell_contents import as_written, is_nil, is_surely_figure, units_stated
from .written_units import split_units, unit_key

COMMENT_HEADINGS = re.compile(
    r"notes?|comments?|sources?|units?|remarks?|references?"
)  # as headings
_AMOUNT = re.compile(r"[£$€] ?[1-9]|\d ?[kMG]Wh")
_MOST_CELLS, _MOST_NOTES = 12, 20
# A figure pushed out of its row can equal the sum of the few that are left, as 300 does 100 and
# 200. So a row or column of totals with no label must add up this many figures between them.
_FEWEST_SUMMED = 4


@dataclass(frozen=True, eq=False)
class ReadTable:
    """A table that has been read, and the `area` in which any other cell must be reported.

    `figures` are the cells that were read as figures, empty or not. If `blank_is_nil`, a stray zero
    changes nothing and is not reported. Nor is a mention in prose of one of the `usual` units.
    """

    sheet: Sheet
    area: Area
    head: int
    figures: Sequence[CellRef]
    blank_is_nil: bool = False
    usual: frozenset[str] = frozenset()

    @cached_property
    def by_row(self) -> dict[int, list[CellRef]]:
        """The cells that hold figures, grouped by row."""
        return _grouped(self.figures, by="row")

    @cached_property
    def by_column(self) -> dict[int, list[CellRef]]:
        """The cells that hold figures, grouped by column."""
        return _grouped(self.figures, by="column")

    @cached_property
    def blanks(self) -> list[CellRef]:
        """The cells that should hold a figure but are empty."""
        return [ref for ref in self.figures if ref.value is None]


@dataclass(frozen=True)
class Leftover:
    """A cell that was not read.

    A number `relates_to` the empty cells that it may have been meant for, and a cell that states
    `units` to the figures that it may describe. `context` is a heading or label that explains a
    number. A `mention` is a unit inside a sentence.
    """

    ref: CellRef
    relates_to: Sequence[CellRef] = ()
    units: tuple[str, ...] = ()
    context: str = ""
    mention: str = ""

    @property
    def contents(self) -> str:
        """The cell's contents, as a message should show them."""
        return "an error" if isinstance(self.ref.value, BadCell) else quoted(self.ref.text)

    @property
    def ambiguity(self) -> str:
        """The error for an empty cell that this number may have been meant for."""
        return (
            f"it is empty, but {self.ref.place} holds {self.contents}, which may belong there. "
            "Move that figure, or give it a heading or label of its own."
        )


class Ledger:
    """Tracks which cells have been used, so that the rest can be reported."""

    def __init__(self, sheets: Sequence[Sheet] = ()) -> None:
        self.sheets = sheets
        self._taken: set[CellRef] = set()
        self._tables: list[ReadTable] = []

    def take(self, *refs: CellRef) -> None:
        """Marks cells as used, or as known not to matter."""
        self._taken.update(refs)

    def add(self, table: ReadTable) -> None:
        """Record a table that has been read, and mark its figures as used."""
        self._tables.append(table)
        self.take(*table.figures)

    def is_within_a_table(self, ref: CellRef) -> bool:
        """Return whether a cell lies in the area of a table that has been read."""
        return any(t.sheet is ref.sheet and t.area.holds(*ref[1:]) for t in self._tables)

    def has_table_on(self, sheet: Sheet) -> bool:
        """Return whether any table has been read from a sheet."""
        return any(table.sheet is sheet for table in self._tables)

    def left_in(self, sheet: Sheet, row: int) -> list[CellRef]:
        """Return the cells in a row that have not been used."""
        return [ref for ref in sheet.refs(row) if ref not in self._taken]

    def rows_left(self) -> Iterator[list[CellRef]]:
        """Yield the unused cells of each row in the file, for a reader to look for names in."""
        for sheet in self.sheets:
            yield from filter(None, (self.left_in(sheet, row) for row in sheet.rows))

    def leftovers(self) -> list[Leftover]:
        """List the unused figures and units in or beside each table, or under its headings."""
        found: dict[CellRef, Leftover] = {}
        for table in self._tables:
            for ref in self._left_within(table):
                if ref not in found and (leftover := self._judged(ref, table)):
                    found[ref] = leftover
        for leftover in self._under_the_same_headings():
            found.setdefault(leftover.ref, leftover)
        return [*found.values(), *self._in_comments()]

    def _in_comments(self) -> Iterator[Leftover]:
        for table in self._tables:
            for at, text in table.sheet.comments.items():
                if (
                    table.area.holds(*at)
                    and table.usual
                    and (unit := unusual_unit(text, table.usual))
                ):
                    yield Leftover(CellRef(table.sheet, *at), context="a comment", mention=unit)

    def _left_within(self, table: ReadTable) -> Iterator[CellRef]:
        for row in table.sheet.rows:
            if table.area.top <= row <= table.area.bottom:
                left = self.left_in(table.sheet, row)
                yield from (ref for ref in left if table.area.holds(row, ref.column))

    def _judged(self, ref: CellRef, table: ReadTable) -> Leftover | None:
        if units := units_stated(ref.value):
            # Beside a row it is that row's, and at the head of a column it is that column's.
            column = table.by_column.get(ref.column) if ref.row >= table.head else None
            return Leftover(ref, table.by_row.get(ref.row) or column or table.figures, units)
        if is_surely_figure(ref.value):
            if table.blank_is_nil and is_nil(ref.value):
                return None
            if context := self._context(ref, table):
                return Leftover(ref, context=context)
            return Leftover(ref, () if _is_total(ref, table) else _blanks_near(ref, table))
        # A unit in the heading of a column that is not read is that column's own.
        if table.usual and ref.row != table.head and (unit := unusual_unit(ref.text, table.usual)):
            return Leftover(ref, mention=unit)
        return None

    def _context(self, ref: CellRef, table: ReadTable) -> str:
        """The user's own heading or label for a figure, which shows that it is something else."""
        heading = CellRef(ref.sheet, table.head, ref.column)
        if ref.row > table.head and heading not in self._taken and _is_words(heading):
            return (
                ""
                if COMMENT_HEADINGS.fullmatch(key(heading.text))
                else f"column {quoted(heading.text)}"
            )
        if ref.row not in table.by_row and ref.row != table.head:
            before = (s for s in ref.sheet.refs(ref.row) if s.column < ref.column)
            if label := next(filter(_is_words, before), None):
                return f"row {quoted(label.text)}"
        return ""

    def _under_the_same_headings(self) -> Iterator[Leftover]:
        known = {self._headings(table) for table in self._tables if table.figures} - {frozenset()}
        for left in self.rows_left():
            headings = {key(ref.text): ref for ref in left if isinstance(ref.value, str)}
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
        taken = (ref for ref in table.sheet.refs(table.head) if ref in self._taken)
        return frozenset(key(ref.text) for ref in taken)


def unusual_unit(text: str, usual: Collection[str]) -> str:
    """Return the first unusual unit that a text mentions, unless it gives an amount of its own."""
    units = (unit for unit in split_units(text)[1] if unit_key(unit) not in usual)
    return "" if _AMOUNT.search(text) else next(units, "")


def notes_on(leftovers: Iterable[Leftover]) -> list[str]:
    """Write notes about unread cells. Cells with the same column or label share a note."""
    notes, alike = list[str](), dict[tuple[Sheet, str | int], list[Leftover]]()
    for each in leftovers:
        if each.mention:
            where = f"{each.ref.place} has {each.context} that" if each.context else each.ref.place
            notes.append(
                f"{where} mentions {quoted(each.mention)}, but that is not used as the unit of "
                "any figure. To state a unit, put it in the column's heading."
            )
        else:
            alike.setdefault((each.ref.sheet, each.context or each.ref.column), []).append(each)
    notes += map(_not_read, alike.values())
    if len(notes) > _MOST_NOTES:
        return [*notes[:_MOST_NOTES], f"{len(notes) - _MOST_NOTES} more like these are not listed."]
    return notes


def _not_read(alike: Sequence[Leftover]) -> str:
    first, places = alike[0], _places([each.ref for each in alike])
    if len(alike) == 1 and not first.context:
        return f"{places} holds {first.contents}, which is not read."
    if first.context in places:  # a place in YAML names its row
        return f"These cells are not read: {places}."
    return f"These figures are not read: {first.context} ({places})."


def _places(refs: Sequence[CellRef]) -> str:
    first, *others = refs
    names = [s.place if s.sheet.places else cell_name(s.row, s.column) for s in others]
    return briefly([first.place, *names], _MOST_CELLS)


def _blanks_near(ref: CellRef, table: ReadTable) -> list[CellRef]:
    """The empty cells that a figure could have been moved from, along a row or down a column."""
    is_level = table.head <= ref.row <= max(table.by_row, default=table.head) + 1
    return [
        blank
        for blank in table.blanks
        if blank.row == ref.row
        or (blank.column == ref.column and is_level)
        or max(abs(blank.row - ref.row), abs(blank.column - ref.column)) == 1
    ]


def _is_total(ref: CellRef, table: ReadTable) -> bool:
    """Return whether a cell is the sum of its row or column, by more than chance."""
    sheet, row, column = ref
    of_rows = {CellRef(sheet, at, column): line for at, line in table.by_row.items()}
    of_columns = {CellRef(sheet, row, at): line for at, line in table.by_column.items()}
    for totals in (of_rows, of_columns):
        if _summed_by(ref, totals.get(ref, [])):
            summed = accumulate(_summed_by(total, line) for total, line in totals.items())
            if any(count >= _FEWEST_SUMMED for count in summed):
                return True
    return False


def _summed_by(total: CellRef, line: Sequence[CellRef]) -> int:
    """Count the non-zero figures in a line if the cell is their sum, or else return 0."""
    figures = [number for number in map(_number, line) if number]
    return len(figures) if math.isclose(sum(figures), _number(total)) else 0


def _number(ref: CellRef) -> float:
    with suppress(InputError):
        written = as_written(ref.value, None, ref.sheet.point_is_usual)
        return float(written.value) if written else 0
    return math.nan


def _is_words(ref: CellRef) -> bool:
    return bool(ref.text) and not is_surely_figure(ref.value) and not units_stated(ref.value)


def _grouped(refs: Iterable[CellRef], by: str) -> dict[int, list[CellRef]]:
    groups: dict[int, list[CellRef]] = {}
    for ref in refs:
        groups.setdefault(getattr(ref, by), []).append(ref)
    return groups
