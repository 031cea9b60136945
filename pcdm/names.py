"""Matches names and labels as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import lru_cache


@lru_cache(maxsize=8192)
def key(text: str) -> str:
    """Return a key for matching names loosely.

    It ignores case, accents, spacing and punctuation, and also "and", which may be written "&".

    A sign that could change a figure's meaning is kept, so that "losses %" is not "losses".
    """
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return "".join(word for word in re.findall(r"[^\W_]+|[%$€]", text.casefold()) if word != "and")


def nearest(text: str, choices: Iterable[str], most: int = 1, likeness: float = 0.5) -> list[str]:
    """Return the choices that are spelt most like the text."""
    import difflib

    by_key = {key(choice): choice for choice in choices}
    return [by_key[k] for k in difflib.get_close_matches(key(text)[:200], by_key, most, likeness)]


def suggestion(text: str, choices: Iterable[str], most: int = 1) -> str:
    """A sentence to append to an error, or nothing if no choice is near."""
    found = nearest(text, choices, most)
    return f" Did you mean {' or '.join(map(repr, found))}?" if found else ""


def matching(pattern: str, names: Iterable[str]) -> list[str]:
    """Return the figures that fit a pattern. A quantity's name picks all of its figures."""
    return [name for name in names if fits(pattern, name) or fits(pattern, name.partition("[")[0])]


def fits(pattern: str, text: str) -> bool:
    """Return whether a text fits a pattern in which * stands for any text."""
    # No sign in a key means anything to fnmatch, so only our * is special.
    return fnmatchcase(key(text), "*".join(map(key, pattern.split("*"))))
