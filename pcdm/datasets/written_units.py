"""Finds whatever looks like a unit or a scale, and understands or refuses it."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from ..catalogue.artefacts import InputInfo
from ..errors import InputError
from ..wording import quoted

SCALES = {
    "": 0,
    **dict.fromkeys(
        ("k", "000", "000s", "1000", "1000s", "thousand", "thousands", "10^3", "1e3"), 3
    ),
    **dict.fromkeys(("m", "mn", "million", "millions", "000000", "000000s", "1000000"), 6),
    **dict.fromkeys(("10^6", "1e6"), 6),
    **dict.fromkeys(("bn", "billion", "billions", "10^9", "1e9"), 9),
}

# These patterns find more than is understood, so that the rest can be refused.
_SCALE = (
    r"(?:(?:tens|hundreds?|thousands?|[mb]illions?|trillions?|lakhs?|crores?|mio|mln|thou)\b"
    r"|(?<![\d/.-])['’]?000(?:,000)?(?:['’]?s)?\b|\b1,?000(?:,000)?['’]?s\b"
    r"|(?:\bx|[×*]) ?1[0,]{2,}\b|(?:\bx|×)? ?\b10(?:\^\d|[²³⁴⁵⁶⁹])|\b1e\+?\d\b)"
)
_MEASURE = (
    r"(?:[£$€¥]|(?<![a-z])(?:[km]|bn)?(?:GBP|USD|EUR)|\b(?:pounds?|pence|euros?|dollars?)\b"
    r"|\b[kmgt]?Wh\b|\b[kmg](?:W|VAh?|J)\b|%|\bper ?cent\b|\bbasis points\b|\bmiles\b|\bmetres\b)"
)
_PHRASE = (
    rf"(?i)(?:(?:{_SCALE} ?(?:of )?|\b(?:[km]|bn) ?(?=£))?{_MEASURE}"
    rf"(?: ?(?:in )?{_SCALE}| ?(?:[km]|mn|mm|bn?)\b|(?<=[£P])[a-z0-9]+| 0+\b)?(?: ?/ ?\w+)?|"
    rf"{_SCALE})"
)
_BARE = r"(?i)(?:in )?(?:[kmpb]|mn|mm|bn|bps?|0+s?|1,?000|1,?000,?000)"
_QUALIFIERS = r"(?i)^in |\b(?:nominal|real|sterling)\b|(?:\bin |\bat )?\b\d{4}(?:/\d+)? prices\b"


@lru_cache(maxsize=1024)
def split_units(text: str) -> tuple[str, tuple[str, ...]]:
    """A title or heading without its units, and those units as written."""
    found: list[str] = []

    def take(phrase: re.Match[str]) -> str:
        found.append(phrase[0].strip())
        return " "

    def bracket(inside: re.Match[str]) -> str:
        parts = (
            re.sub(_QUALIFIERS, "", p.strip()).strip() for p in re.split(r";|,(?!\d)", inside[1])
        )
        words = []
        for part in parts:
            # Beside a unit, a word that is not understood could be its scale.
            short = len(re.sub(_PHRASE, "", part).split()) <= 2
            if re.fullmatch(_BARE, part) or (short and re.search(_PHRASE, part)):
                found.append(part)
            else:
                words.append(part)
        return f" {' '.join(words)} "

    def unless_before_unit(word: re.Match[str]) -> str:
        return "" if re.compile(_PHRASE).match(word.string, word.end()) else word[0]

    rest = re.sub(r"[(\[]([^()\[\]]*)[)\]]", bracket, text[:500])
    rest = re.sub(r"(?i)\bin ", unless_before_unit, rest)
    return re.sub(_PHRASE, take, rest).strip(), tuple(found)


def power_of(unit: str, info: InputInfo) -> int | None:
    """The power of ten that converts a figure in this unit to the input's own, if any does."""
    return _power(unit_key(unit), tuple(info.powers.items()))


def required_power(unit: str, info: InputInfo) -> int:
    """Return the power of ten that converts a unit to an input's own, or refuse the unit."""
    if (power := power_of(unit, info)) is None:
        raise InputError(unknown_unit(quoted(unit), info))
    return power


def unknown_unit(unit: str, info: InputInfo) -> str:
    """Return the message for a unit that an input cannot have."""
    return f"{unit} is not a unit of {info.name}. Use one of: {', '.join(info.powers)}."


def is_bare_scale(unit: str) -> bool:
    """Return whether a unit is only a scale, such as "m" or "000"."""
    return unit_key(unit).removeprefix("x") in SCALES


@lru_cache(maxsize=256)
def unit_key(text: str) -> str:
    """A unit without the spelling that makes no difference."""
    text = unicodedata.normalize("NFKC", re.sub("10(?=[³⁶⁹])", "10^", text)).casefold()
    text = re.sub(r"(/|\bper )\s*(year|yr|annum)$|\bp\.?a\.?$|(?<=[a-z])\.$", "", text.strip())
    text = re.sub(r"\b(of|in)\b|[\s()'’,\u200b\ufeff]", "", text)
    text = re.sub(r"gbp|pounds?", "£", re.sub(r"[×*]", "x", text))
    return re.sub(r"(/|per)(unit|item|asset)$", "each", text).replace("percent", "%")


@lru_cache(maxsize=1024)
def _power(wanted: str, spellings: tuple[tuple[str, int], ...]) -> int | None:
    powers: Mapping[str, int] = {unit_key(text): power for text, power in spellings}
    # A price may be written in plain pounds. Money and counts may have a bare scale.
    powers = {**{text.removesuffix("each"): p for text, p in powers.items()}, **powers}
    if wanted in powers:
        return powers[wanted]
    wanted = wanted.removesuffix("each") if "£each" in powers else wanted
    for measure in powers.keys() & {"£", "kwh", "mwh", "gwh", "twh", "kmorcount"}:
        bare = measure in ("£", "kmorcount") and "£" not in wanted
        scale = wanted if bare else wanted.removeprefix(measure).removesuffix(measure)
        if (bare or scale != wanted) and scale.removeprefix("x") in SCALES:
            if measure == "kmorcount" and scale == "m":  # it could be metres
                return None
            if measure.endswith("wh") and scale in ("k", "m"):  # "mkWh" is no spelling of anything
                continue
            return powers[measure] + SCALES[scale.removeprefix("x")]
    return None
