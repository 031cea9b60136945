"""Turns a trace into a tape of instructions, which NumPy or Numba executes a block at a time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...catalogue.artefacts import InputInfo
from .tracing import Op, Trace, TracedValue, Value


class Instruction(NamedTuple):
    """One step of a tape: an operation, the slots that it reads, and the slot that it writes."""

    op: int
    left: int
    right: int
    target: int


@dataclass(frozen=True)
class Tape:
    """Instructions on slots, which are numbered: inputs, outputs, constants, then registers.

    The last output is negative, or NaN, for a scenario in which an input is out of range.
    """

    instructions: tuple[Instruction, ...]
    inputs: int
    outputs: int
    constants: tuple[float, ...]
    registers: int


def tape_for(
    trace: Trace,
    inputs: int,
    outputs: Sequence[Value],
    ranges: Sequence[tuple[TracedValue, InputInfo]] = (),
) -> Tape:
    """Build the tape that calculates these outputs, and checks that the inputs are in range."""
    nodes = list(map(trace.materialise, outputs))
    margins = {value.node: _margins(trace, value, info) for value, info in ranges}
    order, in_range = _with_range_checks(trace, list(_schedule(trace, [*nodes, *margins])), margins)
    return _allocate(trace, order, inputs, [*nodes, in_range])


def _margins(trace: Trace, value: TracedValue, info: InputInfo) -> list[int]:
    minus = trace.operations["minus"]
    above = [] if info.low is None else [minus(value, float(info.low))]
    below = [] if info.high is None else [minus(float(info.high), value)]
    return [trace.materialise(margin) for margin in (*above, *below)]


def _schedule(trace: Trace, roots: Sequence[int], done: set[int] | None = None) -> Iterator[int]:
    """Order the nodes depth first, so that few values have to be held at once."""
    done = set() if done is None else done
    stack = list(reversed(roots))
    while stack:
        op, left, right = trace.nodes[stack[-1]]
        waiting = [part for part in (right, left) if op < Op.INPUT and part not in done]
        if waiting:
            stack += waiting
        elif (number := stack.pop()) not in done:
            done.add(number)
            yield number


def _with_range_checks(
    trace: Trace, order: list[int], margins: dict[int, list[int]]
) -> tuple[list[int], int]:
    """Checks each input beside its first use, while it is still in the processor's cache."""
    lowest, done = trace.constant(0.0), set[int]()
    merged = list(_schedule(trace, [lowest], done))
    for number in order:
        merged += _schedule(trace, [number], done)
        for margin in margins.get(number, ()):
            lowest = trace.emit(Op.MINIMUM, lowest, margin)
            merged += _schedule(trace, [lowest], done)
    return merged, lowest


def _allocate(trace: Trace, order: list[int], inputs: int, outputs: list[int]) -> Tape:
    nodes = trace.nodes
    constants = [number for number in order if nodes[number].op is Op.CONSTANT]
    first_constant = inputs + len(outputs)
    first_register = first_constant + len(constants)
    slots = {number: nodes[number].left for number in order if nodes[number].op is Op.INPUT}
    slots |= {number: first_constant + place for place, number in enumerate(constants)}
    homes = {number: inputs + place for place, number in enumerate(outputs)}
    work = [number for number in order if number not in slots]
    uses = Counter(part for number in work for part in nodes[number][1:])

    instructions, free, registers = [], list[int](), 0
    for number in work:
        op, left, right = nodes[number]
        for part in (left, right):
            uses[part] -= 1
            if not uses[part] and slots[part] >= first_register:
                free.append(slots[part])
        if number not in homes and not free:
            free.append(first_register + registers)
            registers += 1
        slots[number] = homes[number] if number in homes else free.pop()
        instructions.append(Instruction(op, slots[left], slots[right], slots[number]))
    for target, number in enumerate(outputs, inputs):
        if slots[number] != target:  # a constant, an input or a repeat: min(x, x) copies it
            instructions.append(Instruction(Op.MINIMUM, slots[number], slots[number], target))
    values = tuple(trace.constants[nodes[number].left] for number in constants)
    return Tape(tuple(instructions), inputs, len(outputs), values, registers)
