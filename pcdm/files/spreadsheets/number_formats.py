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
    """Interpret one of Excel's numbers, given its format and the format's `number`."""
    if (
        number < _FIRST_CUSTOM
    ):  # a built-in one shows the reader's currency, which libraries give as $
        number_format = number_format.replace("$", "")
    exact = Decimal(repr(value).removesuffix(".0"))
    is_percentage, words, thousands = _parsed(number_format)
    return Percentage(exact) if is_percentage else _marked(exact, words, thousands)


def as_shown(value: Decimal, shown: str) -> Raw:
    """Interpret an OpenDocument number, using the formatted text that is stored with it."""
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


def multiplies_by_100(number_format: str) -> bool:
    """Return whether a number format shows its value as a percentage."""
    return _parsed(number_format)[0]


def how_it_misleads(number_format: str, *, is_in_points: bool) -> str:
    """Say how a format would misstate a discount, or return nothing if it would not."""
    for place, (codes, words) in enumerate(_sections(number_format)[:3]):
        is_conditional = bool(re.search(r"\[[<>=]", number_format))
        has_digits = bool(re.search(r"(?i)[0#?]|general", codes))
        text = words + _PLACEHOLDERS.sub("", codes)
        if place == 2 and not is_conditional and not re.search("[1-9]", text):
            continue  # a zero is often shown as a dash, or as nothing
        if (
            not has_digits
            or re.search(r"\d", text)
            or re.search(r"(?i)[dhmsy]", _PLACEHOLDERS.sub("", codes))
        ):
            return "" if codes == "@" else "shows something other than the number"
        if re.search(r"[0#?],+(?![0#?,])", codes):
            return "shows it a thousand or more times too small"
        shift = codes.count("%") + is_in_points - ("%" in text)
        if shift < 0:
            return "adds a per cent sign without multiplying by 100, so that 92% is shown as 0.92%"
        if shift > 0 and "%" in codes:
            return "shows it 100 times too large"
        if not ("%" in codes or is_in_points or re.search(r"(?i)\.[0#?]{2}|general", codes)):
            return "rounds it to fewer than two decimal places"
        if place == 1 and not is_conditional and not re.search(r"[-−–(]", text):
            return "shows a negative number with no sign"
        if place == 0 and not is_conditional and re.search(r"^\s*[-−–]", text):
            return "shows a positive number as negative"
    return ""


def _sections(number_format: str) -> list[tuple[str, str]]:
    """Split a number format into its sections, each as its codes and its quoted words.

    The sections are for a positive number, a negative one, zero and text.
    """
    sections, pieces = [("", "")], _LITERAL.split(number_format)
    for at in range(0, len(pieces), _LITERAL.groups + 1):
        first, *later = pieces[at].split(";")
        sections[-1] = sections[-1][0] + first, sections[-1][1]
        sections += [(codes, "") for codes in later]
        words = "".join(filter(None, pieces[at + 1 : at + _LITERAL.groups + 1]))
        sections[-1] = sections[-1][0], sections[-1][1] + words
    return sections


@lru_cache(maxsize=512)
def _parsed(number_format: str) -> tuple[bool, str, int]:
    """Return whether a format is a percentage, its words, and how often it divides by 1,000."""
    codes, words = _sections(number_format)[0]
    commas = re.search(r"[0#?](,+)(?![0#?,])", codes)
    return "%" in codes, words + _PLACEHOLDERS.sub("", codes), len(commas[1]) if commas else 0


def _marked(value: Decimal, words: str, thousands: int) -> Raw:
    words = " ".join(re.sub(r"[-−+()]", " ", words).split())
    scale = words.replace("£", "").strip().lower()
    if not scale or _THOUSANDS.get(scale) == thousands:  # the words only undo the division
        return value
    return Marked(value.scaleb(-3 * thousands), words)
