"""Errors that a user can put right. The command line prints them and exits with 2."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. `problems` has one line for each fault, naming the place and the cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class UnknownNameError(InputError, KeyError):
    """No figure has this name."""


class UndefinedError(InputError):
    """A figure has no value for these inputs: its divisor is zero, or it overflows."""


class MissingExtraError(ImportError):
    """An optional dependency is not installed."""


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Turns a failed import of an optional dependency into advice."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f"This needs the '{extra}' extra ({error.name} is not installed). "
            f'In your copy of pcdm, run: pip install ".[{extra}]"'
        ) from error


@contextmanager
def within(place: object) -> Iterator[None]:
    """Puts a place, such as a file's name, in front of every problem raised."""
    try:
        yield
    except InputError as error:
        raise type(error)(*(f"{place}: {problem}" for problem in error.problems)) from None
