"""Executes a tape with NumPy, in blocks small enough to stay in the processor's cache."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .tape import Tape
from .tracing import Op

Array: TypeAlias = NDArray[np.float64]

BLOCK = 32768  # scenarios. With fewer, two threads would mostly pass the interpreter to and fro.
_FUNCTIONS: dict[int, Callable[..., object]] = {
    Op.ADD: np.add,
    Op.SUBTRACT: np.subtract,
    Op.MULTIPLY: np.multiply,
    Op.DIVIDE: np.divide,
    Op.MINIMUM: np.minimum,
    Op.MAXIMUM: np.maximum,
    Op.ABSOLUTE: lambda value, _, out: np.absolute(value, out=out),
}


def execute(tape: Tape, inputs: Sequence[Array], outputs: Array, start: int, stop: int) -> None:
    """Fills the columns of `outputs` from `start` to `stop`."""
    steps = [(_FUNCTIONS[op], left, right, target) for op, left, right, target in tape.instructions]
    constants = [np.array(value) for value in tape.constants]
    registers = aligned(tape.registers, min(BLOCK, stop - start))
    # The tape's own checks catch any NaN or overflow.
    with np.errstate(all="ignore"):
        for first in range(start, stop, BLOCK):
            last = min(first + BLOCK, stop)
            slots: list[Any] = [array[first:last] for array in inputs]
            slots += [*outputs[:, first:last], *constants, *registers[:, : last - first]]
            for function, left, right, target in steps:
                function(slots[left], slots[right], out=slots[target])


def aligned(rows: int, columns: int) -> Array:
    """An empty array whose rows start on cache lines, so that no vector store straddles two."""
    width = -(-columns // 8) * 8 + 8
    memory = np.empty(rows * width + 8)
    skip = -memory.ctypes.data % 64 // 8
    return memory[skip : skip + rows * width].reshape(rows, width)[:, :columns]
