"""Finds where a workbook brings in an input that the method's results do not depend on."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..excel.values import Address
from ..trials import WorkbookTrial
from .matching import Matching, are_close

_MOST_TRIED = 3  # inputs, one at a time, before all are tried together


class ExtraInputs(NamedTuple):
    """Inputs that a workbook uses and the method does not.

    `cells` are where they enter the calculation, and `without` is the matching with those inputs at
    zero.
    """

    names: Sequence[str]
    cells: Sequence[Address]
    without: Matching


def extra_inputs(matching: Matching) -> ExtraInputs | None:
    """Looks for cells that combine the method's inputs with other inputs.

    The other inputs are blamed only if setting them to zero leaves fewer cells unexplained.
    """
    wiring, ours = matching.wiring, set(matching.names)
    owners = {c: p.figure for p in wiring.places for c in (*p.cells, *p.less, *p.of)}
    owners |= {cell: str(cell) for cell in wiring.cell_map.spare}
    joins = _joins(matching, owners)
    behind = matching.upstream(joins)
    names = [*dict.fromkeys(owners[c] for c in owners if c in behind and owners[c] not in ours)]
    alone = [[name] for name in names if "[" not in name and name not in wiring.extras]
    if not names:
        return None
    for chosen in [*alone[:_MOST_TRIED], names]:
        points = [{**point, **dict.fromkeys(chosen, Fraction(0))} for point in matching.points]
        if not (trial := WorkbookTrial(wiring, points[0])).values or trial.non_numeric:
            continue
        after = Matching(wiring, points, matching.results, matching.right)
        if len(after.unexplained()) < len(matching.unexplained()):
            numeric = (cell for cell in joins if cell in after.tape.steps_of)
            moved = [c for c in numeric if not are_close(matching.tape.of(c), after.tape.of(c))]
            return ExtraInputs(chosen, matching.earliest(moved), after) if moved else None
    return None


def _joins(matching: Matching, owners: Mapping[Address, str]) -> list[Address]:
    """Find the unexplained cells where the method's inputs meet a value made of other inputs."""
    ours = set(matching.names)
    is_ours: dict[Address, set[bool]] = {}  # for each input behind a cell: is it the method's?
    for cell in matching.cells:
        own = {owners[cell] in ours} if cell in owners else set()
        is_ours[cell] = own.union(*(is_ours[used] for used in matching.precedents[cell]))
    return [
        cell
        for cell in matching.cells
        if True in is_ours[cell]
        and any(is_ours[used] == {False} for used in matching.precedents[cell])
        if matching.varies(cell) and cell not in matching.matched
    ]
