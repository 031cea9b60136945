"""Finds a workbook's faults one at a time.

Each round tries the simplest explanations first: a new value in one cell, then other contents in
one cell, then a missing figure. The cells found are pinned to their corrected values, so that the
next round sees only the faults that remain.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...wording import briefly
from ..excel.book import CellFormula
from ..excel.values import Address, Error, Scalar
from ..trials import Point, WorkbookTrial, perturbed
from .extra_inputs import extra_inputs
from .matching import Matching
from .mutations import is_inconsistent
from .ranking import Ranking, ranked
from .repairs import Repair, best_guess, repairs
from .substitutions import Substitution, fix_for_errors, fixing_substitutions, missing_divisor

_POINTS, _MOST_DRAWS = 3, 9
_MOST_ROUNDS, _MOST_OTHERS = 5, 4


class Fault(NamedTuple):
    """One fault in a workbook.

    The `cells` should hold the `figure`, or feed it. The `others` could be at fault instead.

    If there is one cell, `suggested` may give contents with which the trials show no sign of the
    fault.
    """

    cells: Sequence[Address]
    figure: str | None
    cause: str = ""
    others: Sequence[Address] = ()
    suggested: Scalar | CellFormula = None


def faults_in(trial: WorkbookTrial, start: Point) -> list[Fault]:
    """Find the faults behind a trial that shows a difference. `start` is a realistic dataset."""
    with np.errstate(all="ignore"):
        if trial.non_numeric:
            varied = WorkbookTrial(
                trial.wiring, perturbed(trial.wiring, start, 0, negative=0, extras=False)
            )
            return _errors(varied if varied.non_numeric else trial)
        return _merged(list(_search(_independent_trials(trial, start))), trial)


def _independent_trials(trial: WorkbookTrial, start: Point) -> list[WorkbookTrial]:
    """A few trials that all show a difference, with as few values in common as possible."""
    wiring = trial.wiring

    def near(seed: int) -> Point:
        fresh = perturbed(wiring, trial.point, seed, negative=0, extras=False)
        return {n: v + (fresh[n] - v) / 50 for n, v in trial.point.items()}

    extras = any(trial.point[name] != usual for name, usual in wiring.extras.items())
    far = [
        perturbed(wiring, start, 100 + n, negative=0.15, extras=extras) for n in range(_MOST_DRAWS)
    ]
    first = WorkbookTrial(wiring, far[0])
    points = far[1:] if first.differences else map(near, range(_MOST_DRAWS))
    others = (each for point in points if (each := WorkbookTrial(wiring, point)).differences)
    return [first if first.differences else trial, *islice(others, _POINTS - 1)]


def _errors(trial: WorkbookTrial) -> list[Fault]:
    """The faults behind results that are errors or text, whatever the inputs."""
    origins: dict[Address, str] = {}
    for result in trial.non_numeric:
        value = trial.values[result]
        if isinstance(value, Error):
            origins.setdefault(value.origin or result.cell, f"It gives {value.code}.")
        else:
            origins.setdefault(result.cell, "It does not give a number.")
    matching = Matching(trial.wiring, [trial.point], trial.non_numeric)
    if option := fix_for_errors(matching, trial, origins):
        others = [origin for origin in origins if origin != option.cell]
        return [Fault([option.cell], None, others=others, suggested=option.content)]
    if empty := missing_divisor(matching, trial):
        cause = "It is empty, so the results are errors."
        return [Fault([empty], None, cause, [*origins][:_MOST_OTHERS])]
    faults = []
    for origin, cause in origins.items():
        precedents = trial.calculator.result(origin).precedents
        nil = [
            c
            for c in precedents
            if not isinstance(v := trial.calculator.result(c).value, Fraction) or not v
        ]
        faults.append(Fault([origin], None, cause, nil[:_MOST_OTHERS]))
    return faults


def _search(trials: Sequence[WorkbookTrial]) -> Iterator[Fault]:
    if not (matching := _matching(trials)):
        return
    if extra := extra_inputs(matching):
        # One mistyped reference can bring an input in, and is then the simpler explanation.
        if fault := _only_fault(matching, trials):
            yield fault
            return
        names, cells, matching = extra
        cause = f"It brings in {briefly(names, 2)}, which these results should not depend on."
        for sheet in dict.fromkeys(cell.sheet for cell in cells):
            own = [cell for cell in cells if cell.sheet == sheet]
            yield Fault(own, matching.figure_after(own), cause)
        trials = [WorkbookTrial(matching.wiring, point) for point in matching.points]
    for _ in range(_MOST_ROUNDS):
        if not matching.wrong():
            return
        found = _single_cells(matching, trials)
        if not _explains_all(found, matching) and (
            substitutions := fixing_substitutions(matching, trials)
        ):
            yield _substituted(matching, substitutions, found)
            continue
        if found:
            matching.pin({each.repairs[0].cell: each.repairs[0].values for each in found})
            for (repair, *others), figure, suggested, _ in found:
                figure = matching.figure_after([repair.cell]) or figure
                rest = [other.cell for other in others[:_MOST_OTHERS]]
                yield Fault([repair.cell], figure, others=rest, suggested=suggested)
            continue
        first = matching.earliest(set(matching.unexplained()))
        if guess := best_guess(matching, first):
            cell, figure, values = guess
            yield Fault([cell], figure, others=_plain_sources(matching, cell))
            matching.pin({cell: values})
            continue
        figure = next(iter(matching.missing_figures()), None)
        first.sort(key=lambda cell: not is_inconsistent(trials[0], cell))
        yield Fault(
            first or [result.cell for result in matching.wrong()],
            figure,
            "These are the first cells that hold no figure of the method.",
        )
        return


def _matching(trials: Sequence[WorkbookTrial]) -> Matching | None:
    wiring = trials[0].wiring
    wrong = [r for r in wiring.results if any(r in trial.differences for trial in trials)]
    right = [
        result
        for result in wiring.results
        if result not in wrong and all(isinstance(t.values.get(result), Fraction) for t in trials)
    ]
    return Matching(wiring, [trial.point for trial in trials], wrong, right) if wrong else None


def _only_fault(matching: Matching, trials: Sequence[WorkbookTrial]) -> Fault | None:
    substitutions = fixing_substitutions(matching, trials)
    if substitutions and substitutions[0].fixes:
        return _substituted(matching, substitutions, [])
    return None


def _substituted(
    matching: Matching, substitutions: Sequence[Substitution], rankings: Sequence[Ranking]
) -> Fault:
    """Reports and pins the likeliest substitution, naming any other cell that does as well."""
    (cell, content), values, fixes = substitutions[0]
    rivals = [other.option.cell for other in substitutions if other.fixes == fixes]
    rivals += (
        repair.cell
        for ranking in rankings
        for repair in ranking.repairs[:_MOST_OTHERS]
        if ranking.is_confident and repair.fixes.issuperset(matching.wrong())
    )
    others = [other for other in dict.fromkeys(rivals) if other != cell][:_MOST_OTHERS]
    matching.pin(values)
    return Fault([cell], matching.figure_after([*values]), others=others, suggested=content)


def _plain_sources(matching: Matching, cell: Address) -> list[Address]:
    """The typed numbers and labels that a cell reads."""
    return [
        used
        for used in matching.precedents[cell]
        if used not in matching.tape.inputs and not matching.varies(used)
    ][:_MOST_OTHERS]


def _single_cells(matching: Matching, trials: Sequence[WorkbookTrial]) -> list[Ranking]:
    """The faults that a new value in one cell would fix, each for a separate set of results."""
    first_unexplained = set(matching.earliest(set(matching.unexplained())))
    for aim in (0, -1):
        groups: dict[frozenset[object], list[Repair]] = {}
        for repair in repairs(matching, aim=aim):
            groups.setdefault(repair.fixes, []).append(repair)
        found, fixed = [], set[object]()
        for fixes in sorted(groups, key=len, reverse=True):
            if not fixed.isdisjoint(fixes):
                continue
            ranking = ranked(matching, trials, groups[fixes])
            # Overwriting a result always fixes it, but explains nothing if a precedent is wrong.
            before = matching.upstream([ranking.repairs[0].cell]) & first_unexplained
            if ranking.is_confident or before <= {repair.cell for repair in groups[fixes]}:
                found.append(ranking)
                fixed |= fixes
        if found:
            return found
    return []


def _explains_all(found: Sequence[Ranking], matching: Matching) -> bool:
    """Whether a confident repair fixes every result and has no unexplained precedent."""
    unexplained, wrong = set(matching.unexplained()), set(matching.wrong())
    return any(
        repair.fixes >= wrong
        and unexplained.isdisjoint(matching.upstream(matching.precedents[repair.cell]))
        for repair in (each.repairs[0] for each in found if each.is_confident)
    )


def _merged(faults: Sequence[Fault], trial: WorkbookTrial) -> list[Fault]:
    """Joins neighbouring faults in one quantity, such as a dragged formula leaves."""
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
        found.insert(at, whole._replace(others=(), suggested=None) if joined[1:] else whole)
    return found


def _touch(a: Address, b: Address) -> bool:
    return a.sheet == b.sheet and abs(a.row - b.row) <= 1 and abs(a.column - b.column) <= 1
