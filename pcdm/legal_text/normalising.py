"""A text reduced to what layout cannot change, and its fingerprint."""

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


class Spelling(NamedTuple):
    """`offsets` has the place in the text of each of the `letters`."""

    letters: str
    offsets: list[int]


def spelling(text: str) -> Spelling:
    spelt, offsets = [], list[int]()
    for found in _KEPT.finditer(text):
        if found["plain"]:
            spelt.append(found[0].lower())
            offsets += range(*found.span())
        elif unicodedata.category(found[0]) != "Lm":  # some apostrophes count as letters
            spelt.append(_SAME.get(found[0], found[0].casefold()))
            offsets += [found.start()] * len(spelt[-1])
    return Spelling("".join(spelt), offsets)


def marks(text: str) -> list[tuple[int, str]]:
    """The place of each sign that carries meaning and is not among the letters."""
    passed = {*spelling(text).offsets, *(found.start() for found in _LAYOUT.finditer(text))}
    return [(at, _SAME.get(sign, sign)) for at, sign in enumerate(text) if at not in passed]


@lru_cache(maxsize=_REMEMBERED)
def with_marks(text: str) -> str:
    """Its letters and its marks, in order."""
    spelt, offsets = spelling(text)
    signs = [*zip(offsets, spelt, strict=True), *marks(text)]
    return "".join(sign for _, sign in sorted(signs, key=lambda pair: pair[0]))


def unhyphenated(text: str) -> str:
    """For reading words: without quotation marks, or the hyphens that may have broken them."""
    return re.sub(r"""["“”]|(?<=[^\W\d]{2})-(?=[^\W\d]{2})""", "", text)


@lru_cache(maxsize=_REMEMBERED)
def letters(text: str) -> str:
    return spelling(text).letters


def fingerprint(spelt: str) -> str:
    return hashlib.sha256(spelt.encode()).hexdigest()[:16]
