"""Finds the typed cells, other than inputs, on which a proof rests.

A proof takes each of them for a constant. That is wrong for those that users are meant to edit,
and worth saying for any that decides a branch.
"""

from collections.abc import Iterator
from fractions import Fraction

from ..wording import briefly
from .cell_ranges import grouped, ranges
from .doubts import Doubt
from .excel.values import Address, Error
from .proof import ProofAttempt

GROUPS_IN_HEADING = 5
_MOST_VALUES, _LONGEST_VALUE = 3, 40


def dependence_on_edited_cells(attempt: ProofAttempt) -> Iterator[Doubt]:
    """Raise a doubt for each company, year, version or unit cell behind a result."""
    cell_map, evaluated = attempt.wiring.cell_map, attempt.calculator.evaluated
    behind = {cell for each in evaluated.values() for cell in each.precedents}
    for name, cell in cell_map.about.items():
        if cell in behind:
            reason = (
                f"the results read this cell, which holds the {name.replace('_', ' ')} "
                f"({_contents(attempt, cell)}), so they may change when it is edited"
            )
            yield Doubt(cell, reason)
    if units := [cell for cell in cell_map.units if cell in behind]:
        reason = (
            f"the results read a unit, so they may change when it is edited: {ranges(units, 3)}"
        )
        yield Doubt(units[0], reason)


def deciding_cells(attempt: ProofAttempt) -> list[Address]:
    """The typed or empty cells that a test, a lookup or a position rests on."""
    evaluated, formulas = attempt.calculator.evaluated, attempt.wiring.book.formulas
    waiting = [cell for each in evaluated.values() for cell in each.deciding_precedents]
    seen = set[Address]()
    while waiting:
        cell = waiting.pop()
        # A figure that depends on the inputs is part of the method, and not a switch.
        if cell not in seen and cell not in attempt.input_cells:
            seen.add(cell)
            if isinstance(evaluated[cell].value, Fraction | str | bool | Error):
                waiting += evaluated[cell].precedents
    return sorted(cell for cell in seen if cell not in formulas)


def deciding_groups(attempt: ProofAttempt) -> list[str]:
    """Describe the typed cells that decide a branch, by range and with their values.

    A filled cell that stands by itself is the likeliest to be a switch, so those come first.
    """
    cells, values = deciding_cells(attempt), attempt.wiring.book.values
    named = []
    for part in ([c for c in cells if c in values], [c for c in cells if c not in values]):
        for name, group in sorted(grouped(part).items(), key=lambda each: len(each[1])):
            shown = list(dict.fromkeys(_contents(attempt, cell) for cell in group))
            more = ", ..." if len(shown) > _MOST_VALUES else ""
            named.append(f"{name} = {', '.join(shown[:_MOST_VALUES])}{more}")
    return named


def remark_on_deciding_cells(attempt: ProofAttempt) -> Iterator[str]:
    """Name the typed cells on which the verdict depends, if there are any."""
    if named := deciding_groups(attempt):
        yield (
            "The verdict holds only while these typed cells, which decide a branch or a lookup, "
            f"stay as they are: {briefly(named, GROUPS_IN_HEADING)}."
        )


def _contents(attempt: ProofAttempt, cell: Address) -> str:
    shown = attempt.wiring.book.shown(cell)
    return shown if len(shown) <= _LONGEST_VALUE else f"{shown[:_LONGEST_VALUE]}..."
