"""Where a sweep's scenarios come from: random draws or a grid."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...catalogue.artefacts import Program
from ...datasets.inputs import Inputs
from ...datasets.vary_option import Varied, varied
from ...engine.arrays.numpy_backend import Array, aligned
from ...errors import InputError
from ...wording import plural
from .batches import BATCH, Scenarios

_ROWS_DRAWN = 8
_USUAL_COUNT = 10_000
MOST_SCENARIOS = 10**9


def from_options(
    options: Sequence[str], dataset: Inputs, program: Program, count: int | None, seed: int
) -> Scenarios:
    """Make random scenarios, or a grid of them, from the --vary options."""
    spans = varied(options, dataset, program)
    on_grid = [span.points is not None for span in spans.values()]
    if any(on_grid) and (not all(on_grid) or count is not None):
        raise InputError("A grid needs LOW:HIGH:POINTS in every --vary, and takes no -n.")
    made = _grid(spans) if any(on_grid) else _random(spans, dataset, count or _USUAL_COUNT, seed)
    largest = {name: max(map(abs, _ends(span))) for name, span in spans.items()}
    return replace(made, extremes=[largest])


def _ends(span: Varied) -> tuple[float, float]:
    return float(span.interval.least), float(span.interval.most)


def _random(spans: dict[str, Varied], dataset: Inputs, count: int, seed: int) -> Scenarios:
    ends = {name: _ends(span) for name, span in spans.items()}
    moving = {
        name: (low, high)
        for name, (low, high) in ends.items()
        if low != high or low != dataset[name]
    }
    low = np.array([[low] for low, _ in moving.values()])
    high = np.array([[high] for _, high in moving.values()])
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
    description = f"uniform draws of {len(moving)} {plural(len(moving), 'input')}{nil}, seed {seed}"
    return _in_batches(list(moving), count, description, draw)


def _grid(spans: dict[str, Varied]) -> Scenarios:
    sizes = [span.points or 1 for span in spans.values()]
    count = math.prod(sizes)

    def take(start: int) -> Array:
        numbers = np.arange(start, min(start + BATCH, count))
        values, stride = aligned(len(spans), len(numbers)), count
        for row, span, size in zip(values, spans.values(), sizes, strict=True):
            stride //= size
            along = numbers // stride % size / max(size - 1, 1)
            low, high = _ends(span)
            row[:] = np.clip(low * (1 - along) + high * along, low, high)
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
