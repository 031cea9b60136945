"""Runs the user's program on batches of cases, with no shell and within limits."""

import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, NamedTuple

from ..errors import InputError, within
from ..files.limits import PART_BYTES
from ..wording import plural
from .processes import Process, started
from .replies import MOST_BYTES, Reply, ReplyReader, request
from .suite import Case, Suite

SECONDS = 120  # for all its batches together, unless the user says otherwise
_MOST_STARTS, _FRUITLESS_STARTS = 100, 4
_POLL = 0.05  # seconds
_END_OF_ERRORS = 2000  # bytes


@dataclass
class Answers:
    """A program's replies, with any crashes or other trouble in getting them."""

    replies: dict[str, Reply] = field(default_factory=dict)
    crashed: set[str] = field(default_factory=set)
    troubles: list[str] = field(default_factory=list)
    errors: str = ""
    was_stopped: bool = False


class _Run(NamedTuple):
    """One start of the program. Its exit `code` is None if it was stopped."""

    replies: dict[str, Reply]
    errors: str
    code: int | None
    trouble: str


def ask(
    command: Sequence[str], suite: Suite, seconds: float, advance: Callable[[int], None]
) -> Answers:
    """Asks the program every case, and starts it again if it crashes.

    After a crash, the first case with no reply is asked alone, and then the rest. So a crash is
    put down to its own case, even if it lost replies that the program had not flushed.
    """
    answers, deadline = Answers(), time.monotonic() + seconds
    waiting, is_alone = list(suite.cases), False
    for start in range(_MOST_STARTS):
        batch = waiting[:1] if is_alone else waiting
        run = _run(command, suite, batch, deadline)
        answers.replies |= run.replies
        answers.errors = run.errors or answers.errors
        advance(len(run.replies))
        unanswered = [case for case in batch if case.name not in run.replies]
        if run.code is None:
            first = f" The first case with no reply was {unanswered[0].name}." if unanswered else ""
            answers.troubles.insert(0, run.trouble + first)
            answers.was_stopped = True
            return answers
        answers.troubles += filter(None, [run.trouble])
        if run.code and len(batch) == 1 and unanswered:
            answers.crashed.add(batch[0].name)
        is_settled = len(batch) == 1 or not run.code
        waiting = waiting[len(batch) :] if is_settled else unanswered
        if not waiting:
            return answers
        if start >= _FRUITLESS_STARTS and not answers.replies:
            break
        is_alone = not is_alone
    answers.crashed.update(case.name for case in waiting)
    count = len(waiting)
    answers.troubles.append(
        f"The program kept crashing, so pcdm gave up on {count} {plural(count, 'case')}."
    )
    return answers


def error_lines(errors: str) -> list[str]:
    """Quote the end of a program's standard error, if it wrote anything there."""
    lines = errors.strip().splitlines()
    return ["The end of its standard error:", *(f"  {line}" for line in lines)] if lines else []


def _run(command: Sequence[str], suite: Suite, batch: Sequence[Case], deadline: float) -> _Run:
    """Run the program once on a batch of cases.

    The streams are files, so that neither side can block the other by not reading.
    """
    reader = ReplyReader(suite, batch)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        requests, output, errors = (Path(folder, name) for name in ("in", "out", "err"))
        requests.write_bytes("".join(map(request, batch)).encode())
        try:
            with (
                requests.open("rb") as stdin,
                output.open("wb") as stdout,
                errors.open("wb") as stderr,
                output.open("rb") as replies,
                started(command, stdin, stdout, stderr) as process,
                within("the program's output"),
            ):
                trouble = _follow(process, replies, reader, [output, errors], deadline)
                code = None if trouble else process.returncode
                if code == 0:  # otherwise its last line may have been cut short
                    reader.finish()
        except InputError as error:
            raise InputError(*error.problems, *error_lines(_end_of(errors))) from None
        if code:
            how = f"exited with {code}" if code > 0 else f"was ended by signal {-code}"
            trouble = f"The program {how}."
        return _Run(reader.replies, _end_of(errors), code, trouble)


def _follow(
    process: Process,
    replies: IO[bytes],
    reader: ReplyReader,
    files: Sequence[Path],
    deadline: float,
) -> str:
    """Read replies until the program ends, and return the reason if it has to be stopped."""
    while True:
        has_ended = process.poll() is not None
        if data := replies.read(PART_BYTES):
            reader.feed(data)
        if sum(file.stat().st_size for file in files) > MOST_BYTES:
            return f"The program was stopped for printing more than {MOST_BYTES:,} bytes."
        if len(data) < PART_BYTES:  # so every reply that came in time has been read
            if has_ended:
                return ""
            if time.monotonic() > deadline:
                return "The program was stopped at the time limit, which --timeout can extend."
            with suppress(subprocess.TimeoutExpired):
                process.wait(_POLL)


def _end_of(errors: Path) -> str:
    with errors.open("rb") as file:
        file.seek(max(0, errors.stat().st_size - _END_OF_ERRORS))
        return file.read(_END_OF_ERRORS).decode("utf-8", "replace")
