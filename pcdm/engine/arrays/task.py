"""What an array run is asked for, and the part of the answer that is the same in every scenario."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ...catalogue.artefacts import Program
from ..evaluation.scalar import EXACT, Number, is_finite, nearest_float, run
from .identities import always_zero


class Task:
    """A request to find some figures, and the signs of some probes, as some inputs vary.

    `inputs` has the exact value of each of the program's inputs, and `varying` names those that
    vary. `outputs` and `results` hold positions among the program's outputs. `constants` has the
    outputs that need no array, because they are fixed or never have a value.

    A yes-or-no input that is presumed from a varying figure varies too. Each such input comes last
    in `varying`, and `presuming` has a task that finds its figure.
    """

    def __init__(
        self,
        program: Program,
        inputs: Sequence[Number],
        varying: Sequence[str],
        figures: Sequence[str],
        probes: Sequence[int] = (),
    ) -> None:
        self.presuming = _presuming(program, inputs, varying)
        varying = [*varying, *self.presuming]
        self.program, self.varying, positions = program, varying, program.positions
        self.results = [positions[name] for name in program.results]
        self.outputs = [positions[name] for name in figures] + [len(positions) + n for n in probes]

        given = dict(zip(program.inputs, inputs, strict=True)) | dict.fromkeys(varying, math.nan)
        exact, moving = run(program, list(given.values()), EXACT), program.downstream(varying)
        fixed = {name: exact[at] for name, at in positions.items() if name not in moving}
        self._fixed = list(map(fixed.get, positions))

        undefined = program.downstream(n for n, value in fixed.items() if not is_finite(value))
        self.constants = {at: self.as_output(at, v) for at, v in enumerate(exact) if is_finite(v)}
        self.constants |= {positions[name]: math.nan for name in undefined | program.unsettled}
        if probes:
            zero = always_zero(program, self.arguments, len(varying))
            self.constants = dict.fromkeys(filter(self.is_probe, zero), 0.0) | self.constants
        self.is_never_valid = any(math.isnan(self.constants.get(at, 0)) for at in self.results)

    def arguments(
        self, varying: Iterable[Any], convert: Callable[[Number], Any] = lambda exact: exact
    ) -> list[Any]:
        """Return the program's arguments: the varying values, and the fixed ones converted."""
        arguments = [None if value is None else convert(value) for value in self._fixed]
        for name, value in zip(self.varying, varying, strict=True):
            arguments[self.program.positions[name]] = value
        return arguments

    def is_probe(self, position: int) -> bool:
        """Return whether a position is that of a probe, and not of a figure."""
        return position >= len(self.program.figures)

    def as_output(self, position: int, exact: Number) -> float:
        """Convert an exact figure to a float, or a probe to its sign. No value gives NaN."""
        if self.is_probe(position) and is_finite(exact):
            return float((exact > 0) - (exact < 0))
        value = nearest_float(exact)
        return value if math.isfinite(value) else math.nan


def _presuming(
    program: Program, inputs: Sequence[Number], varying: Sequence[str]
) -> dict[str, Task]:
    tasks = {}
    for name, _ in program.presumed:
        figure = program.inputs[name].presumed_from
        behind = frozenset(program.upstream([figure]))
        own = [each for each in varying if each in behind]
        if own and name in program.needed and name not in varying:
            alone = replace(program, results=(figure,), needed=behind, presumed=())
            tasks[name] = Task(alone, inputs, own, [figure])
    return tasks
