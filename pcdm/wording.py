"""Words figures, lists and a user's own text for a reader."""

import re
import shlex
import sys
import time
from collections.abc import Iterable, Sequence, Set
from typing import SupportsFloat

GIVEN = "(given, not calculated)"
_FEWEST_DIGITS, _MOST_DIGITS = 6, 17

# Control characters can drive a terminal, and direction marks can reorder what it shows.
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Escape the characters that could control a terminal or reorder what it shows."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def fitted_to(source: str) -> str:
    """Return the words that mark a figure as fitted to a published file."""
    return f"fitted to {printable(source) or 'a published table'}"


def briefly(items: Sequence[str], most: int = 3) -> str:
    """List the first few items, and count the rest."""
    rest = len(items) - most
    return "; ".join(items[:most]) + (f"; and {rest} more" if rest > 0 else "")


def and_list(items: Sequence[str]) -> str:
    """Join items as a sentence would: "a, b and c"."""
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def plural(count: int, noun: str) -> str:
    """Return a noun with an "s" unless the count is one."""
    return noun if count == 1 else f"{noun}s"


def repeated(option: str, values: Iterable[object]) -> list[str]:
    """The words of a command line that give an option once for each value."""
    return [word for value in values for word in (option, str(value))]


def command_line(words: Iterable[str]) -> str:
    """Join words into a command for this system's shell. On Windows it uses double quotes."""
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(map(_for_windows, words))


def _for_windows(word: str) -> str:
    if re.fullmatch(r"[\w=:./\\-]+", word):
        return word
    # Backslashes count double before a quotation mark.
    return '"' + re.sub(r'(\\*)("|\Z)', r"\1\1\2", word).replace('"', '""') + '"'


def quoted(text: str) -> str:
    """A user's text for a message, cut short if it is long."""
    return repr(text if len(text) <= 80 else text[:77] + "...")


def percent(value: SupportsFloat, places: int = 2) -> str:
    """Show a fraction as a percentage, with no minus sign on zero."""
    return f"{float(value):z.{places}%}"


def points(difference: SupportsFloat, places: int = 2) -> str:
    """A difference between fractions, in percentage points."""
    text = f"{float(difference) * 100:+.{places}f}"
    return text if text.strip("+-0.") else text[1:]


def with_unit(value: SupportsFloat, unit: str, places: int = 6) -> str:
    """A figure to about six digits, as a reader would write it."""
    number = float(value) + 0.0
    if unit == "fraction":
        return f"{number * 100:.{places}g}%"
    is_whole = 10 ** (places - 1) <= abs(number) < 1e15
    digits = f"{abs(number):,.0f}" if is_whole else f"{abs(number):,.{places}g}"
    sign = "-" if number < 0 else ""
    if unit in ("£", "£ each"):
        return f"{sign}£{digits}"
    return sign + digits + ("" if unit in ("number", "km or count") else f" {unit}")


def digits_to_tell_apart(values: Set[SupportsFloat], unit: str) -> int:
    """Return the fewest digits at which all the values look different."""
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS):
        if len({with_unit(value, unit, digits) for value in values}) == len(values):
            return digits
    return _MOST_DIGITS


def in_table(value: SupportsFloat, unit: str, places: int = 2) -> str:
    """A result: a percentage to so many places, or else a figure with its unit."""
    return percent(value, places) if unit == "fraction" else with_unit(value, unit)


def fault_ending(title: str, citation: str, divisors: str) -> str:
    """Return the end of the sentence that says why a figure has no value."""
    cause = f"its divisor, {divisors}, is zero" if divisors else "it overflows"
    return f"({title}, {citation}) cannot be calculated: {cause}."


def method_name(method: str) -> str:
    """A method as the industry writes it, such as DCP 212."""
    return re.sub(r"^dcp", "DCP ", method)


def proposals_named(names: Sequence[str]) -> str:
    """Name some proposals in a sentence, as in: the proposals “one” and “two”."""
    return f"the {plural(len(names), 'proposal')} {and_list([f'“{name}”' for name in names])}"


def today() -> str:
    """The date, as a British document gives it."""
    now = time.localtime()
    return f"{now.tm_mday} {time.strftime('%B %Y', now)}"


def year_name(first: int) -> str:
    """A charging year as the industry writes it, given its first calendar year."""
    return f"{first}/{(first + 1) % 100:02}"
