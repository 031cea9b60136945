"""Evaluates many scenarios at once."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...catalogue.artefacts import Program
from ...datasets.inputs import Inputs, fed_to
from ...errors import InputError, UnknownNameError
from ...wording import quoted
from ..evaluation.compiled import Compiled, exact_inputs
from . import numpy_backend
from .arguments import flattened
from .numpy_backend import Array
from .plan import Executor, Plan
from .task import Task


@dataclass(frozen=True, eq=False, repr=False)
class ScenarioResults(Mapping[str, Array]):
    """The results of many scenarios, as a mapping from each figure's name to an array.

    `valid` is an array that is False for each scenario in which an input is out of range or not
    finite, or a divisor is zero. All the figures of such a scenario are NaN.
    """

    valid: NDArray[np.bool_]
    _program: Program
    _figures: Mapping[str, Array]

    def __getitem__(self, name: str) -> Array:
        figure = self._program.find(name)
        if figure not in self._figures:
            raise UnknownNameError(f"{figure} was not kept. Ask for it with `figures`.")
        return self._figures[figure]

    def __iter__(self) -> Iterator[str]:
        return iter(self._figures)

    def __len__(self) -> int:
        return len(self._figures)

    def __repr__(self) -> str:
        return f"<{len(self)} figures for {self.valid.size} scenarios, {self.valid.sum()} valid>"


def evaluate_arrays(
    model: Compiled,
    dataset: Inputs,
    scenarios: Mapping[str, ArrayLike],
    figures: Sequence[str],
    backend: str,
    threads: int | None,
) -> ScenarioResults:
    """Evaluate a model on arrays of inputs. See `CompiledModel.evaluate_arrays`."""
    dataset = fed_to(model.program, dataset)
    program = model.specialised_for(dataset).program
    names = [input_named(program, name) for name in scenarios]
    if len(set(names)) < len(names):
        raise InputError("Two of the names in the scenarios refer to the same input.")
    flat, shape = flattened(program, names, list(scenarios.values()))
    kept = dict.fromkeys(program.results)
    for pattern in figures:
        kept |= dict.fromkeys(
            program.resolver.matching(pattern, program.figures) or [program.find(pattern)]
        )
    plan = Plan(Task(program, exact_inputs(program, dataset), names, list(kept)))
    workers = threads or cores()
    values, valid = plan.run(flat, int(np.prod(shape)), executor_for(backend), workers)
    shaped = {name: row.reshape(shape) for name, row in zip(kept, values, strict=True)}
    return ScenarioResults(valid.reshape(shape), program, shaped)


def executor_for(backend: str) -> Executor:
    """Return the function that runs tapes for the named back end."""
    if backend == "numba":
        from .numba_backend import execute

        return execute
    if backend != "numpy":
        raise InputError(f"{quoted(backend)} is not a back end. Choose from numpy, numba.")
    return numpy_backend.execute


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def input_named(program: Program, name: str) -> str:
    """Resolve the name of an input, and refuse a calculated figure."""
    figure = program.as_input(program.find(name))
    if figure not in program.inputs:
        raise InputError(
            f"{figure} is calculated, so it cannot be varied until it is given a value."
        )
    return figure
