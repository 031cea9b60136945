"""Finds a workbook's faults one after another, setting each aside so as to see the next."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...files.excel.book import Formula
from ...files.excel.values import Address, Error, Scalar
from ...wording import briefly
from ..trials import Point, Trial, shaken
from .extra_inputs import intrusion
from .matching import Scene
from .mutations import is_odd
from .ranking import Ranking, ranked
from .repairs import Repair, best_guess, repairs
from .substitutions import Substitution, mending, mending_errors, missing_divisor

_POINTS, _MOST_DRAWS = 3, 9
_MOST_ROUNDS, _MOST_OTHERS = 5, 4


class Fault(NamedTuple):
    """`cells` are meant to be the `figure`, or lead to it. `others` could be at fault instead.

    With what is `meant` in its one cell, the trials show no sign of the fault.
    """

    cells: Sequence[Address]
    figure: str | None
    cause: str = ""
    others: Sequence[Address] = ()
    meant: Scalar | Formula = None


def faults_in(trial: Trial, start: Point) -> list[Fault]:
    """`trial` shows a difference."""
    with np.errstate(all="ignore"):
        if trial.valueless:
            varied = Trial(trial.wiring, shaken(trial.wiring, start, 0, negative=0, extras=False))
            return _errors(varied if varied.valueless else trial)
        return _merged(list(_search(_telling_trials(trial, start))), trial)


def _telling_trials(trial: Trial, start: Point) -> list[Trial]:
    """A few that differ too, and with as little in common as may be."""
    wiring = trial.wiring

    def near(seed: int) -> Point:
        fresh = shaken(wiring, trial.point, seed, negative=0, extras=False)
        return {n: v + (fresh[n] - v) / 50 for n, v in trial.point.items()}

    extras = any(trial.point[name] != usual for name, usual in wiring.extras.items())
    far = [shaken(wiring, start, 100 + n, negative=0.15, extras=extras) for n in range(_MOST_DRAWS)]
    first = Trial(wiring, far[0])
    points = far[1:] if first.differences else map(near, range(_MOST_DRAWS))
    others = (each for point in points if (each := Trial(wiring, point)).differences)
    return [first if first.differences else trial, *islice(others, _POINTS - 1)]


def _errors(trial: Trial) -> list[Fault]:
    """For results that are errors or text whatever the inputs."""
    origins: dict[Address, str] = {}
    for result in trial.valueless:
        value = trial.values[result]
        if isinstance(value, Error):
            origins.setdefault(value.origin or result.cell, f"It gives {value.code}.")
        else:
            origins.setdefault(result.cell, "It gives no number.")
    scene = Scene(trial.wiring, [trial.point], trial.valueless)
    if option := mending_errors(scene, trial, origins):
        others = [origin for origin in origins if origin != option.cell]
        return [Fault([option.cell], None, others=others, meant=option.content)]
    if empty := missing_divisor(scene, trial):
        cause = "It is empty, so the results are errors."
        return [Fault([empty], None, cause, [*origins][:_MOST_OTHERS])]
    faults = []
    for origin, cause in origins.items():
        reads = trial.calculator.result(origin).reads
        nil = [
            c
            for c in reads
            if not isinstance(v := trial.calculator.result(c).value, Fraction) or not v
        ]
        faults.append(Fault([origin], None, cause, nil[:_MOST_OTHERS]))
    return faults


def _search(trials: Sequence[Trial]) -> Iterator[Fault]:
    if not (scene := _scene(trials)):
        return
    if foreign := intrusion(scene):
        # One slip can bring an input in, and then it is the better account.
        if fault := _only_fault(scene, trials):
            yield fault
            return
        names, cells, scene = foreign
        cause = f"It brings in {briefly(names, 2)}, which these results should not depend on."
        for sheet in dict.fromkeys(cell.sheet for cell in cells):
            own = [cell for cell in cells if cell.sheet == sheet]
            yield Fault(own, scene.figure_after(own), cause)
        trials = [Trial(scene.wiring, point) for point in scene.points]
    for _ in range(_MOST_ROUNDS):
        if not scene.wrong():
            return
        found = _single_cells(scene, trials)
        if not _explains_all(found, scene) and (substitutions := mending(scene, trials)):
            yield _substituted(scene, substitutions, found)
            continue
        if found:
            scene.hold({each.repairs[0].cell: each.repairs[0].values for each in found})
            for (repair, *others), figure, meant, _ in found:
                figure = scene.figure_after([repair.cell]) or figure
                rest = [other.cell for other in others[:_MOST_OTHERS]]
                yield Fault([repair.cell], figure, others=rest, meant=meant)
            continue
        first = scene.first_of(set(scene.strays()))
        if guess := best_guess(scene, first):
            cell, figure, values = guess
            yield Fault([cell], figure, others=_plain_sources(scene, cell))
            scene.hold({cell: values})
            continue
        figure = next(iter(scene.missing_figures()), None)
        first.sort(key=lambda cell: not is_odd(trials[0], cell))
        yield Fault(
            first or [result.cell for result in scene.wrong()],
            figure,
            "These are the first cells that are no figure of the method's.",
        )
        return


def _scene(trials: Sequence[Trial]) -> Scene | None:
    wiring = trials[0].wiring
    wrong = [r for r in wiring.results if any(r in trial.differences for trial in trials)]
    right = [
        result
        for result in wiring.results
        if result not in wrong and all(isinstance(t.values.get(result), Fraction) for t in trials)
    ]
    return Scene(wiring, [trial.point for trial in trials], wrong, right) if wrong else None


def _only_fault(scene: Scene, trials: Sequence[Trial]) -> Fault | None:
    substitutions = mending(scene, trials)
    if substitutions and substitutions[0].mends:
        return _substituted(scene, substitutions, [])
    return None


def _substituted(
    scene: Scene, substitutions: Sequence[Substitution], rankings: Sequence[Ranking]
) -> Fault:
    """Sets the likeliest aside. Any other change of one cell that does as well is named too."""
    (cell, content), values, mends = substitutions[0]
    rivals = [other.option.cell for other in substitutions if other.mends == mends]
    rivals += (
        repair.cell
        for ranking in rankings
        for repair in ranking.repairs[:_MOST_OTHERS]
        if ranking.is_sure and repair.mends.issuperset(scene.wrong())
    )
    others = [other for other in dict.fromkeys(rivals) if other != cell][:_MOST_OTHERS]
    scene.hold(values)
    return Fault([cell], scene.figure_after([*values]), others=others, meant=content)


def _plain_sources(scene: Scene, cell: Address) -> list[Address]:
    """The typed numbers and labels that a cell reads."""
    return [
        used
        for used in scene.reads[cell]
        if used not in scene.tape.inputs and not scene.varies(used)
    ][:_MOST_OTHERS]


def _single_cells(scene: Scene, trials: Sequence[Trial]) -> list[Ranking]:
    """The faults that one cell would mend, each for its own results."""
    first_strays = set(scene.first_of(set(scene.strays())))
    for aim in (0, -1):
        groups: dict[frozenset[object], list[Repair]] = {}
        for repair in repairs(scene, aim=aim):
            groups.setdefault(repair.mends, []).append(repair)
        found, mended = [], set[object]()
        for mends in sorted(groups, key=len, reverse=True):
            if not mended.isdisjoint(mends):
                continue
            ranking = ranked(scene, trials, groups[mends])
            # Any result can be mended in its own cell. That explains nothing, if it came wrong.
            before = scene.upstream([ranking.repairs[0].cell]) & first_strays
            if ranking.is_sure or before <= {repair.cell for repair in groups[mends]}:
                found.append(ranking)
                mended |= mends
        if found:
            return found
    return []


def _explains_all(found: Sequence[Ranking], scene: Scene) -> bool:
    """Whether one is sure, mends every result, and has nothing astray before it."""
    strays, wrong = set(scene.strays()), set(scene.wrong())
    return any(
        repair.mends >= wrong and strays.isdisjoint(scene.upstream(scene.reads[repair.cell]))
        for repair in (each.repairs[0] for each in found if each.is_sure)
    )


def _merged(faults: Sequence[Fault], trial: Trial) -> list[Fault]:
    """Neighbours that are all meant to be one quantity are one fault, as when one is dragged."""
    steps, found = trial.wiring.spec.steps, list[Fault]()
    vague = {None, *(result.figure for result in trial.wiring.results)}  # every fault leads to one

    def belongs(fault: Fault, other: Fault) -> bool:
        figures = (each.figure for each in (fault, other) if each.figure not in vague)
        quantities = {steps[figure].quantity.name for figure in figures if figure}
        is_alike = len(quantities) <= 1 and fault.cause == other.cause
        return is_alike and any(_touch(a, b) for a in fault.cells for b in other.cells)

    for fault in faults:
        joined = [*(other for other in found if belongs(fault, other)), fault]
        cells = (
            sorted({cell for each in joined for cell in each.cells}) if joined[1:] else fault.cells
        )
        whole = min(joined, key=lambda each: (each.figure in vague, each.cells[0]))._replace(
            cells=cells
        )
        at = found.index(joined[0]) if joined[1:] else len(found)
        found = [other for other in found if other not in joined]
        found.insert(at, whole._replace(others=(), meant=None) if joined[1:] else whole)
    return found


def _touch(a: Address, b: Address) -> bool:
    return a.sheet == b.sheet and abs(a.row - b.row) <= 1 and abs(a.column - b.column) <= 1
