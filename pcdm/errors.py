"""Errors that a user can put right. The command line prints them and exits with 2."""

import copy
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple


class InputError(ValueError):
    """The user's input is wrong.

    `problems` has one line for each fault, naming its place and its cause.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class UnknownNameError(InputError, KeyError):
    """The user gave a name that no figure or quantity has."""


class NoValue(NamedTuple):
    """A figure that has no value, although everything that it is calculated from has one.

    `divisor` is the part of its formula that is zero, or None if the figure is too large for a
    float.
    """

    figure: str
    divisor: str | None


class UndefinedError(InputError):
    """A figure has no value for these inputs, because its divisor is zero or it overflows.

    `causes` has a `NoValue` for each figure at which the trouble starts. `figure` and `divisor` are
    those of the first.
    """

    def __init__(self, *problems: str, causes: Iterable[NoValue] = ()) -> None:
        super().__init__(*problems)
        self.causes = tuple(causes)
        self.figure = self.causes[0].figure if self.causes else None
        self.divisor = self.causes[0].divisor if self.causes else None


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
        placed = copy.copy(error)
        placed.args = placed.problems = tuple(f"{place}: {problem}" for problem in error.problems)
        raise placed from None
