"""Runs the user's program on batches of cases, with no shell and within limits."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO, NamedTuple

from ..errors import InputError, within
from ..wording import quoted
from .cases import Case, Suite
from .replies import MOST_BYTES, Reply, read_replies, request

SECONDS = 120  # for all its batches together, unless the user says otherwise
_MOST_STARTS, _FRUITLESS_STARTS = 100, 4
_POLL, _GRACE = 0.05, 1  # seconds
_END_OF_ERRORS = 2000  # bytes


@dataclass
class Answers:
    """`crashed` has the cases that the program died on. `troubles` say how any run ended badly."""

    replies: dict[str, Reply] = field(default_factory=dict)
    crashed: set[str] = field(default_factory=set)
    troubles: list[str] = field(default_factory=list)
    errors: str = ""


class _Run(NamedTuple):
    """`code` is None if it was stopped."""

    output: str
    errors: str
    code: int | None
    trouble: str


def ask(
    command: Sequence[str], suite: Suite, seconds: float, advance: Callable[[int], None]
) -> Answers:
    """After a crash, the first case with no reply is asked alone, and then the rest.

    So a crash is laid on its own case, even if it lost replies that the program had not flushed.
    """
    answers, deadline = Answers(), time.monotonic() + seconds
    waiting, is_alone = list(suite.cases), False
    for start in range(_MOST_STARTS):
        batch = waiting[:1] if is_alone else waiting
        run = _run(command, batch, deadline)
        try:
            with within("the program's output"):
                replies = read_replies(run.output, suite, batch)
        except InputError as error:
            raise InputError(*error.problems, *error_lines(run.errors)) from None
        answers.replies |= replies
        answers.errors = run.errors or answers.errors
        answers.troubles += filter(None, [run.trouble])
        advance(len(replies))
        if run.code and len(batch) == 1 and not replies:
            answers.crashed.add(batch[0].name)
        unanswered = [case.name for case in batch if case.name not in replies]
        if run.code is None and unanswered:
            answers.troubles.append(f"The first case with no reply was {unanswered[0]}.")
        is_settled = is_alone or not run.code
        waiting = (
            waiting[len(batch) :] if is_settled else [c for c in waiting if c.name not in replies]
        )
        waiting = [case for case in waiting if case.name not in answers.crashed]
        if run.code is None or not waiting:
            return answers
        if start >= _FRUITLESS_STARTS and not answers.replies:
            break
        is_alone = not is_alone
    answers.crashed.update(case.name for case in waiting)
    answers.troubles.append(f"It kept crashing, so {len(waiting)} cases were not asked alone.")
    return answers


def error_lines(errors: str) -> list[str]:
    lines = errors.strip().splitlines()
    return ["The end of its standard error:", *(f"  {line}" for line in lines)] if lines else []


def _run(command: Sequence[str], batch: Sequence[Case], deadline: float) -> _Run:
    """Through files, so that neither side can block the other by not reading."""
    with (
        tempfile.TemporaryFile() as requests,
        tempfile.TemporaryFile() as output,
        tempfile.TemporaryFile() as errors,
    ):
        requests.write("".join(map(request, batch)).encode())
        requests.seek(0)
        try:
            process = subprocess.Popen(
                command, stdin=requests, stdout=output, stderr=errors, start_new_session=True
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{quoted(command[0])} cannot be started: {cause}.") from None
        try:
            trouble = _wait(process, [output, errors], deadline)
        finally:
            _end(process)
        output.seek(0)
        text = output.read(MOST_BYTES).decode("utf-8-sig", "replace")
        errors.seek(max(0, _size(errors) - _END_OF_ERRORS))
        last_words = errors.read(_END_OF_ERRORS).decode("utf-8", "replace")
    code = None if trouble else process.returncode
    if code != 0:  # its last line may have been cut short
        text = text.rpartition("\n")[0]
    if code:
        trouble = f"It exited with {code}." if code > 0 else f"It was ended by signal {-code}."
    return _Run(text, last_words, code, trouble)


def _wait(process: subprocess.Popen[bytes], files: Sequence[IO[bytes]], deadline: float) -> str:
    """Why it must be stopped, if it does not end by itself."""
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_POLL)
        if sum(map(_size, files)) > MOST_BYTES:
            return f"It was stopped for printing more than {MOST_BYTES:,} bytes."
        if process.returncode is not None:
            return ""
        if time.monotonic() > deadline:
            return "It was stopped at the time limit. To allow longer, use --timeout."


def _end(process: subprocess.Popen[bytes]) -> None:
    """With whatever it has started, where the system has groups of processes."""
    if sys.platform == "win32":
        process.kill()
    else:
        for how in (signal.SIGTERM, signal.SIGKILL):
            with suppress(ProcessLookupError, PermissionError, subprocess.TimeoutExpired):
                os.killpg(process.pid, how)
                process.wait(_GRACE)
    process.wait()


def _size(file: IO[bytes]) -> int:
    return os.fstat(file.fileno()).st_size
