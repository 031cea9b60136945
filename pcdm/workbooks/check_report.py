"""The verdict on a workbook, in words and as a record."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from ..engine.compiling.commentary import as_written
from ..engine.selection import Selection, options_for
from ..wording import briefly, in_table, plural
from .cell_ranges import blocks, ranges
from .check import WorkbookVerdict
from .doubts import Doubt
from .excel.book import as_shown
from .excel.values import Address, Error
from .faults.search import Fault
from .proof import ProofAttempt
from .trials import WorkbookTrial
from .typed_cells import GROUPS_IN_HEADING, deciding_cells, deciding_groups
from .wiring import Result, Wiring

_HEADLINES = {
    "equal": "is EQUAL to the method: proved for all inputs in range, wherever both have a value.",
    "differs": "DIFFERS from the method.",
    "unknown": "is UNKNOWN: pcdm could neither prove it equal to the method nor show a difference.",
}
_MOST_FORMULAS, _MOST_DOUBTS, _LONGEST_FORMULA = 3, 10, 240
_MOST_GROUPS = 100  # of the typed cells that decide a branch. JSON has them all.
_PLACES = range(2, 15)  # of decimals: the fewest that tell two figures apart are shown


def heading(verdict: WorkbookVerdict) -> list[str]:
    """Return the first lines of a verdict: the result, the model and any objections."""
    wiring = verdict.attempt.wiring
    return [
        f"{verdict.source} {_HEADLINES[verdict.status]}",
        f"Method {wiring.model}. The cells were found using {wiring.cell_map.layout}.",
        verdict.basis,
        *_worded(verdict.objections[:_MOST_DOUBTS]),
        *verdict.remarks,
    ]


def lines(verdict: WorkbookVerdict) -> Iterator[str]:
    """Describe a verdict in full, with its evidence, faults and coverage."""
    yield from heading(verdict)
    if verdict.counterexample:
        yield from ("", *_evidence(verdict, verdict.counterexample))
    for number, fault in enumerate(verdict.faults, 1):
        yield from ("", *_fault(number, fault, verdict.attempt.wiring))
    if verdict.doubts:
        yield from ("", "What could not be followed:")
        yield from (f"  {doubt}" for doubt in _worded(verdict.doubts[:_MOST_DOUBTS]))
        if (rest := len(verdict.doubts) - _MOST_DOUBTS) > 0:
            yield f"  and {rest} more, which --format json lists."
    yield from ("", "What was checked:", *(f"  {line}" for line in coverage(verdict)))


def as_record(verdict: WorkbookVerdict) -> dict[str, Any]:
    """Return the verdict on a workbook, for JSON."""
    wiring, found = verdict.attempt.wiring, verdict.counterexample
    worth, reach = _largest(verdict.usual), _reach(verdict)
    return {
        "input": verdict.source,
        "method": wiring.model.method,
        "reading": wiring.model.reading,
        "basis": verdict.basis,
        "layout": wiring.cell_map.layout,
        "status": verdict.status,
        "cells": _names(verdict.cells),
        "faults": [_fault_record(fault, wiring) for fault in verdict.faults],
        "gap": float(abs(verdict.usual.differences[worth])) if worth else 0.0,
        "gap_on": "its own figures" if verdict.is_filled else "the example",
        "counterexample": found and {n: float(v) for n, v in inputs_of(found).items()},
        "equal_under": [
            {"method": m.method, "reading": m.reading, "read": dict(m.read)}
            for m in verdict.equal_under
        ],
        "doubts": _worded([*verdict.objections, *verdict.doubts]),
        "remarks": list(verdict.remarks),
        "covers": list(coverage(verdict)),
        "input_cells": blocks(reach.inputs),
        "not_looked_at": blocks(reach.not_looked_at),
        "deciding_cells": {
            str(cell): wiring.book.shown(cell) for cell in deciding_cells(verdict.attempt)
        },
        "no_place": [*wiring.held, *wiring.lacking, *wiring.presumed],
        "hiding_errors": blocks(verdict.attempt.hiding_errors),
    }


def inputs_of(trial: WorkbookTrial) -> dict[str, Fraction]:
    """The trial's inputs that the method uses or the workbook has a place for."""
    figures = trial.wiring.inputs_at(trial.point).items()
    left_out = {*trial.wiring.extras, *trial.wiring.presumed}
    return {n: v for n, v in figures if n not in left_out and isinstance(v, Fraction)}


class _Reach(NamedTuple):
    """The cells that the results depend on, grouped by kind, and those that were not looked at."""

    inputs: list[Address]
    formulas: list[Address]
    typed: list[Address]
    not_looked_at: list[Address]


def _reach(verdict: WorkbookVerdict) -> _Reach:
    formulas, inputs = verdict.attempt.wiring.book.formulas, verdict.usual.cells
    used = [cell for cell in verdict.attempt.calculator.evaluated if cell not in inputs]
    read = {
        cell for each in verdict.attempt.calculator.evaluated.values() for cell in each.precedents
    }
    return _Reach(
        sorted(inputs),
        sorted(cell for cell in used if cell in formulas),
        sorted(cell for cell in used if cell not in formulas and cell in read),
        sorted(cell for cell in inputs if cell in formulas),
    )


def coverage(verdict: WorkbookVerdict) -> Iterator[str]:
    """Say which results, inputs and formulas the check covered."""
    attempt, wiring, reach = verdict.attempt, verdict.attempt.wiring, _reach(verdict)
    results = [result.cell for result in wiring.results]
    proved = len(results) - len(attempt.unproved)
    yield f"Results: {ranges(results, 4)}. Proved equal: {proved} of {len(results)}."
    yield (
        f"Inputs: {len(reach.inputs):,} cells, for any values in range: {ranges(reach.inputs, 6)}."
    )
    yield (
        f"Formulas: {len(reach.formulas):,} of the workbook's {len(wiring.book.formulas):,} lie "
        "between the inputs and the results."
    )
    if agree := len(verdict.witness.agree):
        yield f"Stored results: {agree:,} formulas give the values that are saved in the file."
    if unchecked := verdict.witness.unchecked:
        yield f"Stored results that could not be checked: {ranges(unchecked, 3)}."
    if behind := reach.not_looked_at:
        yield (
            f"Not looked at: the formulas in {len(behind):,} input cells, and everything that "
            f"feeds them: {ranges(behind, 3)}."
        )
    if twice := len(wiring.places) - len({place.figure for place in wiring.places}):
        yield (
            f"Stored in more than one cell: {twice} {plural(twice, 'input')}, whose copies are "
            "assumed to agree."
        )
    if reach.typed:
        yield f"Treated as constants: {len(reach.typed):,} other cells that the formulas read."
    if rest := deciding_groups(attempt)[GROUPS_IN_HEADING:]:
        yield f"Other typed cells that decide a branch or a lookup: {briefly(rest, _MOST_GROUPS)}."
    if held := [f"{name} = {float(value):g}" for name, value in wiring.held.items()]:
        yield f"Inputs with no cell in the workbook, held at one value: {briefly(held, 2)}."
    if wiring.lacking:
        yield (
            "Inputs with no cell in the workbook, free to take any value: "
            f"{briefly(wiring.lacking, 2)}."
        )
    for name, figure in wiring.presumed.items():
        yield f"Inputs with no cell in the workbook, presumed from {figure}: {name}."
    if aliases := [" and ".join(pair) for pair in wiring.aliases.items()]:
        yield f"Assumed to be equal, because they share a cell: {briefly(aliases)}."
    yield from _without_values(attempt)


def _without_values(attempt: ProofAttempt) -> Iterator[str]:
    alone = "alone may have no value, if a divisor is zero in"
    if cells := [flag.cell for flag in attempt.workbook_only_divisors]:
        yield f"The workbook {alone}: {ranges(cells, 3)}."
    if attempt.method_only_divisors:
        yield f"The method {alone}: {briefly(attempt.method_only_divisors)}."
    if hiding := attempt.hiding_errors:
        yield (
            "These hide the error if a divisor is zero, so a result may be a number where the "
            f"method has none: {ranges(hiding, 3)}."
        )


def _evidence(verdict: WorkbookVerdict, found: WorkbookTrial) -> Iterator[str]:
    figures = "its own figures" if verdict.is_filled else "the example's figures"
    if worst := _largest(verdict.usual):
        points = float(abs(verdict.usual.differences[worst])) * 100
        unit = verdict.attempt.wiring.about(worst.figure).unit
        size = f" it is out by up to {points:.3g} points" if unit == "fraction" else " it is out"
        yield f"On {figures}{size}: {_both(verdict.usual, worst)}."
    elif verdict.usual.non_numeric:
        yield f"On {figures} {_both(verdict.usual, verdict.usual.non_numeric[0])}."
    else:
        yield f"On {figures} it makes no difference."
        changed = [n for n, v in found.point.items() if v != verdict.usual.point.get(n)]
        which = f"{len(changed)} inputs changed"
        if len(changed) == 1:
            which = f"{changed[0]} = {float(found.point[changed[0]]):.15g}"
        yield f"With {which}, {_both(found, _largest(found) or found.non_numeric[0])}."
    yield (
        "This difference was confirmed in exact arithmetic. Use --counterexample to save the "
        "dataset, or --filled to save a copy of the workbook with it filled in."
    )
    if models := verdict.equal_under:
        yield f"The workbook is proved equal with {'; or '.join(map(_options, models))}."


def _options(model: Selection) -> str:
    return " ".join(options_for(replace(model, cdcm=False)))


def _largest(trial: WorkbookTrial) -> Result | None:
    return max(trial.differences, key=lambda result: abs(trial.differences[result]), default=None)


def _both(trial: WorkbookTrial, result: Result) -> str:
    unit, ours = trial.wiring.about(result.figure).unit, trial.figures[result.figure]
    theirs = trial.values[result]
    if isinstance(theirs, Fraction):
        telling = (n for n in _PLACES if in_table(theirs, unit, n) != in_table(ours, unit, n))
        places = next(telling, _PLACES[-1])
        right, shown = in_table(ours, unit, places), in_table(theirs, unit, places)
    else:
        right = in_table(ours, unit)
        shown = theirs.code if isinstance(theirs, Error) else repr(theirs)
    return f"{result.figure} is {right}, but {result.cell} gives {shown}"


def _fault(number: int, fault: Fault, wiring: Wiring) -> Iterator[str]:
    yield f"Fault {number}: {ranges(fault.cells, 8) or 'no cell'}. {fault.cause}".rstrip()
    for cell in fault.cells[:_MOST_FORMULAS]:
        shown = wiring.book.shown(cell)
        if len(shown) > _LONGEST_FORMULA:
            shown = f"{shown[:_LONGEST_FORMULA]}..."
        yield f"  {cell}: {shown}"
    if suggested := _suggestion(fault):
        yield f"  The intended contents may be: {suggested}"
    if fault.figure:
        about = wiring.spec.steps[fault.figure].quantity
        yield f"  {about.citation}, {about.title}: {_formula(fault.figure, wiring)}"
    if fault.others:
        yield f"  If the fault is not there, look in: {'; '.join(_names(fault.others))}."


def _suggestion(fault: Fault) -> str | None:
    return None if fault.suggested is None else as_shown(fault.suggested, fault.cells[0])


def _formula(figure: str, wiring: Wiring) -> str:
    step = wiring.spec.steps[figure]
    return figure if step.expression is None else f"{figure} = {as_written(step, wiring.spec)}"


def _fault_record(fault: Fault, wiring: Wiring) -> dict[str, Any]:
    return {
        "cells": _names(fault.cells),
        "formulas": [wiring.book.shown(cell) for cell in fault.cells],
        "figure": fault.figure,
        "paragraph": fault.figure and wiring.spec.steps[fault.figure].quantity.citation,
        "formula": fault.figure and _formula(fault.figure, wiring),
        "cause": fault.cause,
        "meant": _suggestion(fault),
        "others": _names(fault.others),
    }


def _worded(doubts: Iterable[Doubt]) -> list[str]:
    return [
        f"{cell}: {reason}." if cell else f"{reason[0].upper()}{reason[1:]}."
        for cell, reason in doubts
    ]


def _names(cells: Iterable[Address]) -> list[str]:
    return list(map(str, cells))
