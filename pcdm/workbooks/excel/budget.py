"""Limits the work of many calculators taken together, as a search makes them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ...files import limits


@dataclass
class _Budget:
    steps: int
    spent: int = 0


_budget: ContextVar[_Budget | None] = ContextVar("budget", default=None)


@contextmanager
def within_steps(steps: int) -> Iterator[None]:
    """Raises `OverLimit` once the calculators in the block have taken so many steps."""
    token = _budget.set(_Budget(steps))
    try:
        yield
    finally:
        _budget.reset(token)


def spend(steps: int) -> None:
    """Count some steps against the current budget, and stop if it is used up."""
    if budget := _budget.get():
        budget.spent += steps
        limits.require(budget.spent, budget.steps, "steps of calculation in all")
