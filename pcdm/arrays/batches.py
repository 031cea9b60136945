"""Scenarios, made a batch at a time so that any number of them fits in memory."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from .numpy_player import Array

# Makes one batch of scenarios, with a row for each varying input. It may run on any thread.
Batch: TypeAlias = Callable[[], Array]

BATCH = 16384


@dataclass(frozen=True)
class Scenarios:
    inputs: Sequence[str]
    count: int
    description: str
    batches: Callable[[], Iterator[Batch]]
