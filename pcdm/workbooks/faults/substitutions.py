"""Tries other contents in a cell: another label or position, or a formula near its own."""

import heapq
from collections import Counter, deque
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np

from ...files.excel.book import Book, Formula
from ...files.excel.syntax import Literal, parts_of
from ...files.excel.values import Address, Error, Scalar, Unsupported
from ...names import nearest
from ..trials import Trial
from .matching import Scene
from .mutations import alternatives
from .tape import Floats

# One that is followed to the results in exact numbers costs ten times as much.
_MOST_OPTIONS, _MOST_FOLLOWED_THROUGH, _MOST_CONFIRMED = 2_400, 200, 5
_LONG_SUM = 20  # cells


class Option(NamedTuple):
    cell: Address
    content: Scalar | Formula


class Substitution(NamedTuple):
    """With the first `values` that it changes. It `mends` the results, or makes those sound."""

    option: Option
    values: Mapping[Address, Floats]
    mends: bool


def mending_errors(scene: Scene, trial: Trial, origins: Collection[Address]) -> Option | None:
    """One that makes every result right, where some are errors or text from these cells."""
    suspects = sorted(scene.upstream(origins), key=scene.order.__getitem__, reverse=True)
    for option in islice(_options(suspects, origins, scene, trial), _MOST_FOLLOWED_THROUGH):
        changed = _effects(scene, trial, option, ())
        if all(changed.get(r.cell) == trial.figures[r.figure] / r.scale for r in scene.results):
            return option
    return None


def missing_divisor(scene: Scene, trial: Trial) -> Address | None:
    """An empty cell that several failing formulas read, where any number would end the errors."""
    readers: Counter[Address] = Counter()
    for cell in scene.cells:
        value = trial.calculator.result(cell).value
        if isinstance(value, Error) and value.origin == cell:
            readers.update(c for c in scene.reads[cell] if trial.calculator.result(c).value is None)
    for cell, count in readers.most_common(_MOST_CONFIRMED):
        changed = _effects(scene, trial, Option(cell, Fraction(1)), ())
        if count > 1 and all(isinstance(changed.get(r.cell), Fraction) for r in scene.results):
            return cell
    return None


def mending(scene: Scene, trials: Sequence[Trial]) -> list[Substitution]:
    """The likeliest first."""
    steps = scene.tape.steps_of
    numeric = {cell for cell in steps if steps[cell] not in scene.tape.positions}
    # A wrong cell may happen to equal some other part of the method, so none is ruled out.
    suspects = sorted(scene.cells, key=lambda c: scene.sound.issuperset(scene.users[c] or [c]))
    first = scene.first_of(set(scene.strays())) or [result.cell for result in scene.wrong()]
    options = list(islice(_options(suspects, first, scene, trials[0]), _MOST_OPTIONS))
    effects = (_numbers(_effects(scene, trials[0], option, numeric)) for option in options)
    lanes = [{cell: numbers[cell] for cell in numbers.keys() & numeric} for numbers in effects]
    if not any(lanes):
        return []
    is_right, held = scene.is_right_with(0, lanes), scene.parts_held([{}, *lanes])
    found = []
    for lane in np.lexsort((-held[1:], ~is_right))[:_MOST_CONFIRMED]:
        option, cells = options[lane], lanes[lane]
        each = [_numbers(_effects(scene, trial, option, numeric)) for trial in trials]
        values = {
            cell: np.array([own.get(cell, scene.tape.of(cell)[n]) for n, own in enumerate(each)])
            for cell in cells
        }
        mends = all(
            scene.is_right_with(point, [{cell: values[cell][point] for cell in cells}])[0]
            for point in range(len(trials))
        )
        # With another fault further on, a label can still be told. A formula could be luck.
        helps = held[lane + 1] > held[0] and all(map(scene.parts.of, values.values()))
        if mends or (helps and not isinstance(option.content, Formula)):
            found.append(Substitution(option, values, mends))
    return sorted(found, key=lambda each: not each.mends)


def _numbers(values: Mapping[Address, Scalar]) -> dict[Address, float]:
    return {cell: float(value) for cell, value in values.items() if isinstance(value, Fraction)}


def _effects(
    scene: Scene, trial: Trial, option: Option, stops: Container[Address]
) -> dict[Address, Scalar]:
    """The cells that change, as far as any of `stops` that stays a number."""
    calculator, formulas = trial.calculator, trial.wiring.book.formulas
    changed: dict[Address, Scalar] = {}
    waiting, seen = [(0, option.cell)], {option.cell}
    with calculator.supposing() as alter:
        while waiting:
            _, cell = heapq.heappop(waiting)
            content = option.content if cell == option.cell else formulas[cell]
            before = calculator.result(cell).value
            value = calculator.as_if(cell, content) if isinstance(content, Formula) else content
            if value == before:
                continue
            alter(cell, value)
            changed[cell] = value
            if not (cell in stops and isinstance(value, Fraction)):
                for user in scene.users[cell]:
                    if user not in seen and not _is_sound_sum_over(option, user, scene):
                        seen.add(user)
                        heapq.heappush(waiting, (scene.order[user], user))
    return changed


def _is_sound_sum_over(option: Option, user: Address, scene: Scene) -> bool:
    """Many sums read a whole column of labels, and those that are sound need not be done again."""
    if not isinstance(option.content, str) or user not in scene.sound:
        return False
    column = (cell for cell in scene.reads[user] if _in_one_column(cell, option.cell))
    return next(islice(column, _LONG_SUM, None), None) is not None


def _in_one_column(first: Address, second: Address) -> bool:
    return first.column == second.column and first.sheet == second.sheet


def _options(
    suspects: Sequence[Address], first: Collection[Address], scene: Scene, trial: Trial
) -> Iterator[Option]:
    """Some of each kind in turn. `first` are the cells where things first go wrong."""
    near = _near(first, scene)
    strays = sorted(scene.strays(), key=lambda cell: len(scene.reads[cell]))  # the cheapest first
    beyond = _behind(first, scene, ())
    kinds = (
        _other_formulas(near, scene),
        _other_formulas((cell for cell in strays if cell not in near), scene),
        _other_formulas((cell for cell in beyond if cell not in near), scene),
        _other_kinds(suspects, trial),
        _other_positions(suspects, scene, trial),
        _other_labels(suspects, scene),
    )
    return (option for some in zip_longest(*kinds) for option in some if option)


def _other_formulas(cells: Iterable[Address], scene: Scene) -> Iterator[Option]:
    """For those that hold a formula, or nothing."""
    book = scene.wiring.book
    for cell in cells:
        is_typed = cell in book.values and cell not in book.formulas
        if not is_typed and cell not in scene.tape.inputs:
            yield from (Option(cell, formula) for formula in alternatives(book, cell))


def _near(first: Collection[Address], scene: Scene) -> Collection[Address]:
    """These, what strays take as constant, and those upstream as far as a sound one."""
    constant = (c for cell in scene.strays() for c in scene.reads[cell] if not scene.varies(c))
    return dict.fromkeys([*first, *constant, *_behind(first, scene, scene.sound)])


def _behind(cells: Collection[Address], scene: Scene, stops: Container[Address]) -> list[Address]:
    """What these depend on, the nearest first, as far as any of `stops`."""
    found, waiting = dict.fromkeys(cells), deque(cells)
    while waiting:
        for used in scene.reads[waiting.popleft()]:
            if used not in found and used not in stops:
                waiting.append(used)
            found[used] = None
    return list(found)


def _other_kinds(suspects: Iterable[Address], trial: Trial) -> Iterator[Option]:
    """Where a formula is the first to give text or an error, and another gives a number."""
    calculator, book = trial.calculator, trial.wiring.book
    for cell in (cell for cell in suspects if cell in book.formulas):
        own = calculator.result(cell).value
        if not isinstance(own, Fraction) and getattr(own, "origin", cell) == cell:
            values = {calculator.as_if(cell, f): f for f in reversed([*alternatives(book, cell)])}
            yield from (Option(cell, f) for v, f in values.items() if isinstance(v, Fraction))


def _other_positions(suspects: Iterable[Address], scene: Scene, trial: Trial) -> Iterator[Option]:
    """Where a typed number says which column to look up."""
    cells = (c for c in suspects if scene.tape.steps_of.get(c) in scene.tape.positions)
    own = {c: v for c in cells if isinstance(v := trial.calculator.result(c).value, Fraction)}
    near = sorted({value + step for value in own.values() for step in (-1, 0, 1)})
    return (Option(cell, value) for cell in own for value in near if value != own[cell])


def _other_labels(suspects: Iterable[Address], scene: Scene) -> Iterator[Option]:
    """Each label's likeliest other before any one's second, and the rarest labels first."""
    book = scene.wiring.book
    typed = {c: book.values.get(c) for c in scene.cells if c not in book.formulas}
    labels = {cell: value for cell, value in typed.items() if isinstance(value, str)}
    counts, rows = Counter(labels.values()), []
    for cell in sorted(filter(labels.__contains__, suspects), key=lambda c: counts[labels[c]]):
        users = scene.users[cell]
        column = (text for other, text in labels.items() if _in_one_column(other, cell))
        beside = (labels[used] for user in users for used in scene.reads[user] if used in labels)
        quoted = set(_quoted_in(book, users))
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
