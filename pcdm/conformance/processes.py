"""Starts the user's program as a shell would find it, and ends it with all that it has started."""

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, TypeAlias

from ..errors import InputError
from ..wording import quoted

Process: TypeAlias = subprocess.Popen[bytes]

_GRACE = 1  # seconds
_READ_BY_CMD = set('&|<>^%!"\n')


@contextmanager
def started(
    command: Sequence[str], stdin: IO[bytes], stdout: IO[bytes], stderr: IO[bytes]
) -> Iterator[Process]:
    """Start a program, and end it when the block is left."""
    # Windows itself would pass over an active virtual environment, and would not find npx.cmd.
    program = shutil.which(command[0]) or command[0]
    if program.lower().endswith((".bat", ".cmd")) and _READ_BY_CMD & set("".join(command[1:])):
        raise InputError(
            f'{quoted(program)} is a batch file, so Windows would act on any of & | < > ^ % ! " in '
            "its arguments. Put that part of the command in the batch file."
        )
    try:
        process = subprocess.Popen(
            [program, *command[1:]],
            stdin=stdin,
            stdout=stdout,
            stderr=stderr,
            start_new_session=True,
        )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{quoted(command[0])} cannot be started: {cause}.") from None
    with process, _ending(process):
        yield process


if sys.platform == "win32":
    import ctypes
    from ctypes.wintypes import HANDLE

    @contextmanager
    def _ending(process: Process) -> Iterator[None]:
        """End a process and all its descendants when the block is left.

        A Windows job object holds the descendants even after their parents have ended.
        """
        system = ctypes.WinDLL("kernel32")
        system.CreateJobObjectW.restype = HANDLE
        job = HANDLE(system.CreateJobObjectW(None, None))
        system.AssignProcessToJobObject(job, HANDLE(int(process._handle)))  # type: ignore[attr-defined]
        try:
            yield
        finally:
            system.TerminateJobObject(job, 1)
            system.CloseHandle(job)
            process.kill()

else:

    @contextmanager
    def _ending(process: Process) -> Iterator[None]:
        try:
            yield
        finally:
            for how in (signal.SIGTERM, signal.SIGKILL):
                with suppress(ProcessLookupError, PermissionError, subprocess.TimeoutExpired):
                    os.killpg(process.pid, how)
                    process.wait(_GRACE)
