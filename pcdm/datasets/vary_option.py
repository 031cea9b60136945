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
from .inputs import Inputs, fed_to
from .numbers import parse

_MOST_PER_CENT = 10**6
_LARGEST = 10**308  # that a float can hold


class Varied(NamedTuple):
    """The interval over which an input varies, and the number of `points` if it is a grid."""

    interval: Interval
    points: int | None = None


class _Use(NamedTuple):
    """An input in one program, and the dataset as that program takes it."""

    name: str
    info: InputInfo
    dataset: Inputs


def varied(options: Sequence[str], dataset: Inputs, *programs: Program) -> dict[str, Varied]:
    """Reads `PATTERN=5%`, `PATTERN=LOW:HIGH` and `PATTERN=LOW:HIGH:POINTS`. The last wins.

    Each input has its name in the first program that has it. A percentage passes over one that the
    programs have different values for, since no one dataset could then stand for a point.
    """
    found: dict[str, Varied | None] = {}
    problems: list[str] = []
    for option in options:
        try:
            with within(f"--vary {quoted(option)}"):
                pattern, _, amount = option.rpartition("=")
                matched = _matching(pattern, dataset, programs).values()
                ranges = {uses[0].name: _range(amount, uses) for uses in matched}
                if not any(ranges.values()):
                    raise InputError(
                        "the dataset leaves this out, and the two models have different defaults. "
                        "Give a range LOW:HIGH, or a value with --set."
                    )
                found |= ranges
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return {name: each for name, each in found.items() if each}


def _matching(pattern: str, dataset: Inputs, programs: Sequence[Program]) -> dict[str, list[_Use]]:
    """Find the inputs that a pattern picks, with their use in each program, by dataset name."""
    if not pattern:
        raise InputError("write PATTERN=5%, PATTERN=LOW:HIGH or PATTERN=LOW:HIGH:POINTS.")
    uses: dict[str, list[_Use]] = {}
    matched: dict[str, None] = {}
    choices: list[str] = []
    for program in programs:
        fed = fed_to(program, dataset)
        plain = program.dataset_names
        for name, info in program.inputs.items():
            uses.setdefault(plain.get(name, name), []).append(_Use(name, info, fed))
        given = [n for n in program.inputs if n in fed.values or n in program.required]
        if "*" in pattern:  # a yes or no is not uncertain in the way that an amount is
            given = [name for name in given if name not in program.presumptions]
        given += [plain[name] for name in given if name in plain]
        choices += [*(info.name for info in program.inputs.values()), *given]
        matched |= dict.fromkeys(plain.get(n, n) for n in program.resolver.matching(pattern, given))
    if matched:
        return {name: uses[name] for name in matched}
    if any(p.resolver.matching(pattern, p.figures.keys() - p.inputs.keys()) for p in programs):
        raise InputError(
            "no input matches. To vary a calculated figure, first give it a value with --set."
        )
    raise InputError(f"no input matches.{suggestion(pattern, choices)}")


def _range(amount: str, uses: Sequence[_Use]) -> Varied | None:
    name, _, dataset = uses[0]
    if ":" not in amount:
        size, unit = parse(amount.removeprefix("±"))
        if unit != "%" or not 0 <= size <= _MOST_PER_CENT:
            raise InputError("give a percentage such as 5%, or a range LOW:HIGH.")
        if uses[0].info.presumed_from:
            raise InputError(f"{name} is 1 or 0, so it cannot vary by a percentage.")
        values = {use.info.value_in(use.dataset.values, use.name) for use in uses} - {None}
        if len(values) > 1:
            return None
        centre = Fraction(next(iter(values), None) or 0)
        reach = abs(centre) * Fraction(size) / 100
        if abs(centre) + reach > _LARGEST:
            raise InputError(f"that would make {name} too large to calculate with.")
        interval = Interval.between(centre - reach, centre + reach)
        for _, info, _ in uses:
            interval = interval.within(info.range)
            if interval.is_empty:  # an amendment may have narrowed the range
                raise InputError(
                    f"no value of {name} in that interval is in its range ({info.range_text})."
                )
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
