"""Checks a workbook as it was saved, where a proof puts numbers of its own in the input cells.

Formulas may be right for every number, and the workbook still show wrong discounts: its stored
results may be stale, or an input cell may hold text, or nothing, or differ from its copy.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from ..datasets.numbers import is_number
from ..wording import briefly, in_table
from .cell_ranges import ranges
from .doubts import Doubt
from .excel.book import Book, CellFormula, as_shown
from .excel.calculator import Calculator
from .excel.syntax import Call, Chain, Name, parts_of
from .excel.values import Address, Scalar
from .excel.witness import Witness, agrees
from .trials import Point, WorkbookTrial, perturbed, starting_at
from .wiring import Result, Wiring

_TOLERANCE = Fraction(1, 10**9)
_BLIND_TO_BLANKS = {"+", "-", "*", "/", "^", "SUM", "SUMPRODUCT"}  # an empty cell counts as 0
_MOST_BLANK_TRIALS = 12


class Saved:
    """What each cell shows: its stored result or, if it has none, what its formula gives."""

    def __init__(self, book: Book) -> None:
        stored = {cell: book.values[cell] for cell in book.formulas if cell in book.values}
        self._calculator = Calculator(book, stored, allows_roots=True)

    def __getitem__(self, cell: Address) -> Scalar:
        return self._calculator.result(cell).value


def stale_results(seen: Witness) -> Iterator[Doubt]:
    """Raise a doubt if any stored result is not what its formula gives."""
    for cell, stored, calculated in seen.mismatches[:1]:
        others = [mismatch.cell for mismatch in seen.mismatches[1:]]
        reason = (
            f"its stored result is {as_shown(stored, cell)}, but its formula gives "
            f"{as_shown(calculated, cell)}. Either the file is stale or pcdm misreads the formula"
        )
        yield Doubt(cell, reason + (f". The same is true of {ranges(others, 3)}" if others else ""))


def numbers_held(wiring: Wiring, saved: Saved) -> Point:
    """Return each input whose cell holds a number."""
    cells = (
        (place, saved[place.cells[0]]) for place in reversed(wiring.places) if place.is_one_cell
    )
    return {p.figure: value * wiring.scale(p) for p, value in cells if isinstance(value, Fraction)}


def shown_results(wiring: Wiring, saved: Saved, dataset: Point) -> Iterator[Doubt]:
    """Yield doubts about the results that a workbook shows for the figures that it holds."""
    zeros = {place.figure: Fraction(0) for place in wiring.places if place.is_one_cell}
    trial = WorkbookTrial(wiring, starting_at(wiring, dataset, numbers_held(wiring, saved), zeros))
    gaps: dict[Result, Fraction] = {}
    for result in wiring.results:
        shown = saved[result.cell]
        if isinstance(shown, Fraction) and trial.figures.has_value(result.figure):
            right = trial.figures[result.figure]
            gap = abs(shown * result.scale - right)
            if gap > _TOLERANCE * max(Fraction(1), abs(right)):
                gaps[result] = gap
    if not gaps:
        return
    worst = max(reversed(gaps), key=gaps.__getitem__)
    unit, right = wiring.about(worst.figure).unit, trial.figures[worst.figure]
    reason = (
        f"it shows {in_table(_number(saved[worst.cell]) * worst.scale, unit)}, but on the "
        f"workbook's own inputs {worst.figure} is {in_table(right, unit)}"
    )
    if unit == "fraction":
        reason += f", {float(gaps[worst]) * 100:.3g} points away"
    yield Doubt(worst.cell, reason)
    yield from _misread_inputs(trial, saved)


def _misread_inputs(trial: WorkbookTrial, saved: Saved) -> Iterator[Doubt]:
    """The input cells that do not hold the number which is read for their figure."""
    for place in trial.wiring.places:
        if place.is_one_cell:
            (cell,) = place.cells
            if not agrees(trial.cells[cell], saved[cell] or Fraction(0), ()):
                reason = (
                    f"it holds {as_shown(saved[cell], cell)}, where {place.figure} is read as "
                    f"{as_shown(trial.cells[cell], cell)}"
                )
                yield Doubt(cell, reason)


def _number(value: Scalar) -> Fraction:
    return value if isinstance(value, Fraction) else Fraction(0)


def tests_for_blanks(wiring: Wiring, saved: Saved, example: Point) -> Iterator[Doubt]:
    """The empty input cells that a result does not treat as 0, which is how they are read."""
    empty = {p.cells[0]: p.figure for p in wiring.places if saved[p.cells[0]] is None}
    if not empty:
        return
    usual = WorkbookTrial(wiring, perturbed(wiring, starting_at(wiring, example), 0, negative=0))
    suspects = dict(_telling_blank_from_zero(usual, empty))
    for cell in list(suspects)[:_MOST_BLANK_TRIALS]:
        zero = replace(usual, point={**usual.point, empty[cell]: Fraction(0)})
        blank = Calculator(wiring.book, zero.cells | {cell: None})
        if any(
            blank.result(result.cell).value != zero.calculator.result(result.cell).value
            for result in wiring.results
        ):
            reason = f"it does not treat the empty {cell} as 0, so the results are not the method's"
            yield Doubt(suspects[cell], reason)
            return
    if rest := list(suspects)[_MOST_BLANK_TRIALS:]:
        reason = f"it tests whether {ranges(rest, 3)} are empty, and there are too many to follow"
        yield Doubt(suspects[rest[0]], reason)


def _telling_blank_from_zero(
    trial: WorkbookTrial, empty: Mapping[Address, str]
) -> Iterator[tuple[Address, Address]]:
    """Yield each cell with a formula that treats it differently when empty than when 0."""
    calculator, formulas = trial.calculator, trial.wiring.book.formulas
    for result in trial.wiring.results:
        calculator.result(result.cell)
    for reader, evaluated in list(calculator.evaluated.items()):
        cells = [cell for cell in evaluated.precedents if cell in empty]
        if not cells or evaluated.unsupported or _operations(formulas[reader]) <= _BLIND_TO_BLANKS:
            continue
        for cell in cells:
            values = []
            for content in (None, Fraction(0)):
                with calculator.what_if() as alter:
                    alter(cell, content)
                    values.append(calculator.result_with(reader, formulas[reader]).value)
            if values[0] != values[1]:
                yield cell, reader


def _operations(formula: CellFormula) -> set[str]:
    found = set()
    for node in parts_of(formula.tree):
        if isinstance(node, Call):
            found.add(node.function)
        elif isinstance(node, Chain):
            found.update(operator for operator, _ in node.rest)
        elif isinstance(node, Name):  # which may stand for any formula
            found.add(node.name)
    return found


def remarks(wiring: Wiring, saved: Saved, seen: Witness) -> Iterator[str]:
    """List what a reader should know about the file, although it does not change the verdict."""
    if seen.unstored and not (seen.agree or seen.mismatches):
        yield "The file has no stored results, so pcdm's reading of its formulas is not checked."
    elif seen.unstored:
        yield f"These cells have no stored results to check: {ranges(seen.unstored, 3)}."
    if wiring.book.calculates_by_hand:
        yield "The workbook is set to manual calculation, so its results may not follow its inputs."
    cells = [place.cells[0] for place in wiring.places]
    if text := [c for c in cells if isinstance(value := saved[c], str) and is_number(value)]:
        yield f"These inputs are stored as text, which a formula may ignore: {ranges(text, 3)}."
    copies: dict[str, list[tuple[Address, Fraction]]] = {}
    for place in (p for p in wiring.places if p.is_one_cell):
        value = _number(saved[place.cells[0]]) * wiring.scale(place)
        copies.setdefault(place.figure, []).append((place.cells[0], value))
    if unlike := [
        f"{first} and {other}"
        for (first, value), *rest in copies.values()
        for other, copy in rest
        if not agrees(value, copy, ())
    ]:
        yield f"These copies of an input disagree: {briefly(unlike, 2)}."
    if own := [cell for cell in cells if cell in wiring.book.formulas]:
        yield f"These inputs are formulas, in which a fault would not be seen: {ranges(own, 2)}."
