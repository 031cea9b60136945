"""Reads `--vary`: which inputs move, and between which exact values."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ..artefacts import Program
from ..errors import InputError, within
from ..names import matching, suggestion
from ..wording import quoted
from .inputs import Inputs
from .numbers import parse


class Varied(NamedTuple):
    low: Fraction
    high: Fraction
    points: int | None = None


def varied(options: Sequence[str], dataset: Inputs, program: Program) -> dict[str, Varied]:
    """Reads `PATTERN=5%`, `PATTERN=LOW:HIGH` and `PATTERN=LOW:HIGH:POINTS`. The last wins."""
    found: dict[str, Varied] = {}
    problems: list[str] = []
    given = [name for name in program.inputs if name in dataset.values or name in program.required]
    for option in options:
        try:
            with within(f"--vary {quoted(option)}"):
                pattern, _, amount = option.rpartition("=")
                if not pattern:
                    raise InputError(
                        "write PATTERN=5%, PATTERN=LOW:HIGH or PATTERN=LOW:HIGH:POINTS."
                    )
                if not (names := matching(pattern, given)):
                    choices = [*(info.name for info in program.inputs.values()), *given]
                    hint = suggestion(pattern, choices)
                    if matching(pattern, program.figures.keys() - program.inputs.keys()):
                        hint = " To vary a calculated figure, first give it a value with --set."
                    raise InputError(f"no input matches.{hint}")
                found |= {name: _range(amount, name, dataset, program) for name in names}
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return found


def _range(amount: str, name: str, dataset: Inputs, program: Program) -> Varied:
    if ":" not in amount:
        size, unit = parse(amount.removeprefix("±"))
        if unit != "%" or not 0 <= size <= 10**6:
            raise InputError("give a percentage such as 5%, or a range LOW:HIGH.")
        info, centre = program.inputs[name], Fraction(dataset.value(name) or 0)
        reach = abs(centre) * Fraction(size) / 100
        low, high = centre - reach, centre + reach
        if abs(centre) + reach > 10**308:
            raise InputError(f"that takes {name} past the largest number.")
        return Varied(
            low if info.low is None else max(low, Fraction(str(info.low))),
            high if info.high is None else min(high, Fraction(str(info.high))),
        )
    low_text, high_text, *rest = amount.split(":")
    low, high = (
        Fraction(dataset.with_inputs({name: text}).values[name]) for text in (low_text, high_text)
    )
    if low > high:
        raise InputError("LOW is above HIGH.")
    if rest and (len(rest) > 1 or not re.fullmatch(r"[1-9][0-9]{0,8}", rest[0].strip())):
        raise InputError("POINTS must be a whole number, 1 or more.")
    return Varied(low, high, int(rest[0]) if rest else None)
