"""Normalises text so that layout cannot change it, and hashes the result.

Text is reduced to its *letters*: lower-case letters, digits and arithmetic signs. A sentence is
found by those. Its other signs, such as dashes and square brackets, are its *marks*, and are then
compared too. Only what `_LAYOUT` lists is ignored, so a sign that nobody foresaw counts.
"""

import hashlib
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# A sentence is found by these alone. Its other signs are then compared as its `marks`.
_KEPT = re.compile(
    r"""(?P<plain>[A-Za-z0-9]+) | [^\W_] | [()+*×/÷%<>≤≥≠=±^£$€&∑]
      | (?<=\d)[.](?=\d)                    # a decimal point
      | [-–−](?=\s*[(\[])                   # a minus sign before a bracket
      | (?<![\w)\]])[-–−](?=\d)(?!\d{4})    # or before a number that is no year
    """,
    re.VERBOSE,
)
_SAME = {"–": "-", "—": "-", "−": "-", "×": "*", "÷": "/", "&": "and"}
# All that is known to be layout. Whatever else is no letter is a mark.
_LAYOUT = re.compile(
    r"""[\s•] | (?<!\d)["'“”‘’„\u02bc] | ["'“”‘’„\u02bc](?!\d)
      | [,:;](?!\d) | (?<!\d)[,:;] | [.](?!\d)       # a stop, unless it is part of a number
      | (?<=[^\W_])-(?=\s?[^\W\d])                  # a hyphen
      | (?<=[^\W\d]{2})-(?=\d)                      # as in pre-2005
      | (?<=\bto\s)[-–−](?=\s?\d{4}\b)              # a dash that "to" has replaced, before a year
      | (?:^|(?<=[:;.]\s)|(?<=;\sand\s))[-–](?=\s|$)  # a dash for a bullet
    """,
    re.VERBOSE | re.IGNORECASE,
)
_REMEMBERED = 2**14  # texts, since the search for a heading or a lost word asks again and again


class Normalised(NamedTuple):
    """A text's letters, and the offset in the original text of each."""

    letters: str
    offsets: list[int]


def normalised(text: str) -> Normalised:
    """Reduce a text to its significant characters, keeping the position of each."""
    spelt, offsets = [], list[int]()
    for found in _KEPT.finditer(text):
        if found["plain"]:
            spelt.append(found[0].lower())
            offsets += range(*found.span())
        elif unicodedata.category(found[0]) != "Lm":  # some apostrophes count as letters
            spelt.append(_SAME.get(found[0], found[0].casefold()))
            offsets += [found.start()] * len(spelt[-1])
    return Normalised("".join(spelt), offsets)


def marks(text: str) -> list[tuple[int, str]]:
    """The place of each sign that carries meaning and is not among the letters."""
    passed = {*normalised(text).offsets, *(found.start() for found in _LAYOUT.finditer(text))}
    return [(at, _SAME.get(sign, sign)) for at, sign in enumerate(text) if at not in passed]


@lru_cache(maxsize=_REMEMBERED)
def with_marks(text: str) -> str:
    """Reduce a text to its letters and its marks, in order."""
    spelt, offsets = normalised(text)
    signs = [*zip(offsets, spelt, strict=True), *marks(text)]
    return "".join(sign for _, sign in sorted(signs, key=lambda pair: pair[0]))


def unhyphenated(text: str) -> str:
    """Remove quotation marks, and any hyphens that may have broken words."""
    return re.sub(r"""["“”]|(?<=[^\W\d]{2})-(?=[^\W\d]{2})""", "", text)


@lru_cache(maxsize=_REMEMBERED)
def letters(text: str) -> str:
    """Reduce a text to its significant characters, in lower case."""
    return normalised(text).letters


def fingerprint(spelt: str) -> str:
    """A short SHA-256 hash."""
    return hashlib.sha256(spelt.encode()).hexdigest()[:16]
