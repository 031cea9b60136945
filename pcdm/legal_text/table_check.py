"""Compares the legal text's three tables with the specification's, row by row."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from pcdm_spec.dcp212.p25_05_allocation_rules import DIRECT
from pcdm_spec.notation import Specification, Table
from pcdm_spec.notation.tables import Cell

from ..names import key
from ..wording import quoted
from .findings import Recorder
from .lines import Line, text_of
from .normalising import letters, marks
from .passages import Passage, Schedule
from .table_rows import TextRow, misplaced
from .tables import HEADINGS, OURS, TABLES, columns_of, contents

# As in 6-6 kV or - 1, but not "non- 132kV pressurised", which is a row that a page has cut.
_DASH_AND_NUMBER = re.compile(r"(?<![^\W\d])[-–−—] ?\d")
_COLUMNS = {
    2: ("asset", "level"),
    4: ("category", "allocation key", "percentage capitalised", "direct cost indicator"),
}


def check_tables(schedule: Schedule, spec: Specification, record: Recorder) -> None:
    """Compare a schedule's printed tables with the specification's."""
    for title, extra in schedule.tables.items():
        if title not in OURS:
            record.about(extra.after).differ(
                extra.start, quoted(extra.name), "this table", "no such table"
            )
    for table in (spec.tables[name] for name in TABLES):
        own, passage = record.about(table.source.paragraph), schedule.tables.get(key(table.title))
        if passage is None:
            start = schedule.paragraphs.get(table.source.paragraph) or next(
                iter(schedule.paragraphs.values())
            )
            own.differ(start.start, table.title, "no such table", f"{len(table.rows)} rows")
            own.count(_rows_of(table), len(table.rows), failed=len(table.rows))
        else:
            _TableCheck(passage, table, own).run()


class _TableCheck:
    """Compares one printed table with the specification's, and records every difference."""

    def __init__(self, passage: Passage, table: Table, record: Recorder) -> None:
        self._passage, self._table, self._record = passage, table, record
        self._found = contents(passage.lines, key(table.title), table)
        self._labels = columns_of(table)[0].texts
        self._seen: dict[str, int] = {}  # the line of each row that was found
        self._failed: set[object] = set()  # a row's label, or the line of an extra row

    def run(self) -> None:
        for part in self._check_caption_and_headings():
            if isinstance(part, TextRow):
                self._check_row(part)
            else:
                self._check_unread_lines(part)
        self._check_for_missing_rows()
        self._check_layout()
        checked = len(self._failed.union(self._table.labels))
        self._record.count(_rows_of(self._table), checked, failed=len(self._failed))

    def _check_caption_and_headings(self) -> Sequence[TextRow | list[Line]]:
        """Return the parts of the table that follow its headings."""
        passage, parts = self._passage, self._found.parts
        if not passage.has_caption:
            self._differ(passage.start, "caption", "none", "one")
        if self._found.heading is None:
            theirs, ours = "", " ".join(HEADINGS[key(self._table.title)])
            if parts and isinstance(parts[0], list):
                theirs, parts = text_of(parts[0]), parts[1:]
            first = passage.lines[0].number if passage.lines else passage.start
            self._differ(first, "headings", quoted(theirs), quoted(ours))
        return parts

    def _check_row(self, row: TextRow) -> None:
        label, line = self._labels[_joined(row, 0)], row.lines[-1].number
        if label not in self._table.records:
            self._differ(line, "", f"an extra row, {quoted(text_of(row.lines))}", "no such row")
            return
        if label in self._seen:
            self._differ(line, label, f"this row again (see line {self._seen[label]})", "it once")
        self._seen[label] = line
        for column, theirs, ours in _cells(row, self._table.records[label]):
            if letters(theirs) != letters(ours):
                self._differ(line, label, theirs, ours, column)

    def _check_unread_lines(self, lines: list[Line]) -> None:
        label, line, text = _unread(lines, self._table)
        if label is None:
            self._differ(line, "", f"an extra row, {quoted(text)}", "no such row")
        else:
            self._seen[label] = line
            self._differ(line, label, quoted(text), _described(self._table, label))

    def _check_for_missing_rows(self) -> None:
        line = self._passage.start
        for label in self._table.labels:
            if label not in self._seen:
                self._differ(line, label, "no such row", _described(self._table, label))
            line = self._seen.get(label, line)

    def _check_layout(self) -> None:
        heading = self._found.heading
        for row in _badly_laid_out(heading, self._found.rows, self._table, self._record):
            if row is not heading and (label := self._labels[_joined(row, 0)]) in self._seen:
                self._failed.add(label)

    def _differ(self, line: int, row: str, theirs: str, ours: str, column: str = "") -> None:
        name = ", ".join(filter(None, (self._table.title, row, column)))
        self._record.differ(line, name, theirs, ours, [self._table.name])
        if row in self._table.records or not row:
            self._failed.add(row or line)


def _rows_of(table: Table) -> str:
    return f"Rows of “{table.title}”"


def _badly_laid_out(
    heading: TextRow | None, rows: Sequence[TextRow], table: Table, record: Recorder
) -> Iterator[TextRow]:
    """Records and gives the rows that have other signs, or cells in other columns."""
    allowed = {"-", *(sign for label in table.labels for _, sign in marks(label))}
    for row in [heading, *rows] if heading else rows:
        text = text_of(row.lines)
        signs = {sign for _, sign in marks(text) if sign not in allowed}
        if _DASH_AND_NUMBER.search(text):
            signs.add("-")
        if signs:
            ours = f"no {' or '.join(map(quoted, sorted(signs)))}"
            record.differ(row.lines[0].number, table.title, quoted(text), ours, [table.name])
            yield row
    if (moved := misplaced(rows)) is None:
        record.pass_over(
            f"Which column each cell of “{table.title}” is in, because this copy shows only the "
            "order of the cells."
        )
        return
    for row, own, other in moved:
        names = _COLUMNS[len(row.cells)]
        theirs, ours = f"{quoted(row.text(own))} under {names[other]}", f"it under {names[own]}"
        subject = f"{table.title}, {row.text(0)}"
        record.differ(row.lines[-1].number, subject, theirs, ours, [table.name])
        yield row


def _joined(row: TextRow, column: int) -> str:
    return letters(row.text(column).replace(" ", ""))


def _cells(row: TextRow, ours: Mapping[str, Cell]) -> Iterator[tuple[str, str, str]]:
    _, *names = _COLUMNS[len(row.cells)]
    if len(ours) == 1:
        yield names[0], row.text(1), str(*ours.values())
        return
    capitalised = Decimal(_joined(row, 2).removesuffix("%") or 0) / 100
    flag = "blank" if _joined(row, 3) in ("", "0") else row.text(3)
    yield names[0], row.text(1), str(ours["key"])
    yield names[1], _percent(capitalised), _percent(ours["capitalised"])
    yield names[2], flag, "1" if ours["kind"] == DIRECT else "blank"


def _percent(fraction: Decimal | Cell) -> str:
    return f"{(Decimal(str(fraction)) * 100).normalize():f}%"


def _described(table: Table, label: str) -> str:
    return ", ".join(
        c if isinstance(c, str) else _percent(c) for c in table.records[label].values()
    )


def _unread(lines: Sequence[Line], table: Table) -> tuple[str | None, int, str]:
    """Split lines that make no row into their label, if any, a line number and the rest."""
    known = {letters(label): label for label in table.labels}
    words = [(word, line.number) for line in lines for word in line.text.split()]
    for end in range(min(len(words), max(map(len, known))), 0, -1):
        if label := known.get(letters(" ".join(word for word, _ in words[:end]))):
            rest = words[end:]
            return label, (rest or words)[0][1], " ".join(word for word, _ in rest)
    return None, lines[0].number, text_of(lines)
