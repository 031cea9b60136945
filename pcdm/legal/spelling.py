"""A text reduced to what layout cannot change, and its fingerprint."""

import hashlib
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# Spaces, line breaks, quotation marks, hyphens, square brackets and stops all count for nothing.
_KEPT = re.compile(
    r"""[^\W_] | [()+*×/÷%<>≤≥≠=±^£$€&∑]
      | (?<=\d)[.](?=\d)                    # a decimal point
      | [-–−](?=\s*[(\[])                   # a minus sign before a bracket
      | (?<![\w)\]])[-–−](?=\d)(?!\d{4})    # or before a number that is no year
    """,
    re.VERBOSE,
)
_SAME = {"–": "-", "−": "-", "×": "*", "÷": "/", "&": "and"}


class Spelling(NamedTuple):
    """`offsets` has the place in the text of each of the `letters`."""

    letters: str
    offsets: list[int]


def spelling(text: str) -> Spelling:
    kept = [
        (letter, found.start())
        for found in _KEPT.finditer(text)
        if not unicodedata.category(found[0]).startswith("Lm")  # some apostrophes count as letters
        for letter in _SAME.get(found[0], found[0].casefold())
    ]
    return Spelling("".join(letter for letter, _ in kept), [offset for _, offset in kept])


def unhyphenated(text: str) -> str:
    """For reading words: without quotation marks, or the hyphens that may have broken them."""
    return re.sub(r"""["“”]|(?<=[^\W\d]{2})-(?=[^\W\d]{2})""", "", text)


@lru_cache(maxsize=2**14)  # the search for a heading or a lost word asks again and again
def letters(text: str) -> str:
    return spelling(text).letters


def fingerprint(spelt: str) -> str:
    return hashlib.sha256(spelt.encode()).hexdigest()[:16]
