"""Executes a tape with Numba, as one machine-code kernel that is compiled once and cached.

NumPy makes a pass over a block for every instruction. Here a run of instructions shares one pass,
with its values in vector registers. The whole tape in one pass is slower, since it reads hundreds
of arrays at once. The loops are emitted as LLVM vector code: Numba's own vectoriser gives up when
so many arrays might overlap.
"""

import hashlib
import json
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from ...errors import needs_extra
from ..compiling import cache
from . import numpy_backend
from .numpy_backend import Array, aligned
from .tape import Instruction, Tape
from .tracing import Op

with needs_extra("fast"):
    import numba
    from llvmlite import ir
    from numba.core import cgutils
    from numba.extending import intrinsic

BLOCK = 256  # scenarios, few enough for the registers to stay in the fastest caches
_LANES = 8
_RUN = 32  # instructions in one pass

_compiling = threading.Lock()


def execute(tape: Tape, inputs: Sequence[Array], outputs: Array, start: int, stop: int) -> None:
    """Fills the columns of `outputs` from `start` to `stop`."""
    with _compiling:
        kernel = _kernel(tape.instructions, tape.inputs, tape.inputs + tape.outputs)
    scratch = aligned(len(tape.constants) + tape.registers, BLOCK)
    scratch[: len(tape.constants)] = np.array(tape.constants)[:, None]
    # The rows are contiguous, and this frame keeps them alive while the kernel has their addresses.
    addresses = np.array([row.ctypes.data for row in (*inputs, *outputs, *scratch)], np.int64)
    whole = stop - (stop - start) % _LANES
    kernel(addresses.ctypes.data, start, whole)
    if whole < stop:
        numpy_backend.execute(tape, inputs, outputs, whole, stop)


@lru_cache(maxsize=32)
def _kernel(instructions: tuple[Instruction, ...], inputs: int, moving: int) -> Callable[..., None]:
    """Compile a tape's instructions to machine code.

    The first `moving` slots advance with the block; the others are reused for every block.
    """
    plan = json.dumps([inputs, moving, instructions])

    def kernel(addresses: int, start: int, stop: int) -> None:
        for first in range(start, stop, BLOCK):
            _execute_block(plan, addresses, first, min(BLOCK, stop - first) // _LANES)

    # With a file for each tape, two processes cannot overwrite each other's kernels.
    kernel.__qualname__ = f"kernel_{hashlib.sha256(plan.encode()).hexdigest()[:32]}"
    usual = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(cache.folder() / "numba")
        return _through_the_cache(kernel)
    finally:
        numba.config.CACHE_DIR = usual


def _through_the_cache(kernel: Callable[..., None]) -> Callable[..., None]:
    def compiled(*, cached: bool) -> Callable[..., None]:
        signature = "void(int64, int64, int64)"
        function: Callable[..., None] = numba.njit(signature, nogil=True, cache=cached)(kernel)
        return function

    for _ in range(2):
        try:
            cache.folder().mkdir(mode=0o700, parents=True, exist_ok=True)
            return compiled(cached=True)
        except Exception:  # the entry is damaged or cannot be written; any other fault will recur
            with suppress(OSError):
                for path in cache.folder().glob(f"numba/**/*{kernel.__qualname__}*"):
                    path.unlink()
    return compiled(cached=False)


def _typed_block(context: Any, plan: Any, addresses: Any, first: Any, vectors: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        inputs, moving, tape = json.loads(plan.literal_value)
        for start in range(0, len(tape), _RUN):
            kept = {*range(moving), *_read_before_written(tape[start + _RUN :])}
            _emit_pass(builder, tape[start : start + _RUN], inputs, moving, kept, *arguments[1:])
        return target.get_dummy_value()

    return numba.void(plan, addresses, first, vectors), generate


_execute_block = intrinsic(prefer_literal=True)(_typed_block)


def _read_before_written(instructions: Sequence[Instruction]) -> set[int]:
    live: set[int] = set()
    for _, left, right, target in reversed(instructions):
        live.discard(target)
        live.update((left, right))
    return live


def _emit_pass(
    builder: Any,
    run: Sequence[Instruction],
    inputs: int,
    moving: int,
    kept: set[int],
    addresses: Any,
    first: Any,
    vectors: Any,
) -> None:
    """Generate one loop over a block. Only the slots in `kept` are written back to memory."""
    word, small = ir.IntType(64), ir.IntType(32)
    pointer = ir.VectorType(ir.DoubleType(), _LANES).as_pointer()
    fetch_type = ir.FunctionType(ir.VoidType(), [pointer, small, small, small])
    prefetch = cgutils.get_or_insert_function(builder.module, fetch_type, "llvm.prefetch.p0")
    table, rows = builder.inttoptr(addresses, word.as_pointer()), {}
    for slot in sorted({slot for _, *slots in run for slot in slots}):
        address = builder.load(builder.gep(table, [word(slot)]))
        if slot < moving:
            address = builder.add(address, builder.mul(first, word(8)))
        rows[slot] = builder.inttoptr(address, pointer)

    with cgutils.for_range(builder, vectors) as loop:
        held: dict[int, Any] = {}
        for op, left, right, target in run:
            for slot in sorted({left, right} - held.keys()):
                place = builder.gep(rows[slot], [loop.index])
                held[slot] = builder.load(place, align=8)
                if slot < inputs:  # ask now for the same place in the next block
                    ahead = builder.gep(place, [word(BLOCK // _LANES)])
                    builder.call(prefetch, [ahead, small(0), small(2), small(1)])
            held[target] = _emit_operation(builder, Op(op), held[left], held[right])
        for slot in sorted(kept.intersection(target for *_, target in run)):
            builder.store(held[slot], builder.gep(rows[slot], [loop.index]), align=8)


def _emit_operation(builder: Any, op: Op, left: Any, right: Any) -> Any:
    if op < Op.MINIMUM:
        return (builder.fadd, builder.fsub, builder.fmul, builder.fdiv)[op](left, right)
    if op is Op.ABSOLUTE:
        kind = ir.FunctionType(left.type, [left.type])
        absolute = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fabs.v{_LANES}f64")
        return builder.call(absolute, [left])
    wins = builder.fcmp_ordered("<" if op is Op.MINIMUM else ">", left, right)
    is_nan = builder.fcmp_unordered("uno", left, left)  # NaN passes through, as in NumPy
    return builder.select(builder.or_(wins, is_nan), left, right)
