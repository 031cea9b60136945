"""Reads numbers as people type them, and refuses to guess."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from decimal import Context, Decimal
from typing import NamedTuple

from ..catalogue.artefacts import InputInfo
from ..errors import InputError
from ..wording import quoted
from .written_units import required_power

MOST_DIGITS = 100
_EXACT = Context(prec=MOST_DIGITS)

# The site's script gives these too.
MESSAGES = {
    "not a number": "{text} is not a number.",
    "too large": "{value} is too large.",
    "out of range": "{value} is out of range: it must be {range}.{hint}",
    "per cent": " For {value} per cent, write {value}% or {fraction}.",
}

_LOOK_ALIKES = str.maketrans("−–—\u2010\u2011\u00a0\u202f\u2009’", "-----   '", "\u200b\ufeff")
_NIL = ("-", "--", "nil", "Nil")
_WRITTEN = re.compile(
    r"(?P<before>[-+(£ ]*)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?\.?)"
    r"(?P<exponent>[eE][-+]?[0-9]{1,4})?"
    r"(?P<after>[^0-9]*)"
)
_PATTERNS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?P<gap>[{group}' ])\d{{3}}(?:(?P=gap)\d{{3}})*)(?:[{mark}]\d*)?"
    )
    for mark, group in ((".", ","), (",", "."))
}


class WrittenNumber(NamedTuple):
    """A number, and the unit that was written with it, if any."""

    value: Decimal
    unit: str


def patterns_for_scripts() -> dict[str, object]:
    """Return the patterns of `parse` in JavaScript's notation, for the site."""

    def translated(pattern: re.Pattern[str]) -> str:
        return re.sub(r"\(\?P=(\w+)\)", r"\\k<\1>", pattern.pattern).replace("(?P<", "(?<")

    return {
        "lookAlikes": {chr(old): chr(new) if new else "" for old, new in _LOOK_ALIKES.items()},
        "nil": _NIL,
        "whole": translated(_WRITTEN),
        "british": translated(_PATTERNS["."]),
        "mostDigits": MOST_DIGITS,
    }


def decimal_mark(texts: Iterable[str], *, seen: str = "") -> str | None:
    """The decimal mark that a file's numbers show, or None if they do not agree on one.

    `seen` is a mark known from elsewhere, such as a TOML file's bare numbers.
    """
    votes = Counter(seen)
    for text in texts:
        if parts := _parts(text):
            possible = _possible_marks(parts["digits"])
            if len(possible) == 1:
                votes.update(possible)
    if votes["."] == votes[","]:
        return None
    return "." if votes["."] > votes[","] else ","


def parse(text: str, mark: str | None = None, *, point_is_usual: bool = True) -> WrittenNumber:
    """Parse a number as people write it, with any unit.

    `mark` is the file's decimal mark. Without one, `1,234` is refused as ambiguous.

    `1.234` is too, unless a decimal point is usual in this kind of file.
    """
    if _plain(text).replace("£", "").strip() in _NIL:
        return WrittenNumber(Decimal(0), "")
    parts = _parts(text)
    possible = _possible_marks(parts["digits"]) if parts else []
    if not parts or not possible:
        raise _refusal("not a number", text=quoted(text))
    digits = parts["digits"]
    if mark is None and len(possible) == 2 and re.search("[.,]", digits):
        if "£" not in parts["before"] and not (point_is_usual and "." in digits):
            signed = (
                f"-{digits}" if _sign_and_unit(parts["before"], parts["after"], text)[0] else digits
            )
            whole, decimal = re.sub("[.,]", "", signed), signed.replace(",", ".")
            raise InputError(
                f"{quoted(text)} could be {whole} or {decimal}, and no other number shows which. "
                f"Write {whole} or {signed}0."
            )
        mark = "."
    if mark is None and "£" in parts["before"] and re.fullmatch(r"\d{4,},\d{3}", digits):
        raise _refusal("not a number", text=quoted(text))  # a comma is missing, or out of place
    mark = mark or possible[0]
    if mark not in possible:
        name = "point" if mark == "." else "comma"
        raise InputError(
            f"{quoted(text)} does not fit this file, whose numbers use a decimal {name}."
        )
    bare = re.sub(rf"[^0-9{mark}]", "", digits).replace(",", ".")
    negative, unit = _sign_and_unit(parts["before"], parts["after"], text)
    return WrittenNumber(
        Decimal(("-" if negative else "") + bare + (parts["exponent"] or "")), unit
    )


def is_number(text: str) -> bool:
    """Whether the text is meant for a number, though perhaps an ambiguous one."""
    parts = _parts(text)
    return bool(
        parts
        and len(re.findall(r"[^\W\d]+", parts["after"])) <= 1
        and not re.match("st|nd|rd|th", parts["after"])
    )


def in_declared_unit(written: WrittenNumber, unit: str, info: InputInfo) -> Decimal:
    """Converts and checks a figure. A unit written with the number outranks its table's `unit`."""
    value, own = written
    chosen = unit if not own or (own == "£" and unit) else own
    if own == "£":
        required_power(own, info)  # a pound sign is only a sign, but it must be on money
    if not chosen and "fraction" not in info.powers:
        raise InputError(f"no unit is given. State one, such as {info.unit}.")
    power = required_power(chosen, info) if chosen else 0
    if not value.is_finite():
        raise InputError(f"{value} is not a finite number.")
    if len(value.as_tuple().digits) > MOST_DIGITS or abs(value.adjusted()) > 400:
        raise InputError(f"{value:.3e} has too many digits, or is too large or too small.")
    value = value.scaleb(power, _EXACT) if value else Decimal(0)
    if not math.isfinite(value):
        raise _refusal("too large", value=f"{value:.3e}")
    if (info.low is not None and value < Decimal(str(info.low))) or (
        info.high is not None and value > Decimal(str(info.high))
    ):
        hint = per_cent_hint(value) if info.high == 1 and value > 0 and not power else ""
        raise _refusal("out of range", value=number_text(value), range=info.range_text, hint=hint)
    return value


def per_cent_hint(fraction: Decimal) -> str:
    """Return advice to add to a message, if a value looks like a percentage without its %."""
    if not 1 < abs(fraction) <= 100:
        return ""
    return MESSAGES["per cent"].format(value=f"{fraction:f}", fraction=f"{fraction / 100:f}")


def number_text(value: Decimal) -> str:
    """Write a number with every digit, and with no exponent unless it is extreme."""
    value = value.normalize(_EXACT)
    return f"{value:f}" if -20 < value.adjusted() < 18 else f"{value:e}"


def _refusal(kind: str, **parts: str) -> InputError:
    return InputError(MESSAGES[kind].format(**parts))


def _plain(text: str) -> str:
    return text.translate(_LOOK_ALIKES).strip().removeprefix("'")


def _parts(text: str) -> re.Match[str] | None:
    return _WRITTEN.fullmatch(_plain(text)) if len(text) < 4 * MOST_DIGITS else None


def _possible_marks(digits: str) -> list[str]:
    return [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(digits)]


def _sign_and_unit(before: str, after: str, text: str) -> tuple[bool, str]:
    marks = "".join(re.findall(r"[-+()]", before)) + "0" + "".join(re.findall(r"[-+()]", after))
    if marks not in ("0", "+0", "-0", "0-", "(0)") or before.count("£") > 1:
        raise _refusal("not a number", text=quoted(text))
    unit = ("£" if "£" in before else "") + re.sub(r"[-+()]", "", after).strip()
    return marks not in ("0", "+0"), unit
