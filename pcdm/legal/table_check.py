"""Compares the legal text's three tables with the specification's, row by row."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import combinations, takewhile
from typing import NamedTuple

from pcdm_spec.dcp212.p25_05_allocation_rules import DIRECT
from pcdm_spec.notation import Specification, Table
from pcdm_spec.notation.tables import Cell

from ..names import key
from ..wording import quoted
from .findings import Recorder
from .lines import Line
from .schedules import Passage, Schedule
from .spelling import letters

TABLES = ("allocation_rules", "assets", "ehv_assets")

_HEADINGS = {
    "allocationrules": "Allocation key Percentage capitalised Direct cost indicator",
    "mappingofassetstonetworklevels": "Asset Network level",
    "meavedcmmapping": "Asset Asset level",
}

_MOST_LINES = 12  # that one label or one row's cells may be wrapped over
_LEVEL = (
    r"(?P<level>LV services|LV mains|EHV (?:and|&) 132 ?kV|132 ?kV/EHV|132 ?kV|EHV/HV|HV/LV|EHV|HV)"
)
_RULE = (
    r"(?P<key>MEAV|Do not allocate|Deduct from revenue)"
    r"(?: (?P<capitalised>-?\d+(?:\.\d+)?) ?%)?(?: (?P<flag>\d))?"
)


class _Row(NamedTuple):
    """`label` is None for text between the rows that the specification knows."""

    label: str | None
    line: int
    cells: str


def check_tables(schedule: Schedule, spec: Specification, record: Recorder) -> None:
    known = [spec.tables[name] for name in TABLES]
    for title in schedule.tables.keys() - {key(table.title) for table in known}:
        extra = schedule.tables[title]
        record.differ(extra.start, quoted(extra.name), "this table", "no such table")
    for table in known:
        passage = schedule.tables.get(key(table.title))
        if passage is None:
            start = schedule.paragraphs.get(table.source.paragraph) or next(
                iter(schedule.paragraphs.values())
            )
            record.differ(start.start, table.title, "no such table", f"{len(table.rows)} rows")
        elif len(table.columns) > 1:
            _check_table(passage, table, re.compile(_RULE, re.IGNORECASE), _rule_cells, record)
        else:
            _check_table(passage, table, re.compile(_LEVEL, re.IGNORECASE), _level_cells, record)


_Cells = Callable[[re.Match[str], Mapping[str, Cell]], Iterator[tuple[str, str, str]]]


def _check_table(
    passage: Passage, table: Table, pattern: re.Pattern[str], cells: _Cells, record: Recorder
) -> None:
    seen: dict[str, int] = {}
    heading, body = _divided(passage)
    expected = _HEADINGS[key(table.title)]
    if sorted(letters(" ".join(line.text for line in heading))) != sorted(letters(expected)):
        theirs = quoted(" ".join(line.text for line in heading))
        record.differ(
            (heading or body or [Line(passage.start, "")])[0].number,
            f"{table.title}, headings",
            theirs,
            quoted(expected),
        )
    for label, line, text in _rows(body, table.labels, pattern):
        if label is None:
            record.differ(
                line, table.title, f"an extra row, {quoted(text)}", "no such row", [table.name]
            )
            continue
        subject = f"{table.title}, {label}"
        if label in seen:
            record.differ(line, subject, f"this row again (see line {seen[label]})", "it once")
        seen[label] = line
        record.count(f"Rows of “{table.title}”")
        if not (found := pattern.fullmatch(text)):
            record.differ(line, subject, quoted(text), _described(table, label), [table.name])
            continue
        for column, theirs, ours in cells(found, table.records[label]):
            if theirs.casefold().replace(" ", "") != ours.casefold().replace(" ", ""):
                record.differ(line, f"{subject}, {column}", theirs, ours, [table.name])
    line = passage.start
    for label in table.labels:
        if label not in seen:
            record.differ(
                line,
                f"{table.title}, {label}",
                "no such row",
                _described(table, label),
                [table.name],
            )
        line = seen.get(label, line)


def table_letters(passage: Passage) -> str:
    """What a table's rows say, whatever their layout."""
    return letters(" ".join(line.text for line in _divided(passage)[1]))


def _divided(passage: Passage) -> tuple[list[Line], list[Line]]:
    """The lines of the column headings, and the rest. The headings may recur on a later page."""
    words = set(_HEADINGS.get(key(passage.name), "").casefold().split())
    lines = passage.lines
    count = sum(
        1 for _ in takewhile(lambda line: words.issuperset(line.text.casefold().split()), lines)
    )
    heading, body, at = lines[:count], [], count
    while at < len(lines):
        if count and [line.text for line in lines[at : at + count]] == [
            line.text for line in heading
        ]:
            at += count
        else:
            body.append(lines[at])
            at += 1
    return heading, body


def _level_cells(found: re.Match[str], row: Mapping[str, Cell]) -> Iterator[tuple[str, str, str]]:
    yield "level", found["level"].replace("&", "and"), str(*row.values())


def _rule_cells(found: re.Match[str], row: Mapping[str, Cell]) -> Iterator[tuple[str, str, str]]:
    yield "allocation key", found["key"], str(row["key"])
    yield (
        "percentage capitalised",
        _percent(Decimal(found["capitalised"] or 0) / 100),
        _percent(row["capitalised"]),
    )
    theirs = {None: "blank", "0": "blank"}.get(found["flag"], found["flag"])
    yield "direct cost indicator", theirs, "1" if row["kind"] == DIRECT else "blank"


def _percent(fraction: Decimal | Cell) -> str:
    return f"{(Decimal(str(fraction)) * 100).normalize():f}%"


def _described(table: Table, label: str) -> str:
    return ", ".join(
        c if isinstance(c, str) else _percent(c) for c in table.records[label].values()
    )


def _rows(lines: Sequence[Line], labels: Sequence[str], pattern: re.Pattern[str]) -> Iterator[_Row]:
    """A row starts on a new line with a known label. Its label and its cells may both wrap."""
    known = {letters(label): label for label in labels}
    at = 0
    while at < len(lines):
        label, rest, end = _label_at(lines, at, known)
        if label is None:
            end = next(
                (n for n in range(at + 1, len(lines)) if _label_at(lines, n, known)[0]), len(lines)
            )
            yield _across_a_page(lines[at:end], known, pattern)
            at = end
            continue
        pieces = [rest, *(line.text for line in lines[end + 1 : end + _MOST_LINES])]
        joined = [" ".join(pieces[: more + 1]).strip() for more in range(len(pieces))]
        fitting = [
            more
            for more, text in enumerate(joined)
            if pattern.fullmatch(text)
            and (not more or _label_at(lines, end + more, known)[0] is None)
        ]
        more = max(fitting, default=0 if rest else min(1, len(joined) - 1))
        yield _Row(label, lines[end + more].number, joined[more])
        at = end + more + 1


def _across_a_page(
    lines: Sequence[Line], known: Mapping[str, str], pattern: re.Pattern[str]
) -> _Row:
    """A row that a page break cuts has its cells in the middle of its label. Or it is unknown."""
    words = " ".join(line.text for line in lines).split()
    for start, end in combinations(range(1, min(len(words), 30)), 2):
        label, cells = (
            known.get(letters(" ".join(words[:start] + words[end:]))),
            " ".join(words[start:end]),
        )
        if (
            label
            and pattern.fullmatch(cells)
            and any(line.text.endswith(words[end - 1]) for line in lines)
        ):
            return _Row(label, lines[0].number, cells)
    return _Row(None, lines[0].number, " ".join(words))


def _label_at(
    lines: Sequence[Line], at: int, known: Mapping[str, str]
) -> tuple[str | None, str, int]:
    """The longest label that starts on this line, what follows it, and the line where it ends."""
    best: tuple[str | None, str, int] = None, "", at
    spelt = ""
    for end in range(at, min(at + _MOST_LINES, len(lines))):
        words = lines[end].text.split()
        for count, word in enumerate(words, 1):
            spelt += letters(word)
            if letters(word) and spelt in known:
                best = known[spelt], " ".join(words[count:]), end
            if not any(label.startswith(spelt) for label in known):
                return best
    return best
