"""Plans array work as a tape of instructions, which NumPy or Numba plays a block at a time."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...catalogue.artefacts import Program
from ..evaluation.scalar import Number, bind
from .tracing import Op, Trace, Value, Varying


class Instruction(NamedTuple):
    op: int
    left: int
    right: int
    target: int


@dataclass(frozen=True)
class Tape:
    """Instructions on slots, which are numbered: inputs, outputs, constants, then registers.

    The last two outputs say whether a scenario is valid. One is finite only if every figure that
    matters is; the other is negative if an input is out of range.
    """

    instructions: tuple[Instruction, ...]
    inputs: int
    outputs: int
    constants: tuple[float, ...]
    registers: int


def plan(
    program: Program,
    fixed: Sequence[Number],
    varying: Sequence[str],
    outputs: Sequence[str],
    probes: Sequence[int] = (),
) -> Tape:
    """The tape that gives the outputs, then the probes, when only these inputs vary."""
    trace = Trace()
    placeholders = {name: trace.input(number) for number, name in enumerate(varying)}
    arguments = (
        placeholders.get(name, value) for name, value in zip(program.inputs, fixed, strict=True)
    )
    values = bind(program, trace.operations)(*arguments)
    figures = dict(zip(program.figures, values, strict=False))

    wanted = [trace.materialise(figures[name]) for name in outputs]
    wanted += [trace.materialise(values[len(figures) + number]) for number in probes]
    quotients = (
        figures[n] for n, info in program.figures.items() if info.divisors and n in program.needed
    )
    needed = [figures[name] for name in program.results]
    finite = _finiteness(trace, [*needed, *quotients, *placeholders.values()])
    order = list(_schedule(trace, [*wanted, finite]))
    margins = {v.node: _margins(trace, program, name, v) for name, v in placeholders.items()}
    order, in_range = _with_range_checks(trace, order, margins)
    return _allocate(trace, order, len(varying), [*wanted, finite, in_range])


def _finiteness(trace: Trace, values: Iterable[Value]) -> int:
    """A node that is finite only if all these values are, and all the divisors behind them.

    NaN and infinity pass through most arithmetic, so few nodes need a check of their own: those
    that reach no checked node, or reach one only as a divisor or through a cap or floor.
    """
    wanted, fixed = set(), 0.0
    for value in values:
        parts = (value.scale, value.offset) if isinstance(value, Varying) else (value,)
        fixed += 0.0 if all(map(math.isfinite, parts)) else math.nan
        if isinstance(value, Varying):
            wanted.add(value.node)
    live, covered, checked = set(wanted), set[int](), []
    for number in reversed(range(len(trace.nodes))):
        op, left, right = trace.nodes[number]
        if number in wanted and op in (Op.MINIMUM, Op.MAXIMUM):
            wanted.update((left, right))  # it is one or the other
        elif number in wanted and number not in covered and not _is_finite_constant(trace, number):
            checked.append(number)
            covered.add(number)
        if number in live and op < Op.INPUT:
            live.update((left, right))
            if op is Op.DIVIDE:
                wanted.add(right)
            if number in covered and op < Op.MINIMUM:
                covered.update((left,) if op is Op.DIVIDE else (left, right))
    return trace.materialise(
        trace.total([*(Varying(trace, node) for node in reversed(checked)), fixed])
    )


def _is_finite_constant(trace: Trace, number: int) -> bool:
    op, which, _ = trace.nodes[number]
    return op is Op.CONSTANT and math.isfinite(trace.constants[which])


def _margins(trace: Trace, program: Program, name: str, value: Varying) -> list[int]:
    info = program.inputs[name]
    above = [] if info.low is None else [value - float(info.low)]
    below = [] if info.high is None else [float(info.high) - value]
    return [trace.materialise(margin) for margin in (*above, *below)]


def _schedule(trace: Trace, roots: Sequence[int], done: set[int] | None = None) -> Iterator[int]:
    """Depth first, so that a value is used soon after it is made and few are held at once."""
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
