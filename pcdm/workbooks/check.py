"""Decides whether a workbook is equal to the method, differs from it, or is unknown.

It first tries a symbolic proof. If that fails, it runs exact trials to look for a dataset that
shows a difference, and only then searches for the cells at fault.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Literal

from ..datasets.layouts.detection import read_dataset
from ..datasets.maps.places import Contents
from ..engine.selection import Selection, other_answers, other_methods
from ..errors import InputError, within
from ..files import limits
from ..files.excel.book import read_book
from ..files.excel.values import Address, is_numeric
from ..files.spreadsheets.workbooks import read_sheets
from ..wording import briefly
from .faults.search import Fault, faults_in
from .layouts import map_of
from .proof import ProofAttempt
from .symbols import Flag, Kink
from .thresholds import points_near_zero
from .trials import Point, Trial, perturbed, points_to_try, starting_at
from .wiring import Wiring

_MOST_BRANCH_TRIALS = 90
_MOST_FAULTS = 6


@dataclass(frozen=True)
class Verdict:
    """`doubts` say why it is unknown, each with a cell or None.

    `usual` is the trial on the workbook's own figures if it `is_filled`, and else on the example.
    """

    source: str
    attempt: ProofAttempt
    usual: Trial
    is_filled: bool
    counterexample: Trial | None = None
    faults: Sequence[Fault] = ()
    equal_under: Sequence[Selection] = ()
    doubts: Sequence[tuple[Address | None, str]] = ()

    @property
    def status(self) -> Literal["equal", "differs", "unknown"]:
        if self.counterexample:
            return "differs"
        return "unknown" if self.doubts or self.attempt.unproved else "equal"

    @property
    def cells(self) -> list[Address]:
        """The likeliest cause first."""
        found = [cell for fault in self.faults for cell in fault.cells]
        found += (cell for fault in self.faults for cell in fault.others)
        return list(dict.fromkeys([*found, *(cell for cell, _ in self.doubts if cell)]))


def check_workbook(path: Path, model: Selection, map_file: Path | None, example: Point) -> Verdict:
    with within(path):
        data = limits.read_bytes(path)
        book = read_book(data)
        results = replace(model, cdcm=True).compile("totals").program.cells
        cell_map = map_of(Contents(data, read_sheets(data)), model.catalogue, results, map_file)
        wiring = Wiring(book, cell_map, model)
        attempt = ProofAttempt(wiring)
    own = _own_figures(path, wiring, map_file, example)
    usual = own or Trial(wiring, starting_at(wiring, example))
    verdict = Verdict(str(path), attempt, usual, is_filled=own is not None)
    if book.rounds_as_shown:
        return replace(verdict, doubts=[(None, "the workbook rounds every cell as it is shown")])
    if not attempt.unproved:
        return verdict
    found, flag = _counterexample(attempt, usual.point, starting_at(wiring, example))
    if found is None:
        return replace(verdict, doubts=list(_doubts(attempt)))
    equal = list(_equal_under(found))
    return replace(
        verdict,
        counterexample=found,
        faults=_faults(attempt, found, flag, equal, starting_at(wiring, example)),
        equal_under=[other.wiring.model for other in equal],
        doubts=attempt.unsupported,
    )


def _own_figures(path: Path, wiring: Wiring, map_file: Path | None, example: Point) -> Trial | None:
    """A trial on the workbook's own inputs, if it is filled in and the method has a value."""
    placed = {place.figure for place in wiring.places}.intersection(wiring.needed)
    try:
        dataset = read_dataset(
            path, wiring.model.catalogue, lambda _, bad: (dict.fromkeys(bad, False), []), map_file
        )
    except InputError:
        return None
    own = {name: Fraction(value) for name, value in dataset.values.items()}
    trial = Trial(wiring, starting_at(wiring, own, example))
    return trial if len(placed - own.keys()) < len(placed) / 10 and trial.values else None


def _counterexample(
    attempt: ProofAttempt, usual: Point, example: Point
) -> tuple[Trial | None, Flag | None]:
    """A trial that shows a difference, and the branch that it was built to take, if any."""
    wiring = attempt.wiring
    never = {
        r
        for r, each in attempt.evaluated.items()
        if not (is_numeric(each.value) or each.unsupported)
    }
    for point in (usual, *points_to_try(wiring, example)):
        trial = Trial(wiring, point)
        if trial.differences or never.intersection(trial.non_numeric):
            return trial, None
    starts = example, perturbed(wiring, example, 0, negative=0)
    branches = (
        (Trial(wiring, point), flag)
        for flag in (*attempt.special_cases, *attempt.flags(Kink))
        for start in starts
        for point in points_near_zero(attempt.graph, flag.node, start, wiring.free)
    )
    found = (pair for pair in islice(branches, _MOST_BRANCH_TRIALS) if pair[0].differences)
    return next(found, (None, None))


def _doubts(attempt: ProofAttempt) -> Iterator[tuple[Address | None, str]]:
    yield from attempt.unsupported
    for cell in dict.fromkeys(flag.cell for flag in attempt.special_cases):
        yield cell, "it does something else when a number is exactly zero, or equals another"
    if not (attempt.unsupported or attempt.special_cases):
        for cell in dict.fromkeys(flag.cell for flag in attempt.flags(Kink)):
            yield cell, "it has a test, a cap or a floor that matches none of the method's"
        for result in attempt.unproved:
            yield result.cell, f"it agrees with {result.figure} on every trial, which is no proof"


def _equal_under(found: Trial) -> Iterator[ProofAttempt]:
    """Proofs for the other methods and readings that the workbook equals.

    If there are none, it tries each other answer to one open question.
    """
    wiring = found.wiring
    for models in (other_methods(wiring.model), other_answers(wiring.model)):
        equal = []
        for model in dict.fromkeys(models):
            other = replace(wiring, model=model)
            try:
                figures = Trial(other, starting_at(other, found.point)).figures
                agrees = all(figures[r.figure] == found.values.get(r) for r in other.results)
                if agrees and not (attempt := ProofAttempt(other)).unproved:
                    equal.append(attempt)
            except (InputError, ArithmeticError):  # an amendment may not suit another method
                continue
        if equal:
            yield from equal
            return


def _faults(
    attempt: ProofAttempt,
    found: Trial,
    flag: Flag | None,
    equal: Sequence[ProofAttempt],
    start: Point,
) -> list[Fault]:
    wiring = attempt.wiring
    if equal:
        return list(islice(_other_formulas(attempt, equal[0]), _MOST_FAULTS))
    if flag:
        return [Fault([flag.cell], None, "It takes a branch that the method does not have.")]
    lacking = [name for name in wiring.lacking if _matters(found, name)][:1]
    if lacking:
        cause = (
            f"The workbook has no place for {briefly(wiring.lacking)}. If it has, say where with "
            "--map. If it takes one as zero, say so under [fixed]."
        )
        return [Fault([], lacking[0], cause)]
    too_slight = "These are the first cells that are not proved to lead to any figure."
    return faults_in(found, start) or [Fault(attempt.first_unexplained, None, too_slight)]


def _matters(trial: Trial, name: str) -> bool:
    moved = trial.figures.changed({name: trial.point[name] * 2 or Fraction(1)})
    figures = [result.figure for result in trial.differences]
    return any(moved.has_value(each) and moved[each] != trial.figures[each] for each in figures)


def _other_formulas(ours: ProofAttempt, theirs: ProofAttempt) -> Iterator[Fault]:
    """The first quantities that the two methods work out differently, and the cells for those."""
    steps = theirs.wiring.spec.steps
    by_quantity: dict[str, list[str]] = {}
    for name in (name for name in ours.wiring.needed if name in steps):
        own = ours.wiring.spec.steps[name]
        if own.expression != steps[name].expression and name in theirs.figures:
            by_quantity.setdefault(own.quantity.name, []).append(name)
    for names in by_quantity.values():
        cause = f"The workbook follows the formula of {theirs.wiring.model}."
        yield Fault(_nearest_cells(theirs, ours, names), names[0], cause)


def _nearest_cells(theirs: ProofAttempt, ours: ProofAttempt, names: Sequence[str]) -> list[Address]:
    """The cells of these figures or, if they have none, of the first quantity that uses them."""
    steps, after = theirs.wiring.spec.steps, set(names)
    matched = {cell for cells in ours.cells_of.values() for cell, _ in cells}
    found: dict[str, list[Address]] = {}
    for name in theirs.wiring.needed:
        if name in after or not after.isdisjoint(steps[name].uses):
            after.add(name)
            cells = [cell for cell, _ in theirs.cells_of.get(name, ()) if cell not in matched]
            if cells:
                found.setdefault(steps[name].quantity.name, []).append(cells[0])
    return next(iter(found.values()), [])
