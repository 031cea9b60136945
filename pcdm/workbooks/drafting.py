"""Guesses where a workbook keeps each figure, from its labels and from a dataset's values."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import product
from pathlib import Path
from typing import TypeAlias

from ..catalogue.artefacts import InputInfo
from ..datasets.cell_contents import as_written, is_surely_figure
from ..datasets.finder import Finder
from ..datasets.inputs import Inputs
from ..datasets.written_units import power_of, split_units
from ..engine.selection import Selection
from ..errors import InputError, within
from ..files import limits
from ..files.spreadsheets.workbooks import read_sheets
from ..names import key
from .excel.values import Address
from .maps.places import StoredCells

Line: TypeAlias = dict[str, Address]  # each label of one index, and the cell that it is in

_ENOUGH_LABELS, _ENOUGH_VALUES = 0.6, 0.8  # of an index's labels, and of a dataset's figures
_LIKE_A_NAME = 0.7
_REACH, _WIDEST = 6, 12  # lines from a label to its heading, and to its figure
_SAME_VALUE = 1e-6


@dataclass(frozen=True)
class Guess:
    """A guess at the cells that hold one quantity.

    `cells` has each figure's cell, by its labels. `agree` counts the cells that hold the dataset's
    value, out of those `compared`. `is_varied` is true if those values are not all the same.
    """

    info: InputInfo
    cells: Mapping[tuple[str, ...], Address]
    is_named: bool = False
    unit: str | None = None
    agree: int = 0
    compared: int = 0
    is_varied: bool = False


def draft(
    book: Path, model: Selection, dataset: Inputs | None
) -> list[tuple[InputInfo, Guess | None]]:
    """Guess the cells of each input and result. `dataset` has the figures in the workbook."""
    values, capex = dict[str, float](), "totals"
    if dataset:
        values, capex = {name: dataset[name] for name in dataset}, dataset.capex_form
        values |= {name: float(value) for name, value in model.evaluate(dataset).items()}
    with within(book):
        data = limits.read_bytes(book)
        drafter = Drafter(StoredCells(data, read_sheets(data)), Finder(model.catalogue), values)
        program = model.compile(capex).program
        sought = (n for n in program.inputs if n in program.needed)
        names = [*(n for n in sought if n not in program.presumptions), *program.results]
        infos = {info.name: info for info in map(model.catalogue.about, names)}
        # The largest first: a table is surer than one figure, which then cannot take its cells.
        ordered = sorted(infos.values(), key=lambda info: -len(info.figures))
        guesses = {info.name: drafter.guess(info) for info in ordered}
    return [(info, guesses[name]) for name, info in infos.items()]


class Drafter:
    """Searches a workbook for the cells of each quantity.

    `values` are a dataset's figures and results, if one is given.
    """

    def __init__(self, contents: StoredCells, finder: Finder, values: Mapping[str, float]) -> None:
        self._contents, self._finder, self._values = contents, finder, values
        refs = [ref for s in contents.sheets for row in s.rows for ref in s.refs(row)]
        cells = {Address(s.sheet.name, s.row, s.column): s.value for s in refs}
        self._words = {cell: raw for cell, raw in cells.items() if isinstance(raw, str)}
        self._filled = [cell for cell, raw in cells.items() if is_surely_figure(raw)]
        self._used: set[Address] = set()

    def guess(self, info: InputInfo) -> Guess | None:
        """The first place whose values match the dataset or, failing that, whose label matches."""
        found = [g for g in self._by_labels(info) if self._used.isdisjoint(g.cells.values())]
        found.sort(key=lambda guess: not guess.is_named)
        checked = (self._checked(guess) for guess in (*found, *self._by_values(info)))
        borne_out = (g for g in checked if _is_borne_out(g))
        best = next(borne_out, None) or next((self._checked(g) for g in found if g.is_named), None)
        if best:
            self._used.update(best.cells.values())
            return best if best.unit is not None else replace(best, unit=self._unit_near(best))
        return None

    def _by_labels(self, info: InputInfo) -> Iterator[Guess]:
        axes = [set(axis) for axis in zip(*info.figures, strict=True)]
        if not axes:
            for cell in (cell for cell in self._words if self._names(cell, info)):
                beside = [_moved(cell, 0, n) for n in range(1, _REACH)] + [_moved(cell, 1, 0)]
                target = next((c for c in beside if self._is_figure(c)), beside[0])
                yield Guess(info, {(): target}, is_named=True)
        if len(axes) not in (1, 2):
            return
        for is_down in (True, False):
            for line in self._lines(info, axes[0], is_down):
                if len(axes) == 1:
                    yield from self._beside(info, line, is_down)
                else:
                    yield from self._crossed(
                        info, line, self._lines(info, axes[1], not is_down), is_down
                    )

    def _lines(self, info: InputInfo, axis: set[str], is_down: bool) -> Iterator[Line]:
        """Runs of an index's labels, down a column or along a row."""
        known = self._finder.labels_among(info, set(self._words.values()))
        runs: dict[tuple[str, int], list[Line]] = {}
        for cell in sorted(c for c, text in self._words.items() if known.get(text) in axis):
            own = runs.setdefault((cell.sheet, cell.column if is_down else cell.row), [{}])
            label, last = known[self._words[cell]], max(own[-1].values(), default=cell)
            if label in own[-1] or _distance(cell, last) > _REACH:
                own.append({})
            own[-1][label] = cell
        return (
            run for own in runs.values() for run in own if len(run) > _ENOUGH_LABELS * len(axis)
        )

    def _beside(self, info: InputInfo, line: Line, is_down: bool) -> Iterator[Guess]:
        first = min(line.values())
        for step in range(1, _WIDEST):
            down, across = (0, step) if is_down else (step, 0)
            cells: dict[tuple[str, ...], Address] = {
                (label,): _moved(cell, down, across) for label, cell in line.items()
            }
            if any(c in self._words and not self._is_figure(c) for c in cells.values()):
                continue
            heads = _before(_moved(first, down, across), is_down)
            titles = _before(first, is_down=True) if step == 1 else []
            yield Guess(info, cells, any(self._names(c, info) for c in (*heads, *titles)))

    def _crossed(
        self, info: InputInfo, line: Line, others: Iterable[Line], is_down: bool
    ) -> Iterator[Guess]:
        first = min(line.values())
        for other in others:
            head = min(other.values())
            side, top = (first, head) if is_down else (head, first)
            is_corner = 0 < side.row - top.row <= _REACH and side.column < top.column
            if head.sheet == first.sheet and is_corner:
                cells = {}
                for (a, one), (b, two) in product(line.items(), other.items()):
                    row, column = (one, two) if is_down else (two, one)
                    cells[a, b] = Address(one.sheet, row.row, column.column)
                yield Guess(info, {of: c for of, c in cells.items() if of in info.figures}, True)

    def _by_values(self, info: InputInfo) -> Iterator[Guess]:
        """Blocks in the specification's order, placed by finding the first non-zero figure."""
        figures = [(of, self._values.get(name, 0)) for of, name in info.figures.items()]
        known = [of for of, name in info.figures.items() if name in self._values]
        anchor, value = next(((of, v) for of, v in figures if v), ((), 0))
        if not value or len(anchor) > 2:
            return
        axes = [list(dict.fromkeys(axis)) for axis in zip(*known, strict=True)]
        steps = {
            of: [*(a.index(x) for a, x in zip(axes, of, strict=True)), 0, 0][:2] for of in known
        }
        for cell in (cell for cell in self._filled if cell not in self._used):
            if _power_between(value, self._number(cell)) is not None:
                for order in (slice(None), slice(None, None, -1)):
                    down, across = steps[anchor][order]
                    corner = _moved(cell, -down, -across)
                    if min(corner[1:]) >= 0:
                        yield Guess(info, {of: _moved(corner, *steps[of][order]) for of in known})

    def _checked(self, guess: Guess) -> Guess:
        info = guess.info
        wanted = {cell: self._values.get(info.figures[of]) for of, cell in guess.cells.items()}
        powers = [_power_between(value, self._number(c)) for c, value in wanted.items() if value]
        units = {power: unit for unit, power in reversed(list(info.powers.items()))}
        units[0] = info.unit
        counts = Counter(power for power in powers if power is not None and power in units)
        if not counts:
            return replace(guess, compared=len(powers))
        [(power, count)] = counts.most_common(1)
        is_varied = len(set(filter(None, wanted.values()))) > 1
        return replace(
            guess, unit=units[power], agree=count, compared=len(powers), is_varied=is_varied
        )

    def _unit_near(self, guess: Guess) -> str | None:
        first = min(guess.cells.values())
        above, left = _before(first, is_down=True), _before(first, is_down=False)
        corner = (cell for each in left for cell in _before(each, is_down=True))
        for cell in (*above, *left, _moved(first, 0, 1), *corner):
            units = split_units(self._words.get(cell, ""))[1]
            if unit := next((u for u in units if power_of(u, guess.info) is not None), None):
                return None if unit == "%" else unit
        return None

    def _names(self, cell: Address, info: InputInfo) -> bool:
        words = key(split_units(self._words.get(cell, ""))[0])
        if not words or self._finder.known(words) not in (None, info):
            return False
        return any(
            SequenceMatcher(None, words, key(n)).ratio() > _LIKE_A_NAME
            for n in (info.name, info.title)
        )

    def _is_figure(self, cell: Address) -> bool:
        return cell not in self._words and self._number(cell) is not None

    def _number(self, cell: Address) -> float | None:
        try:
            written = as_written(self._contents.raw(cell), None, True)
        except InputError:
            return None
        return float(written.value) / (100 if written.unit == "%" else 1) if written else None


def _is_borne_out(guess: Guess) -> bool:
    """Return whether enough of a guess's values agree with the dataset.

    Identical values, such as a column of ones, need a matching label as well.
    """
    is_telling = guess.is_named or guess.is_varied or len(guess.cells) == 1
    return is_telling and guess.agree > _ENOUGH_VALUES * guess.compared > 0


def _moved(cell: Address, down: int, across: int) -> Address:
    return Address(cell.sheet, cell.row + down, cell.column + across)


def _before(cell: Address, is_down: bool) -> list[Address]:
    """List the nearest cells above a cell, or to its left."""
    return [_moved(cell, -n, 0) if is_down else _moved(cell, 0, -n) for n in range(1, _REACH)]


def _distance(one: Address, other: Address) -> int:
    return abs(one.row - other.row) + abs(one.column - other.column)


def _power_between(figure: float, cell: float | None) -> int | None:
    if not cell or not 0 < figure / cell < math.inf:
        return None
    power = round(math.log10(figure / cell))
    return power if math.isclose(figure / cell, 10.0**power, rel_tol=_SAME_VALUE) else None
