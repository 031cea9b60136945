"""Tries other contents in a cell: another label, another position, or a mutation of its formula.

The float tape cannot replay a change of text or of a lookup. So each candidate is recalculated
exactly as far as the first numeric cells, and the tape replays the rest for all candidates at once.
"""

import heapq
from collections import Counter, deque
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np

from ...names import nearest
from ..excel.book import Book, CellFormula
from ..excel.syntax import Literal, parts_of
from ..excel.values import Address, Error, Scalar, Unsupported
from ..trials import WorkbookTrial
from .matching import Matching
from .mutations import alternatives
from .tape import Floats

# A candidate that is followed to the results in exact numbers costs ten times as much.
_MOST_OPTIONS, _MOST_FOLLOWED_THROUGH, _MOST_CONFIRMED = 2_400, 200, 5
_LONG_SUM = 20  # cells


class Option(NamedTuple):
    """A candidate: other contents for one cell."""

    cell: Address
    content: Scalar | CellFormula


class Substitution(NamedTuple):
    """A candidate, with the `values` that it gives to the first numeric cells after it.

    Either it `fixes` every result, or it at least makes those cells match the method.
    """

    option: Option
    values: Mapping[Address, Floats]
    fixes: bool


def fix_for_errors(
    matching: Matching, trial: WorkbookTrial, origins: Collection[Address]
) -> Option | None:
    """Find an edit that corrects every result, when some are errors from the `origins`."""
    suspects = sorted(matching.upstream(origins), key=matching.order.__getitem__, reverse=True)
    for option in islice(_options(suspects, origins, matching, trial), _MOST_FOLLOWED_THROUGH):
        changed = _effects(matching, trial, option, ())
        if all(changed.get(r.cell) == trial.figures[r.figure] / r.scale for r in matching.results):
            return option
    return None


def missing_divisor(matching: Matching, trial: WorkbookTrial) -> Address | None:
    """An empty cell that several failing formulas read, where any number would end the errors."""
    readers: Counter[Address] = Counter()
    for cell in matching.cells:
        value = trial.calculator.result(cell).value
        if isinstance(value, Error) and value.origin == cell:
            readers.update(
                c for c in matching.precedents[cell] if trial.calculator.result(c).value is None
            )
    for cell, count in readers.most_common(_MOST_CONFIRMED):
        changed = _effects(matching, trial, Option(cell, Fraction(1)), ())
        if count > 1 and all(isinstance(changed.get(r.cell), Fraction) for r in matching.results):
            return cell
    return None


def fixing_substitutions(matching: Matching, trials: Sequence[WorkbookTrial]) -> list[Substitution]:
    """The candidates that fix the results or improve the match, with the likeliest first."""
    steps = matching.tape.steps_of
    numeric = {cell for cell in steps if steps[cell] not in matching.tape.positions}
    # A wrong cell may happen to equal some other part of the method, so none is ruled out.
    suspects = sorted(
        matching.cells, key=lambda c: matching.matched.issuperset(matching.dependents[c] or [c])
    )
    first = matching.earliest(set(matching.unexplained())) or [
        result.cell for result in matching.wrong()
    ]
    options = list(islice(_options(suspects, first, matching, trials[0]), _MOST_OPTIONS))
    effects = (_numbers(_effects(matching, trials[0], option, numeric)) for option in options)
    what_ifs = [{cell: numbers[cell] for cell in numbers.keys() & numeric} for numbers in effects]
    if not any(what_ifs):
        return []
    is_right, held = (
        matching.is_right_with(0, what_ifs),
        matching.count_matched_parts([{}, *what_ifs]),
    )
    found = []
    for what_if in np.lexsort((-held[1:], ~is_right))[:_MOST_CONFIRMED]:
        option, cells = options[what_if], what_ifs[what_if]
        each = [_numbers(_effects(matching, trial, option, numeric)) for trial in trials]
        values = {
            cell: np.array([own.get(cell, matching.tape.of(cell)[n]) for n, own in enumerate(each)])
            for cell in cells
        }
        fixes = all(
            matching.is_right_with(point, [{cell: values[cell][point] for cell in cells}])[0]
            for point in range(len(trials))
        )
        # With another fault further on, a better match confirms a label, but not a formula.
        helps = held[what_if + 1] > held[0] and all(map(matching.parts.of, values.values()))
        if fixes or (helps and not isinstance(option.content, CellFormula)):
            found.append(Substitution(option, values, fixes))
    return sorted(found, key=lambda each: not each.fixes)


def _numbers(values: Mapping[Address, Scalar]) -> dict[Address, float]:
    return {cell: float(value) for cell, value in values.items() if isinstance(value, Fraction)}


def _effects(
    matching: Matching, trial: WorkbookTrial, option: Option, stops: Container[Address]
) -> dict[Address, Scalar]:
    """The new value of each cell that the candidate changes. It stops at numbers in `stops`."""
    calculator, formulas = trial.calculator, trial.wiring.book.formulas
    changed: dict[Address, Scalar] = {}
    waiting, seen = [(0, option.cell)], {option.cell}
    with calculator.what_if() as alter:
        while waiting:
            _, cell = heapq.heappop(waiting)
            content = option.content if cell == option.cell else formulas[cell]
            before = calculator.result(cell).value
            value = (
                calculator.result_with(cell, content).value
                if isinstance(content, CellFormula)
                else content
            )
            if value == before:
                continue
            alter(cell, value)
            changed[cell] = value
            if not (cell in stops and isinstance(value, Fraction)):
                for dependent in matching.dependents[cell]:
                    if dependent not in seen and not _is_matched_sum_over(
                        option, dependent, matching
                    ):
                        seen.add(dependent)
                        heapq.heappush(waiting, (matching.order[dependent], dependent))
    return changed


def _is_matched_sum_over(option: Option, dependent: Address, matching: Matching) -> bool:
    """Return whether a cell is a matched sum over a label's column, which is slow to redo."""
    if not isinstance(option.content, str) or dependent not in matching.matched:
        return False
    column = (cell for cell in matching.precedents[dependent] if _in_one_column(cell, option.cell))
    return next(islice(column, _LONG_SUM, None), None) is not None


def _in_one_column(first: Address, second: Address) -> bool:
    return first.column == second.column and first.sheet == second.sheet


def _options(
    suspects: Sequence[Address],
    first: Collection[Address],
    matching: Matching,
    trial: WorkbookTrial,
) -> Iterator[Option]:
    """Candidates of each kind in turn. `first` are the earliest cells that look wrong."""
    near = _near(first, matching)
    unexplained = sorted(
        matching.unexplained(), key=lambda cell: len(matching.precedents[cell])
    )  # the cheapest first
    beyond = _behind(first, matching, ())
    kinds = (
        _other_formulas(near, matching),
        _other_formulas((cell for cell in unexplained if cell not in near), matching),
        _other_formulas((cell for cell in beyond if cell not in near), matching),
        _other_kinds(suspects, trial),
        _other_positions(suspects, matching, trial),
        _other_labels(suspects, matching),
    )
    return (option for some in zip_longest(*kinds) for option in some if option)


def _other_formulas(cells: Iterable[Address], matching: Matching) -> Iterator[Option]:
    """Mutations and neighbours' formulas, for the cells that hold a formula or are empty."""
    book = matching.wiring.book
    for cell in cells:
        is_typed = cell in book.values and cell not in book.formulas
        if not is_typed and cell not in matching.tape.inputs:
            yield from (Option(cell, formula) for formula in alternatives(book, cell))


def _near(first: Collection[Address], matching: Matching) -> Collection[Address]:
    """Return the cells, their precedents up to a matched one, and unexplained cells' constants."""
    constant = (
        c
        for cell in matching.unexplained()
        for c in matching.precedents[cell]
        if not matching.varies(c)
    )
    return dict.fromkeys([*first, *constant, *_behind(first, matching, matching.matched)])


def _behind(
    cells: Collection[Address], matching: Matching, stops: Container[Address]
) -> list[Address]:
    """List the cells and their precedents, nearest first, going no further than `stops`."""
    found, waiting = dict.fromkeys(cells), deque(cells)
    while waiting:
        for used in matching.precedents[waiting.popleft()]:
            if used not in found and used not in stops:
                waiting.append(used)
            found[used] = None
    return list(found)


def _other_kinds(suspects: Iterable[Address], trial: WorkbookTrial) -> Iterator[Option]:
    """Yield edits that give a number, for each formula that first gives text or an error."""
    calculator, book = trial.calculator, trial.wiring.book
    for cell in (cell for cell in suspects if cell in book.formulas):
        own = calculator.result(cell).value
        if not isinstance(own, Fraction) and getattr(own, "origin", cell) == cell:
            values = {
                calculator.result_with(cell, f).value: f
                for f in reversed([*alternatives(book, cell)])
            }
            yield from (Option(cell, f) for v, f in values.items() if isinstance(v, Fraction))


def _other_positions(
    suspects: Iterable[Address], matching: Matching, trial: WorkbookTrial
) -> Iterator[Option]:
    """Other values for each typed number that says which row or column to look up."""
    cells = (c for c in suspects if matching.tape.steps_of.get(c) in matching.tape.positions)
    own = {c: v for c in cells if isinstance(v := trial.calculator.result(c).value, Fraction)}
    near = sorted({value + step for value in own.values() for step in (-1, 0, 1)})
    return (Option(cell, value) for cell in own for value in near if value != own[cell])


def _other_labels(suspects: Iterable[Address], matching: Matching) -> Iterator[Option]:
    """Other texts for each label, rarest first. Every label's best guess precedes any second."""
    book = matching.wiring.book
    typed = {c: book.values.get(c) for c in matching.cells if c not in book.formulas}
    labels = {cell: value for cell, value in typed.items() if isinstance(value, str)}
    counts, rows = Counter(labels.values()), []
    for cell in sorted(filter(labels.__contains__, suspects), key=lambda c: counts[labels[c]]):
        dependents = matching.dependents[cell]
        column = (text for other, text in labels.items() if _in_one_column(other, cell))
        beside = (
            labels[used]
            for dependent in dependents
            for used in matching.precedents[dependent]
            if used in labels
        )
        quoted = set(_quoted_in(book, dependents))
        others = {*column, *beside, *quoted} - {labels[cell]}
        alike = nearest(labels[cell], sorted(others)) if counts[labels[cell]] == 1 else []
        likeliest = sorted(others, key=lambda t: (t not in alike, t not in quoted, -counts[t], t))
        rows.append([Option(cell, text) for text in likeliest])
    return (option for rank in zip_longest(*rows) for option in rank if option)


def _quoted_in(book: Book, cells: Iterable[Address]) -> Iterator[str]:
    for cell in cells:
        with suppress(Unsupported):
            parts = parts_of(book.formulas[cell].tree)
            values = (part.value for part in parts if isinstance(part, Literal))
            yield from (value for value in values if isinstance(value, str) and value.strip())
