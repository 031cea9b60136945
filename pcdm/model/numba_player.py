"""Plays a tape with Numba. The one kernel serves every model, so it is compiled once and cached."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..errors import needs_extra
from .numpy_player import Array, aligned
from .tape import Tape
from .tracing import Op

with needs_extra("fast"):
    import numba
    from numba.extending import intrinsic

BLOCK = 1024


def play(tape: Tape, inputs: Sequence[Array], outputs: Array, start: int, stop: int) -> None:
    """Fills the columns of `outputs` from `start` to `stop`."""
    scratch = aligned(len(tape.constants) + tape.registers, BLOCK)
    scratch[: len(tape.constants)] = np.array(tape.constants)[:, None]
    # Passing addresses spares the kernel from counting references at every instruction. The rows
    # are contiguous, and stay alive in this frame until it returns.
    addresses = np.array([row.ctypes.data for row in (*inputs, *outputs, *scratch)], np.intp)
    instructions = np.array(tape.instructions, np.intp)
    _kernel(instructions, addresses, tape.inputs + tape.outputs, start, stop)


def _pointer_to(context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return numba.types.CPointer(numba.float64)(address), generate


_pointer = intrinsic(_pointer_to)


def _play_blocks(instructions: Any, addresses: Any, moving: int, start: int, stop: int) -> None:
    """The first `moving` slots advance with the block; the others are reused for every block."""
    for first in range(start, stop, BLOCK):
        size = min(BLOCK, stop - first)
        for step in range(len(instructions)):
            op, left, right, target = instructions[step]
            a = _pointer(addresses[left] + (8 * first if left < moving else 0))
            b = _pointer(addresses[right] + (8 * first if right < moving else 0))
            out = _pointer(addresses[target] + (8 * first if target < moving else 0))
            if op == Op.ADD.value:
                for i in range(size):
                    out[i] = a[i] + b[i]
            elif op == Op.SUBTRACT.value:
                for i in range(size):
                    out[i] = a[i] - b[i]
            elif op == Op.MULTIPLY.value:
                for i in range(size):
                    out[i] = a[i] * b[i]
            elif op == Op.DIVIDE.value:
                for i in range(size):
                    out[i] = a[i] / b[i]
            elif op == Op.MINIMUM.value:
                for i in range(size):
                    out[i] = np.minimum(a[i], b[i])
            else:
                for i in range(size):
                    out[i] = np.maximum(a[i], b[i])


def _compiled(cache: bool) -> Callable[..., None]:
    kernel: Callable[..., None] = numba.njit(
        _play_blocks, nogil=True, error_model="numpy", cache=cache
    )
    return kernel


try:
    _kernel = _compiled(cache=True)
except RuntimeError:  # Numba has nowhere to write
    _kernel = _compiled(cache=False)
