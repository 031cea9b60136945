"""What a cell's number format adds to its number: a per cent sign, or words such as a unit."""

import re
from decimal import Decimal
from functools import lru_cache

from ..cells import Marked, Percentage, Raw

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*\]|[_*].|\[[^]]*\]')
_PLACEHOLDERS = re.compile(r"(?i)general|e[-+]|[0#?.,@/]")
_THOUSANDS = {"k": 1, "thousand": 1, "m": 2, "mn": 2, "million": 2, "bn": 3, "billion": 3}
_FIRST_CUSTOM = 164
_SHOWN = re.compile(r"(\D*)(\d(?:[\d.,'\s]*\d)?)(\D*|\D+000\D*)")


def formatted(value: float, number_format: str, number: int) -> Raw:
    """A number of Excel's, which stores the format and the format's `number`."""
    if (
        number < _FIRST_CUSTOM
    ):  # a built-in one shows the reader's currency, which libraries give as $
        number_format = number_format.replace("$", "")
    exact = Decimal(repr(value).removesuffix(".0"))
    is_percentage, words, thousands = _parsed(number_format)
    return Percentage(exact) if is_percentage else _marked(exact, words, thousands)


def as_shown(value: Decimal, shown: str) -> Raw:
    """A number of OpenDocument's, which stores the text that the format gave."""
    parts = _SHOWN.fullmatch(shown)
    if not parts:
        return value
    digits = re.sub(r"['\s]", "", parts[2])
    # Either mark may be the decimal one. What is shown is rounded, so it is within 1 of the truth.
    wholes = {int(re.sub(r"\D", "", digits.partition(mark)[0])) for mark in ".,"}
    for thousands in range(max(_THOUSANDS.values()) + 1):
        if any(abs(whole - abs(value).scaleb(-3 * thousands)) <= 1 for whole in wholes):
            return _marked(value, parts[1] + parts[3], thousands)
    return value


@lru_cache(maxsize=512)
def _parsed(number_format: str) -> tuple[bool, str, int]:
    """Whether it is a percentage, its words, and how many times it divides by 1,000."""
    pieces = _LITERAL.split(number_format)
    codes, words = "", ""
    for at in range(0, len(pieces), _LITERAL.groups + 1):
        code, ends, _ = pieces[at].partition(";")  # the rest is for negative numbers
        codes += code
        words += _PLACEHOLDERS.sub("", code)
        if ends:
            break
        words += "".join(filter(None, pieces[at + 1 : at + _LITERAL.groups + 1]))
    commas = re.search(r"[0#?](,+)(?![0#?,])", codes)
    return "%" in codes, words, len(commas[1]) if commas else 0


def _marked(value: Decimal, words: str, thousands: int) -> Raw:
    words = " ".join(re.sub(r"[-−+()]", " ", words).split())
    scale = words.replace("£", "").strip().lower()
    if not scale or _THOUSANDS.get(scale) == thousands:  # the words only undo the division
        return value
    return Marked(value.scaleb(-3 * thousands), words)
