"""Evaluates many scenarios a batch at a time, and sums up how the discounts spread."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...catalogue.artefacts import Cell
from ...datasets.inputs import Inputs
from ...engine.arrays.numpy_backend import Array
from ...engine.arrays.plan import Executor, Plan
from ...engine.arrays.task import Task
from ...engine.evaluation.compiled import Compiled
from ...engine.evaluation.figures import Evaluation
from ...errors import InputError
from .batches import Batch, Scenarios
from .quantiles import samples

T = TypeVar("T")
Job = TypeVar("Job")

QUANTILES = (0.0, 0.05, 0.25, 0.5, 0.75, 0.95, 1.0)
_MOST_REPORTED = 3
_MOST_SORTED = 2  # discounts at once, since each is then whole in memory


class Evaluated(NamedTuple):
    """One batch of scenarios with their results. `first` is its first scenario's number."""

    first: int
    inputs: Array
    discounts: Array
    valid: NDArray[np.bool_]


@dataclass(frozen=True)
class Spread:
    """The distribution of one discount over a sweep.

    `cap_binds` is the share of valid scenarios in which the cap acts, if there is a cap.
    """

    cell: Cell
    unit: str
    mean: float
    quantiles: tuple[float, ...]
    cap_binds: float | None


@dataclass(frozen=True)
class Summary:
    """The result of a sweep.

    `reasons` explains the first few invalid scenarios.
    """

    scenarios: int
    invalid: int
    reasons: list[str]
    spreads: list[Spread]


def summary_of(
    model: Compiled,
    dataset: Inputs,
    scenarios: Scenarios,
    execute: Executor,
    threads: int,
    each_batch: Callable[[Evaluated], None],
) -> Summary:
    """Evaluate all the scenarios, and summarise the spread of each discount.

    The quantiles are exact. Memory holds a few batches, and then two discounts at a time.
    """
    program = model.program
    caps = {program.cell_of(p.caps): number for number, p in enumerate(program.probes) if p.caps}
    fixed = model.input_values(dataset, exact=True)
    plan = Plan(Task(program, fixed, scenarios.inputs, program.results, list(caps.values())))
    kept = len(program.results)

    def work(batch: Batch) -> tuple[Array, Array, NDArray[np.bool_], NDArray[np.int64]]:
        inputs = batch()
        outputs, valid = plan.run(list(inputs), inputs.shape[1], execute)
        return inputs, outputs[:kept], valid, (outputs[kept:] < 0).sum(axis=1)

    done = invalid = 0
    capped, reasons = np.zeros(len(caps), np.int64), list[str]()
    with samples(kept, scenarios.count) as stores:
        for inputs, discounts, valid, hits in _in_order(work, scenarios.batches(), threads):
            failed = np.flatnonzero(~valid)
            for place in failed[: _MOST_REPORTED - len(reasons)]:
                changes = dict(zip(scenarios.inputs, inputs[:, place].tolist(), strict=True))
                reasons.append(
                    f"scenario {done + place + 1}: {_why_invalid(model, dataset, changes)}"
                )
            for store, row in zip(stores, discounts, strict=True):
                store.add(row[valid] if len(failed) else row)
            each_batch(Evaluated(done + 1, inputs, discounts, valid))
            done, invalid, capped = done + len(valid), invalid + len(failed), capped + hits
        if done == invalid:
            return Summary(done, invalid, reasons, [])
        shares = dict(zip(caps, (capped / (done - invalid)).tolist(), strict=True))
        at_once = min(threads, _MOST_SORTED)
        figures = _in_order(lambda store: store.summed_up(QUANTILES), iter(stores), at_once)
        spreads = [
            Spread(cell, program.units[cell], mean, quantiles, shares.get(cell))
            for cell, (mean, quantiles) in zip(program.cells, figures, strict=True)
        ]
    return Summary(done, invalid, reasons, spreads)


def _in_order(work: Callable[[Job], T], batches: Iterator[Job], threads: int) -> Iterator[T]:
    """Work like `Executor.map`, but never get more than a few batches ahead of the reader."""
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[T]] = deque()
        for batch in batches:
            waiting.append(pool.submit(work, batch))
            if len(waiting) > threads:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


def _why_invalid(model: Compiled, dataset: Inputs, changes: dict[str, float]) -> str:
    if unread := [name for name, value in changes.items() if math.isnan(value)]:
        return f"{unread[0]} has no valid value."
    try:
        Evaluation.of(model, dataset.with_inputs(changes))
    except InputError as error:
        return error.problems[0].removeprefix(f"{dataset.source}: ")
    return "an input is out of this method's range."
