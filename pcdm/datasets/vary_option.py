"""Reads `--vary`: which inputs move, and between which exact values."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from pcdm_proofs.meaning.interval import Interval

from ..catalogue.artefacts import InputInfo, Program
from ..errors import InputError, within
from ..names import suggestion
from ..wording import quoted
from .inputs import Inputs
from .numbers import parse

_MOST_PER_CENT = 10**6
_LARGEST = 10**308  # that a float can hold


class Varied(NamedTuple):
    """`points` is how many values a grid takes in the interval."""

    interval: Interval
    points: int | None = None


def varied(options: Sequence[str], dataset: Inputs, *programs: Program) -> dict[str, Varied]:
    """Reads `PATTERN=5%`, `PATTERN=LOW:HIGH` and `PATTERN=LOW:HIGH:POINTS`. The last wins."""
    found: dict[str, Varied] = {}
    problems: list[str] = []
    for option in options:
        try:
            with within(f"--vary {quoted(option)}"):
                pattern, _, amount = option.rpartition("=")
                for name, infos in _matching(pattern, dataset, programs).items():
                    found[name] = _range(amount, name, dataset, infos)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return found


def _matching(
    pattern: str, dataset: Inputs, programs: Sequence[Program]
) -> dict[str, list[InputInfo]]:
    """Each input, as every program that has it declares it."""
    if not pattern:
        raise InputError("write PATTERN=5%, PATTERN=LOW:HIGH or PATTERN=LOW:HIGH:POINTS.")
    found: dict[str, list[InputInfo]] = {}
    choices: list[str] = []
    for program in programs:
        given = [n for n in program.inputs if n in dataset.values or n in program.required]
        choices += [*(info.name for info in program.inputs.values()), *given]
        for name in program.resolver.matching(pattern, given):
            found.setdefault(name, []).append(program.inputs[name])
    if found:
        return found
    if any(p.resolver.matching(pattern, p.figures.keys() - p.inputs.keys()) for p in programs):
        raise InputError(
            "no input matches. To vary a calculated figure, first give it a value with --set."
        )
    raise InputError(f"no input matches.{suggestion(pattern, choices)}")


def _range(amount: str, name: str, dataset: Inputs, infos: Sequence[InputInfo]) -> Varied:
    if ":" not in amount:
        size, unit = parse(amount.removeprefix("±"))
        if unit != "%" or not 0 <= size <= _MOST_PER_CENT:
            raise InputError("give a percentage such as 5%, or a range LOW:HIGH.")
        centre = Fraction(dataset.value(name) or 0)
        reach = abs(centre) * Fraction(size) / 100
        if abs(centre) + reach > _LARGEST:
            raise InputError(f"that takes {name} past the largest number.")
        interval = Interval.between(centre - reach, centre + reach)
        for info in infos:
            interval = interval.within(info.range)
            if interval.is_empty:  # an amendment may have narrowed the range
                raise InputError(f"that leaves {name} no value in its range ({info.range_text}).")
        return Varied(interval)
    low_text, high_text, *rest = amount.split(":")
    low, high = (
        Fraction(dataset.with_inputs({name: text}).values[name]) for text in (low_text, high_text)
    )
    if low > high:
        raise InputError("LOW is above HIGH.")
    if rest and (len(rest) > 1 or not re.fullmatch(r"[1-9][0-9]{0,8}", rest[0].strip())):
        raise InputError("POINTS must be a whole number, 1 or more.")
    return Varied(Interval.between(low, high), int(rest[0]) if rest else None)
