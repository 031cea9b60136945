"""Where a sweep's scenarios come from: random draws or a grid."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays.batches import BATCH, Scenarios
from ..arrays.numpy_player import Array, aligned
from ..artefacts import Program
from ..datasets.inputs import Inputs
from ..datasets.numbers import parse
from ..errors import InputError, within
from ..names import matching, suggestion
from ..wording import quoted

_ROWS_DRAWN = 8
MOST_SCENARIOS = 10**9


@dataclass(frozen=True)
class _Span:
    low: float
    high: float
    points: int | None = None


def from_options(
    options: Sequence[str], dataset: Inputs, program: Program, count: int | None, seed: int
) -> Scenarios:
    """Reads `PATTERN=5%`, `PATTERN=LOW:HIGH` and `PATTERN=LOW:HIGH:POINTS`. The last wins."""
    spans: dict[str, _Span] = {}
    problems: list[str] = []
    given = [name for name in program.inputs if name in dataset.values or name in program.required]
    for option in options:
        try:
            with within(f"--vary {quoted(option)}"):
                pattern, _, amount = option.rpartition("=")
                if not pattern:
                    raise InputError(
                        "write PATTERN=5%, PATTERN=LOW:HIGH or PATTERN=LOW:HIGH:POINTS."
                    )
                if not (names := matching(pattern, given)):
                    choices = [*(info.name for info in program.inputs.values()), *given]
                    hint = suggestion(pattern, choices)
                    if matching(pattern, program.figures.keys() - program.inputs.keys()):
                        hint = " To vary a calculated figure, first give it a value with --set."
                    raise InputError(f"no input matches.{hint}")
                spans |= {name: _span(amount, name, dataset, program) for name in names}
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    on_grid = [span.points is not None for span in spans.values()]
    if any(on_grid) and (not all(on_grid) or count is not None):
        raise InputError("A grid needs LOW:HIGH:POINTS in every --vary, and takes no -n.")
    made = _grid(spans) if any(on_grid) else _random(spans, dataset, count or 10_000, seed)
    return replace(made, extremes=[{n: max(-s.low, s.high) for n, s in spans.items()}])


def _span(amount: str, name: str, dataset: Inputs, program: Program) -> _Span:
    if ":" not in amount:
        size, unit = parse(amount.removeprefix("±"))
        if unit != "%" or not 0 <= size <= 10**6:
            raise InputError("give a percentage such as 5%, or a range LOW:HIGH.")
        info, centre = program.inputs[name], dataset[name]
        reach = abs(centre) * float(size) / 100
        low, high = centre - reach, centre + reach
        return _Span(
            low if info.low is None else max(low, info.low),
            high if info.high is None else min(high, info.high),
        )
    low_text, high_text, *rest = amount.split(":")
    low, high = (dataset.with_inputs({name: text})[name] for text in (low_text, high_text))
    if low > high:
        raise InputError("LOW is above HIGH.")
    if rest and (len(rest) > 1 or not re.fullmatch(r"[1-9][0-9]{0,8}", rest[0].strip())):
        raise InputError("POINTS must be a whole number, 1 or more.")
    return _Span(low, high, int(rest[0]) if rest else None)


def _random(spans: dict[str, _Span], dataset: Inputs, count: int, seed: int) -> Scenarios:
    moving = {
        name: span
        for name, span in spans.items()
        if span.low != span.high or span.low != dataset[name]
    }

    low, high = (np.array([[getattr(s, end)] for s in moving.values()]) for end in ("low", "high"))
    width = high - low

    def draw(start: int) -> Array:
        # Each batch has a stream of its own, so no result depends on which thread drew it.
        generator = np.random.Generator(np.random.SFC64([seed, start // BATCH]))
        values = np.empty((len(moving), min(BATCH, count - start)))
        # A few rows at a time: enough to let another thread get on, and few enough to stay cached.
        for first in range(0, len(values), _ROWS_DRAWN):
            rows = slice(first, first + _ROWS_DRAWN)
            part = generator.random(out=values[rows])
            part *= width[rows]
            part += low[rows]
            if (width[rows] + low[rows] > high[rows]).any():  # rounding could leave the range
                np.minimum(part, high[rows], out=part)
        return values

    nil = f" ({len(spans) - len(moving)} more cannot move)" if len(moving) < len(spans) else ""
    description = f"uniform draws of {len(moving)} inputs{nil}, seed {seed}"
    return _in_batches(list(moving), count, description, draw)


def _grid(spans: dict[str, _Span]) -> Scenarios:
    sizes = [span.points or 1 for span in spans.values()]
    count = math.prod(sizes)

    def take(start: int) -> Array:
        numbers = np.arange(start, min(start + BATCH, count))
        values, stride = aligned(len(spans), len(numbers)), count
        for row, span, size in zip(values, spans.values(), sizes, strict=True):
            stride //= size
            along = numbers // stride % size / max(size - 1, 1)
            row[:] = np.clip(span.low * (1 - along) + span.high * along, span.low, span.high)
        return values

    return _in_batches(list(spans), count, f"a grid of {' × '.join(map(str, sizes))} points", take)


def _in_batches(
    inputs: list[str], count: int, description: str, make: Callable[[int], Array]
) -> Scenarios:
    if count > MOST_SCENARIOS:
        raise InputError(f"That is over the limit of {MOST_SCENARIOS:,} scenarios.")
    return Scenarios(
        inputs, count, description, lambda: (partial(make, n) for n in range(0, count, BATCH))
    )
