"""Decides whether a workbook is equal to the method, differs from it, or is unknown.

It first tries a symbolic proof. If that fails, it runs exact trials to look for a dataset that
shows a difference, and only then searches for the cells at fault.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Literal, Protocol

from ..catalogue.artefacts import Catalogue
from ..datasets.inputs import Provenance
from ..engine.defaults import basis
from ..engine.selection import Selection, other_answers, other_methods
from ..errors import InputError, within
from ..files import limits
from ..files.spreadsheets.workbooks import read_sheets
from ..wording import briefly
from .as_saved import Saved, numbers_held, remarks, shown_results, stale_results, tests_for_blanks
from .cell_ranges import ranges
from .completeness import missing_results, other_tables
from .doubts import USE_A_MAP, Doubt
from .excel.book import read_book
from .excel.budget import within_steps
from .excel.rounding import DECIDED_BY_ROUNDING
from .excel.values import Address, is_numeric
from .excel.witness import Witness, witness
from .faults.search import Fault, faults_in
from .layouts import Layout, layout_of
from .maps.places import StoredCells
from .maps.reading import provenance_of, read_dataset
from .presentation import remarks_on_formats, results_in_points, with_results_in_points
from .proof import ProofAttempt
from .symbols import Flag, Kink
from .thresholds import points_near_zero
from .trials import Point, WorkbookTrial, perturbed, points_to_try, starting_at
from .typed_cells import dependence_on_edited_cells, remark_on_deciding_cells
from .wiring import Wiring

_MOST_BRANCH_TRIALS = 90
_MOST_FAULTS = 6
# The search for faults grows faster than the workbook, and a verdict stands without it.
_MOST_CELLS_SEARCHED, _LONGEST_CHAIN_SEARCHED, _MOST_SEARCH_STEPS = 12_000, 200, 8_000_000
_MOST_TRIAL_STEPS = 3_000_000


@dataclass(frozen=True)
class WorkbookVerdict:
    """The verdict on a workbook, with the evidence for it.

    `doubts` are what the proof could not follow. `objections` are other bars to "equal".

    `usual` is the trial on the workbook's own figures if it `is_filled`, and else on the example.
    """

    source: str
    attempt: ProofAttempt
    usual: WorkbookTrial
    is_filled: bool
    witness: Witness
    remarks: Sequence[str]
    objections: Sequence[Doubt]
    counterexample: WorkbookTrial | None = None
    faults: Sequence[Fault] = ()
    equal_under: Sequence[Selection] = ()
    doubts: Sequence[Doubt] = ()
    basis: str = ""

    @property
    def status(self) -> Literal["equal", "differs", "unknown"]:
        """The verdict. It is "equal" only if all is proved and nothing is in doubt."""
        if self.counterexample:
            return "differs"
        return "unknown" if self.objections or self.doubts or self.attempt.unproved else "equal"

    @property
    def cells(self) -> list[Address]:
        """The cells to look at, with the likeliest cause first."""
        found = [cell for fault in self.faults for cell in fault.cells]
        found += (cell for fault in self.faults for cell in fault.others)
        found += (cell for cell, _ in (*self.doubts, *self.objections) if cell)
        return list(dict.fromkeys(found))


class Chooser(Protocol):
    """Chooses a model once the workbook has said what it is."""

    def model(self, dataset: Provenance, /) -> Selection:
        """Return the model to check the workbook against."""

    def catalogue(self) -> Catalogue:
        """Return the catalogue of the inputs that the workbook may hold."""


def check_workbook(
    path: Path, chooser: Chooser, map_file: Path | None, example: Point
) -> WorkbookVerdict:
    """Prove a workbook equal to the method, find inputs on which it differs, or neither."""
    with within(path):
        data = limits.read_bytes(path)
        book, sheets = read_book(data), read_sheets(data)
        provenance = provenance_of(data, sheets, chooser.catalogue, map_file)
        model, contents = chooser.model(provenance), StoredCells(data, sheets)
        results = replace(model, cdcm=True).compile("totals").program.cells
        layout = layout_of(contents, book, model.catalogue, results, map_file)
        wiring = Wiring(book, layout.cell_map, model)
        wiring, layout, units = _with_unit_of_results(wiring, layout, map_file, example)
        verdict = _as_saved(path, wiring, layout, map_file, example)
        about = basis(model, provenance, subject="The check")
        verdict = replace(verdict, basis=about, remarks=[*units, *verdict.remarks])
        if layout.unclear or book.rounds_as_shown or not verdict.attempt.unproved:
            return verdict
        return _with_difference(verdict, starting_at(verdict.attempt.wiring, example))


def _with_unit_of_results(
    wiring: Wiring, layout: Layout, map_file: Path | None, example: Point
) -> tuple[Wiring, Layout, list[str]]:
    """Allow for results that are numbers out of 100, or ask for their unit in the map.

    The list that is returned holds a note if they were read in that way.
    """
    cells = results_in_points(WorkbookTrial(wiring, starting_at(wiring, example)))
    if not cells:
        return wiring, layout, []
    subject = f"results in {ranges(cells, 3)}"
    if map_file:
        reason = (
            f'the {subject} seem to be numbers out of 100. If so, give them unit = "%" in the map'
        )
        return wiring, layout._replace(unclear=[*layout.unclear, Doubt(cells[0], reason)]), []
    return (
        with_results_in_points(wiring, cells),
        layout,
        [f"The {subject} are read as numbers out of 100."],
    )


def _as_saved(
    path: Path, wiring: Wiring, layout: Layout, map_file: Path | None, example: Point
) -> WorkbookVerdict:
    """The verdict before any search for a difference."""
    attempt, saved = ProofAttempt(wiring), Saved(wiring.book)
    seen = witness(wiring.book, (result.cell for result in wiring.results))
    dataset = _own_dataset(path, wiring, map_file) or numbers_held(wiring, saved)
    placed = {place.figure for place in wiring.places}.intersection(wiring.needed)
    own = WorkbookTrial(wiring, starting_at(wiring, dataset, example))
    is_filled = len(placed - dataset.keys()) < len(placed) / 10 and bool(own.values)
    objections = [*layout.unclear, *stale_results(seen), *missing_results(wiring)]
    objections += dependence_on_edited_cells(attempt)
    notes = [*remarks_on_formats(wiring), *remark_on_deciding_cells(attempt)]
    notes += remarks(wiring, saved, seen)
    notes += [f"This row is not taken as an input: {each}" for each in layout.unread[:_MOST_FAULTS]]
    if wiring.book.rounds_as_shown:
        objections.append(Doubt(None, "the workbook rounds every cell as it is shown"))
    if not layout.unclear:
        for cell, reason in other_tables(attempt, layout.other_tables):
            if map_file:  # the user has said which is meant
                notes.append(f"{cell}: {reason}.")
            else:
                objections.append(Doubt(cell, f"{reason}. {USE_A_MAP}"))
    if not attempt.unproved:
        objections += shown_results(wiring, saved, dataset)
        objections += tests_for_blanks(wiring, saved, example)
    usual = own if is_filled else WorkbookTrial(wiring, starting_at(wiring, example))
    return WorkbookVerdict(str(path), attempt, usual, is_filled, seen, notes, objections)


def _with_difference(verdict: WorkbookVerdict, example: Point) -> WorkbookVerdict:
    """Adds a counterexample and its faults, or else what stood in the way of the proof."""
    attempt, wiring = verdict.attempt, verdict.attempt.wiring
    is_misread = bool(verdict.witness.mismatches)  # and so the trials say little
    unknown = replace(verdict, doubts=list(_doubts(attempt, has_agreed=not is_misread)))
    if any(reason == DECIDED_BY_ROUNDING for _, reason in attempt.unsupported):
        return unknown  # an exact trial may take the branch that Excel does not
    # A difference counts only if it owes nothing to a formula that pcdm may be misreading.
    if doubted := frozenset(each.cell for each in verdict.witness.mismatches):
        wiring = replace(wiring, book=replace(wiring.book, doubted=doubted))
        verdict = replace(verdict, usual=replace(verdict.usual, wiring=wiring))
    found, flag, equal = None, None, list[ProofAttempt]()
    with suppress(limits.OverLimit), within_steps(_MOST_TRIAL_STEPS):
        found, flag = _counterexample(attempt, verdict.usual, example)
        equal += _equal_under(found) if found else ()
    if found is None:
        return unknown
    if not equal and any(_matters(found, name) for name in wiring.lacking):
        reason = (
            f"no cell is known to hold {briefly(wiring.lacking)}. If one does, say where with "
            "--map. If the workbook takes one as zero, say so under [fixed]"
        )
        return replace(verdict, objections=[*verdict.objections, Doubt(None, reason)])
    return replace(
        verdict,
        counterexample=found,
        faults=_faults(attempt, found, flag, equal, example),
        equal_under=[other.wiring.model for other in equal],
        doubts=[Doubt(*each) for each in attempt.unsupported],
    )


def _own_dataset(path: Path, wiring: Wiring, map_file: Path | None) -> Point:
    """Return as many of the workbook's own inputs as can be read."""
    try:
        dataset = read_dataset(
            path, wiring.model.catalogue, lambda _, bad: (dict.fromkeys(bad, False), []), map_file
        )
    except InputError:
        return {}
    return {name: Fraction(value) for name, value in dataset.values.items()}


def _counterexample(
    attempt: ProofAttempt, usual: WorkbookTrial, example: Point
) -> tuple[WorkbookTrial | None, Flag | None]:
    """A trial that shows a difference, and the branch that it was built to take, if any."""
    wiring = usual.wiring
    never = {
        r
        for r, each in attempt.evaluated.items()
        if not (is_numeric(each.value) or each.unsupported)
    }
    for point in (usual.point, *points_to_try(wiring, example)):
        trial = WorkbookTrial(wiring, point)
        if trial.differences or never.intersection(trial.non_numeric):
            return trial, None
    starts = example, perturbed(wiring, example, 0, negative=0)
    branches = (
        (WorkbookTrial(wiring, point), flag)
        for flag in (*attempt.special_cases, *attempt.flags(Kink))
        for start in starts
        for point in points_near_zero(attempt.graph, flag.node, start, wiring.free)
    )
    found = (pair for pair in islice(branches, _MOST_BRANCH_TRIALS) if pair[0].differences)
    return next(found, (None, None))


def _doubts(attempt: ProofAttempt, *, has_agreed: bool) -> Iterator[Doubt]:
    yield from (Doubt(*each) for each in attempt.unsupported)
    for cell in dict.fromkeys(flag.cell for flag in attempt.special_cases):
        yield Doubt(cell, "it does something else when a number is exactly zero, or equals another")
    if not (attempt.unsupported or attempt.special_cases):
        for cell in dict.fromkeys(flag.cell for flag in attempt.flags(Kink)):
            yield Doubt(cell, "it has a test, a cap or a floor that matches none of the method's")
        for figure, cell, _ in attempt.unproved if has_agreed else ():
            yield Doubt(cell, f"it agrees with {figure} on every trial, which is no proof")


def _equal_under(found: WorkbookTrial) -> Iterator[ProofAttempt]:
    """Proofs for the other methods and readings that the workbook equals.

    If there are none, it tries each other answer to one open question.
    """
    wiring = found.wiring
    for models in (other_methods(wiring.model), other_answers(wiring.model)):
        equal = []
        for model in dict.fromkeys(models):
            other = replace(wiring, model=model)
            try:
                figures = WorkbookTrial(other, starting_at(other, found.point)).figures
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
    found: WorkbookTrial,
    flag: Flag | None,
    equal: Sequence[ProofAttempt],
    start: Point,
) -> list[Fault]:
    if equal:
        return list(islice(_other_formulas(attempt, equal[0]), _MOST_FAULTS))
    if flag:
        return [
            Fault([flag.cell], None, "The workbook takes a branch that the method does not have.")
        ]
    if _is_worth_searching(attempt):
        with suppress(MemoryError, limits.OverLimit), within_steps(_MOST_SEARCH_STEPS):
            if faults := faults_in(found, start):
                return faults
    cause = "These are the first cells that could not be matched to any figure of the method."
    return [Fault(attempt.first_unexplained, None, cause)]


def _is_worth_searching(attempt: ProofAttempt) -> bool:
    depths: dict[Address, int] = {}
    for cell, evaluated in attempt.calculator.evaluated.items():
        depths[cell] = 1 + max((depths.get(each, 0) for each in evaluated.precedents), default=0)
    return len(depths) <= _MOST_CELLS_SEARCHED and max(depths.values()) <= _LONGEST_CHAIN_SEARCHED


def _matters(trial: WorkbookTrial, name: str) -> bool:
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
