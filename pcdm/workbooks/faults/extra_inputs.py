"""Finds where a workbook brings in an input on which the method's results do not depend."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...files.excel.values import Address
from ..trials import Trial
from .matching import Scene, are_close

_MOST_TRIED = 3  # inputs, one at a time, before all are tried together


class Intrusion(NamedTuple):
    """The inputs, the cells where they come in, and the scene with those inputs at zero."""

    names: Sequence[str]
    cells: Sequence[Address]
    without: Scene


def intrusion(scene: Scene) -> Intrusion | None:
    """It counts if making them zero leaves fewer cells astray."""
    wiring, ours = scene.wiring, set(scene.names)
    owners = {c: p.figure for p in wiring.places for c in (*p.cells, *p.less, *p.of)}
    owners |= {cell: str(cell) for cell in wiring.cell_map.spare}
    is_ours: dict[Address, set[bool]] = {}  # of the inputs behind each cell
    for cell in scene.cells:
        own = {owners[cell] in ours} if cell in owners else set()
        is_ours[cell] = own.union(*(is_ours[used] for used in scene.reads[cell]))
    joins = [
        cell
        for cell in scene.cells
        if True in is_ours[cell] and any(is_ours[used] == {False} for used in scene.reads[cell])
        if scene.varies(cell) and cell not in scene.sound
    ]
    behind = scene.upstream(joins)
    names = [*dict.fromkeys(owners[c] for c in owners if c in behind and owners[c] not in ours)]
    alone = [[name] for name in names if "[" not in name and name not in wiring.extras]
    if not names:
        return None
    for chosen in [*alone[:_MOST_TRIED], names]:
        points = [{**point, **dict.fromkeys(chosen, Fraction(0))} for point in scene.points]
        if not (trial := Trial(wiring, points[0])).values or trial.valueless:
            continue
        after = Scene(wiring, points, scene.results, scene.right)
        if len(after.strays()) < len(scene.strays()):
            numeric = (cell for cell in joins if cell in after.tape.steps_of)
            moved = [c for c in numeric if not are_close(scene.tape.of(c), after.tape.of(c))]
            return Intrusion(chosen, scene.first_of(moved), after) if moved else None
    return None
