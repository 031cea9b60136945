"""Where a sweep's scenarios come from: random draws or a grid."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays.numpy_player import Array, aligned
from ..artefacts import Program
from ..datasets.inputs import Inputs
from ..datasets.vary_option import varied
from ..errors import InputError
from .batches import BATCH, Scenarios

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
    spans = {
        name: _Span(float(low), float(high), points)
        for name, (low, high, points) in varied(options, dataset, program).items()
    }
    on_grid = [span.points is not None for span in spans.values()]
    if any(on_grid) and (not all(on_grid) or count is not None):
        raise InputError("A grid needs LOW:HIGH:POINTS in every --vary, and takes no -n.")
    made = _grid(spans) if any(on_grid) else _random(spans, dataset, count or 10_000, seed)
    return replace(made, extremes=[{n: max(-s.low, s.high) for n, s in spans.items()}])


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
