"""Time limits, which long searches look at as they go. Running out never proves anything."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)


class _OutOfTime(Exception):
    pass


@contextmanager
def time_limit(seconds: float = math.inf, *, share: float = 1) -> Iterator[None]:
    """Abandons the block after so long, or after this share of what an outer limit has left."""
    token = _deadline.set(time.monotonic() + min(seconds, share * time_left()))
    try:
        yield
    except _OutOfTime:
        pass
    finally:
        _deadline.reset(token)


@contextmanager
def no_time_limit() -> Iterator[None]:
    """Suspend the time limit within the block."""
    token = _deadline.set(math.inf)
    try:
        yield
    finally:
        _deadline.reset(token)


def time_left() -> float:
    """Return the seconds that remain before the current time limit."""
    return max(_deadline.get() - time.monotonic(), 0)


def check_time() -> None:
    """Abandon the current search if its time has run out."""
    if not time_left():
        raise _OutOfTime
