"""Traces a task into a tape, with or without the check on each scenario's rounding.

Either tape gives the task's outputs and then two more. The first is negative if every error is
within its limit, and the second is not negative if every input is in range.
"""

from functools import partial, reduce
from typing import Any

from ..evaluation.rounding import TINY, TOLERANCE, Division, magnitude_of, on_magnitudes, recording
from ..evaluation.scalar import function_of, nearest_float
from .caps import Gap, of_caps
from .tape import Tape, tape_for
from .task import Task
from .tracing import Op, Trace, TracedValue, Value

_WITHIN_LIMITS = -1.0


def unchecked_tape(task: Task) -> Tape:
    """Build a tape with no check on rounding, for inputs whose errors are already bounded."""
    trace = Trace()
    inputs = list(map(trace.input, range(len(task.varying))))
    values = function_of(task.program, trace.operations)(*task.arguments(inputs, nearest_float))
    return tape_for(trace, len(inputs), [*_outputs(task, values), _WITHIN_LIMITS])


def checked_tape(task: Task) -> Tape:
    """Build a tape that also bounds its own rounding errors.

    The program is traced twice, for values and for magnitudes: see `evaluation/rounding.py`.
    """
    program, trace, divisions = task.program, Trace(), list[Division]()
    operations = trace.operations
    inputs = list(map(trace.input, range(len(task.varying))))
    ranges = [(x, program.inputs[name]) for x, name in zip(inputs, task.varying, strict=True)]
    gaps: list[Gap] = []

    def cap(left: Value, right: Value) -> Any:
        gaps.append((gap := operations["minus"](left, right), gap))
        return operations["lowest"](left, right)

    first_run = function_of(program, {**recording(operations, divisions), "lowest": cap})
    values = first_run(*task.arguments(inputs, nearest_float))
    # An input that cannot be negative is its own magnitude, so the two runs share much of the tape.
    sizes = (x if info.low is not None and info.low >= 0 else abs(x) for x, info in ranges)
    second_run = on_magnitudes(program, operations, partial(_times, trace), divisions)
    second_run = {**second_run, "lowest": of_caps(program, operations, gaps)}
    magnitudes = function_of(program, second_run)(*task.arguments(sizes, magnitude_of))

    excesses: list[Value] = [_WITHIN_LIMITS]
    for position in dict.fromkeys([*task.outputs, *task.results]):
        if position in task.constants:
            continue
        size = abs(values[position])
        # Adding the size makes the excess NaN if the value has overflowed.
        magnitude = trace.total([magnitudes[position], size])
        error, limit = trace.times(magnitude, program.error_factors[position]), size
        if not task.is_probe(position):
            limit = trace.times(operations["highest"](size, 1.0), TOLERANCE)
        excesses.append(operations["minus"](error, limit))
    for name, value in zip(task.varying, inputs, strict=True):
        if name not in program.needed:  # it must still be a number
            excesses.append(trace.total([_times(trace, value, 0.0), _WITHIN_LIMITS]))
    worst = reduce(operations["highest"], excesses)
    return tape_for(trace, len(inputs), [*_outputs(task, values), worst], ranges)


def _outputs(task: Task, values: list[Any]) -> list[Value]:
    return [task.constants.get(position, values[position]) for position in task.outputs]


def _times(trace: Trace, left: Value, right: Value) -> Value:
    """The product of two magnitudes. A factor of zero must not hide one that is not finite."""
    for zero, other in ((left, right), (right, left)):
        if zero == 0 and isinstance(other, TracedValue):
            node = trace.emit(Op.MULTIPLY, other.node, trace.constant(0.0))
            return TracedValue(trace, node, offset=0.0 * other.offset)
    return trace.total([trace.times(left, right), TINY])
