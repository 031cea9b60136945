"""Scenarios, made a batch at a time so that any number of them fits in memory."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ...engine.arrays.numpy_backend import Array

# Makes one batch of scenarios, with a row for each varying input. It may run on any thread.
Batch: TypeAlias = Callable[[], Array]

BATCH = 16384


@dataclass(frozen=True)
class Scenarios:
    """A source of scenarios, which yields them in batches.

    `extremes` are values of the inputs that would show a slip of scale, if there is one.
    """

    inputs: Sequence[str]
    count: int
    description: str
    batches: Callable[[], Iterator[Batch]]
    extremes: Sequence[Mapping[str, float]] = ()
    notes: Sequence[str] = ()
