"""Picks the column or row of a numbered table that holds an input.

A heading or label that matches exactly wins. Otherwise there must be only one candidate: which of
two is filled in is never taken as a sign, since a blank and a zero are figures too.
"""

import re
from collections.abc import Sequence

from ...errors import InputError
from ...names import key
from ...wording import quoted
from ..cell_contents import is_figure, is_surely_figure
from ..ledger import COMMENT_HEADINGS
from ..written_units import split_units
from .method_m_tables import Meaning
from .numbered_tables import NumberedColumn, NumberedTable

_ANOTHER_ROW = re.compile(r"(last|prior|previous)(years?)?(figures?|values?)?|old|was|check|change")


def columns_for(
    table: NumberedTable, meanings: Sequence[Meaning], notes: list[str]
) -> list[NumberedColumn]:
    """The table's columns in the order of their meanings."""
    candidates = [
        column for column in table.columns if not _is_comment_column(column, table, meanings)
    ]
    found = [_best(table, meaning, candidates, len(meanings), notes) for meaning in meanings]
    chosen = [column for column in found if column]
    if len({id(column) for column in chosen}) == len(meanings):
        return chosen
    return _by_position(table, meanings, candidates, found, notes)


def _by_position(
    table: NumberedTable,
    meanings: Sequence[Meaning],
    candidates: list[NumberedColumn],
    found: Sequence[NumberedColumn | None],
    notes: list[str],
) -> list[NumberedColumn]:
    """Take the columns in order, as the workbooks do, unless a heading that was `found` objects."""
    in_order = table.columns if table.is_in_yaml else candidates
    for column, there in zip(found, [*in_order, *[None] * len(found)], strict=False):
        if column and column is not there:
            raise InputError(
                f"a column is missing or unknown, so {_named(column)} is out of place."
            )
    spare = [c for c in candidates if not any(c is used for used in in_order[: len(meanings)])]
    if spare and not table.is_in_yaml:
        raise _ambiguous_columns(in_order[found.index(None) if None in found else 0], spare[0])
    placed = zip(meanings, found, in_order, strict=False)
    unknown = [(m, there) for m, column, there in placed if not column and _bare(there.heading)]
    if len(unknown) > 1:
        wanted = ", ".join(" ".join([m.name, *m.labels[:1]]) for m, _ in unknown)
        raise InputError(
            f"the headings {' and '.join(_named(column) for _, column in unknown)} are not "
            f"recognised, so pcdm cannot tell which column holds which of {wanted}. Use the "
            "workbook's own headings."
        )
    if len(meanings) > 1:
        notes += [_taken_for(table, column, meaning) for meaning, column in unknown]
    return in_order[: len(meanings)]


def _best(
    table: NumberedTable,
    meaning: Meaning,
    candidates: Sequence[NumberedColumn],
    among: int,
    notes: list[str],
) -> NumberedColumn | None:
    exact = [
        column
        for column in candidates
        if re.fullmatch(meaning.exact, _bare(column.heading))
        or (among == 1 and _bare(column.heading) == _subject(table) != "")
    ]
    loose = (c for c in candidates if c.heading and re.fullmatch(meaning.loose, _bare(c.heading)))
    found = exact or list(candidates if among == 1 and not table.is_in_yaml else loose)
    if len(found) > 1:
        raise _ambiguous_columns(*found[:2])
    if found and not exact and among > 1:
        notes.append(_taken_for(table, found[0], meaning))
    return found[0] if found else None


def _taken_for(table: NumberedTable, column: NumberedColumn, meaning: Meaning) -> str:
    return f"Table {table.number}: {_named(column)} is taken to be {meaning.name}."


def _ambiguous_columns(one: NumberedColumn, other: NumberedColumn) -> InputError:
    return InputError(f"the columns {_named(one)} and {_named(other)} could hold the same input.")


def only_row(table: NumberedTable, columns: Sequence[NumberedColumn]) -> str | None:
    """Return the label of the row to read from a one-row table, or None if there is no choice."""
    if all(len(column.cells) <= 1 for column in columns):
        for cell in (cell for column in columns for cell in column.cells):
            if _ANOTHER_ROW.fullmatch(key(cell.label)):
                raise InputError(
                    f"its only row is {quoted(cell.label)} ({_short(cell.place)}), which may not "
                    "be the one that is meant. Give that row the same label as the table's title."
                )
        return None
    exact, rivals = dict[str, str](), dict[str, str]()
    for column in columns:
        labels = [cell.label for cell in column.cells]
        for row, cell in enumerate(column.cells):
            is_exact = _bare(cell.label) in filter(None, (_subject(table), "lvservices"))
            # Later rows with no figures are notes, and the first could be a row left blank.
            if is_exact or not row or cell.value != "":
                # A label that is used again gains a space, so that it counts as another row.
                name = f"{cell.label} " if cell.label in labels[:row] else cell.label
                (exact if is_exact else rivals).setdefault(name, cell.place)
    (label, place), *others = (exact or rivals).items()
    if others:
        raise InputError(
            f"it should have one row of figures, but it could be either {quoted(label)} "
            f"({_short(place)}) or {quoted(others[0][0].strip())} ({_short(others[0][1])})."
        )
    return label


def _is_comment_column(
    column: NumberedColumn, table: NumberedTable, meanings: Sequence[Meaning]
) -> bool:
    """Return whether a column holds only comments.

    An empty column with a heading does not count, because it may be an input's.
    """
    heading, values = _bare(column.heading), [c.value for c in column.cells if c.value != ""]
    if heading and (
        heading == _subject(table) or any(re.fullmatch(m.exact, heading) for m in meanings)
    ):
        return False
    if COMMENT_HEADINGS.fullmatch(heading):
        return True
    if is_surely_figure(column.ref.value) and not values:
        return True
    could_be_words = table.number == 1300 or not values
    return not any(map(is_figure, values)) and not (column.heading and could_be_words)


def _bare(text: str) -> str:
    return key(split_units(text)[0])


def _subject(table: NumberedTable) -> str:
    return re.sub(r"^(table)?\d{3,4}", "", _bare(table.title))


def _named(column: NumberedColumn) -> str:
    return f"{quoted(column.heading)} ({column.place})"


def _short(place: str) -> str:
    return place.partition(", ")[2]
