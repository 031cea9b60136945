"""Evaluates many scenarios a batch at a time, and sums up how the discounts spread."""

import math
import tempfile
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from typing import IO, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..arrays.batches import Batch, Scenarios
from ..arrays.evaluate import Player, run_tape
from ..arrays.numpy_player import Array
from ..arrays.tape import plan
from ..artefacts import Cell, cell_of
from ..datasets.inputs import Inputs
from ..errors import InputError
from ..evaluation.compiled import Compiled
from ..evaluation.figures import Evaluation

T = TypeVar("T")

QUANTILES = (0.0, 0.05, 0.25, 0.5, 0.75, 0.95, 1.0)
_CAP = "cap-binds"
_BYTES_HELD = 2**23  # of each discount's values; the rest wait in a temporary file
_MOST_REPORTED = 3


class Evaluated(NamedTuple):
    """One batch. `first` numbers its first scenario, counting from 1."""

    first: int
    inputs: Array
    discounts: Array
    valid: NDArray[np.bool_]


@dataclass(frozen=True)
class Spread:
    """`cap_binds` is the share of valid scenarios in which the cap acts, if there is a cap."""

    cell: Cell
    mean: float
    quantiles: tuple[float, ...]
    cap_binds: float | None


@dataclass(frozen=True)
class Summary:
    """`reasons` explains the first few invalid scenarios."""

    scenarios: int
    invalid: int
    reasons: list[str]
    spreads: list[Spread]


def sweep(
    model: Compiled,
    dataset: Inputs,
    scenarios: Scenarios,
    play: Player,
    threads: int,
    each_batch: Callable[[Evaluated], None],
) -> Summary:
    """The quantiles are exact. Memory holds a few batches, and then one discount at a time."""
    program = model.program
    caps = {
        cell_of(p.labels): number for number, p in enumerate(program.probes) if p.caution == _CAP
    }
    tape = plan(
        program, model.input_values(dataset), scenarios.inputs, program.results, list(caps.values())
    )
    kept = len(program.results)

    def work(batch: Batch) -> tuple[Array, Array, NDArray[np.bool_], NDArray[np.int64]]:
        inputs = batch()
        outputs, valid = run_tape(tape, list(inputs), inputs.shape[1], play)
        return inputs, outputs[:kept], valid, (outputs[kept:] < 0).sum(axis=1)

    done = invalid = 0
    capped, reasons = np.zeros(len(caps), np.int64), list[str]()
    with ExitStack() as stack:
        stores = [
            stack.enter_context(tempfile.SpooledTemporaryFile(_BYTES_HELD)) for _ in range(kept)
        ]
        for inputs, discounts, valid, hits in _in_order(work, scenarios.batches(), threads):
            failed = np.flatnonzero(~valid)
            for place in failed[: _MOST_REPORTED - len(reasons)]:
                changes = dict(zip(scenarios.inputs, inputs[:, place].tolist(), strict=True))
                reasons.append(
                    f"scenario {done + place + 1}: {_why_invalid(model, dataset, changes)}"
                )
            for store, row in zip(stores, discounts, strict=True):
                _keep(store, row[valid] if len(failed) else row)
            each_batch(Evaluated(done + 1, inputs, discounts, valid))
            done, invalid, capped = done + len(valid), invalid + len(failed), capped + hits
        good = done - invalid
        shares = dict(zip(caps, (capped / max(good, 1)).tolist(), strict=True))
        spreads = [
            _spread(c, store, shares.get(c))
            for c, store in zip(program.cells, stores, strict=True)
            if good
        ]
    return Summary(done, invalid, reasons, spreads)


def _in_order(work: Callable[[Batch], T], batches: Iterator[Batch], threads: int) -> Iterator[T]:
    """Like `Executor.map`, but never more than a few batches ahead of the reader."""
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[T]] = deque()
        for batch in batches:
            waiting.append(pool.submit(work, batch))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


def _keep(store: IO[bytes], values: Array) -> None:
    try:
        store.write(values.data)
    except OSError as error:
        raise InputError(
            f"{tempfile.gettempdir()}: cannot hold the sweep's results: {error.strerror}."
        ) from None


def _spread(cell: Cell, store: IO[bytes], cap_binds: float | None) -> Spread:
    store.seek(0)
    values = np.frombuffer(store.read())
    store.close()
    return Spread(
        cell, float(values.mean()), tuple(np.quantile(values, QUANTILES).tolist()), cap_binds
    )


def _why_invalid(model: Compiled, dataset: Inputs, changes: dict[str, float]) -> str:
    if unread := [name for name, value in changes.items() if math.isnan(value)]:
        return f"{unread[0]} has no valid value."
    try:
        Evaluation.of(model, dataset.with_inputs(changes))
    except InputError as error:
        return error.problems[0].removeprefix(f"{dataset.source}: ")
    return "a divisor is within rounding of zero, or a figure overflows."
