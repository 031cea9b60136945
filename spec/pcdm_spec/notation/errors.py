"""The errors that the notation raises."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class SpecificationError(ValueError):
    """An error in a declaration, such as wrong units, an unknown name or a cycle."""

    progress = 0  # how many of an amendment's changes were sound before this, if that is known


class OperationError(SpecificationError, TypeError):
    """Raised for an operation that the notation lacks. Python and sympy expect a TypeError."""


def did_you_mean(text: str, choices: Iterable[str]) -> str:
    """A sentence to append to an error: the nearest choice, and all of them if they are few."""
    known = {choice.casefold(): choice for choice in choices}
    few = len(known) <= 8
    near = difflib.get_close_matches(text.casefold()[:200], known, 1, 0.3 if few else 0.5)
    nearest = f" Did you mean {known[near[0]]!r}?" if near else ""
    return nearest + (f" Choose from {', '.join(map(repr, known.values()))}." if few else "")


@contextmanager
def blaming(culprit: object, kind: str = "{}") -> Iterator[None]:
    """Puts the culprit in front of an error. It is printed only then, since that can be slow."""
    try:
        yield
    except SpecificationError as error:
        raise SpecificationError(f"{kind.format(culprit)}: {error}") from None
