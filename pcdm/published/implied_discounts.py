"""The discounts that a schedule's tariffs imply, and the charges that no discount explains."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple

from pcdm_proofs.meaning.exact import value
from pcdm_proofs.meaning.interval import Interval
from pcdm_spec import tariffs
from pcdm_spec.notation import assemble
from pcdm_spec.notation.terms import Term

from ..artefacts import CDCM, Cell
from ..names import key
from ..wording import briefly, percent, quoted
from .discounts import Estimate, Published
from .schedule import Printed, Schedule

_REMEMBERED = 4096
_SLACK = Fraction(1, 10**9)  # a workbook's numbers carry floating-point noise


class Difference(NamedTuple):
    """What a charge would be with a calculated discount."""

    printed: Printed
    calculated: float
    unit: str


def implied(schedule: Schedule, cells: Collection[Cell]) -> Published:
    groups: dict[Cell, list[Printed]] = {}
    faults, unread, doubtful = list[str](), list(schedule.unread), set[Cell]()
    for printed in schedule.charges:
        cell = _cell_for(printed, cells)
        if cell in cells:
            groups.setdefault(cell, []).append(printed)
        elif cell[1] != tariffs.UNDISCOUNTED:
            place = printed.place.rpartition(",")[0]
            unread.append(f"{place}: the method has no discount for {quoted(printed.tariff)}.")
        elif not _fits(plain := _undiscounted(printed), Fraction()):
            faults.append(_fault(plain, Fraction(), "generation at this boundary has no discount"))
    discounts = {}
    for cell in cells:
        ranges = [(p, _range(p)) for p in groups.get(cell, ())]
        if not any(found for _, found in ranges):
            continue
        agreed = _most_agreed([found for _, found in ranges if found])
        low, high = agreed.ends
        best = next(filter(agreed.admits, map(Fraction, (0, 1))), (low + high) / 2)
        discounts[cell] = Estimate(float(best), float(low), float(high))
        odd = [p for p, found in ranges if not (found.admits(best) if found else _fits(p, best))]
        faults += [_fault(p, best, f"most of its group imply {percent(best, 4)}") for p in odd]
        if odd:
            doubtful.add(cell)
    if absent := [", ".join(cell) for cell in cells if cell not in discounts]:
        unread.append(f"no tariff shows the discount for {briefly(absent, 5)}.")
    return Published(
        discounts,
        schedule.company,
        schedule.year,
        tuple(schedule.notes),
        tuple(faults),
        frozenset(doubtful),
        tuple(dict.fromkeys(unread)),
        {cell: tuple(groups[cell]) for cell in discounts},
    )


def largest_differences(table: Published, discounts: Mapping[Cell, float]) -> Iterator[Difference]:
    """The largest for each unit, since a fixed charge would otherwise hide the rest."""
    found = [
        Difference(p, float(_charge(p, Fraction(discounts[cell]))), _about(p, "unit"))
        for cell, group in table.charges.items()
        for p in group
    ]
    for unit in dict.fromkeys(each.unit for each in found):
        alike = (each for each in found if each.unit == unit)
        yield max(alike, key=lambda each: abs(each.calculated - each.printed.ldno))


def _cell_for(printed: Printed, cells: Collection[Cell]) -> Cell:
    group = tariffs.tariff_groups.records[printed.group]
    boundary = key(printed.boundary)
    if boundary not in ("lv", "hv"):
        category = next((c for c, _ in cells if key(c) == boundary), printed.boundary)
        return category, str(group["end_user"])
    if group["user"] == tariffs.UNDISCOUNTED:
        return CDCM, tariffs.UNDISCOUNTED
    return CDCM, f"LDNO {boundary.upper()}: {group['user']}"


def _undiscounted(printed: Printed) -> Printed:
    nothing = Fraction()
    is_fixed = printed.charge == tariffs.FIXED
    return printed._replace(all_the_way=nothing, passed_through=nothing) if is_fixed else printed


@cache
def _rule() -> Term:
    expression = assemble(tariffs.TARIFFS).steps[tariffs.ldno_charge.name].expression
    assert expression is not None
    return expression


def _charge(printed: Printed, discount: Fraction, shift: Fraction = Fraction()) -> Fraction:
    inputs = {
        tariffs.all_the_way_charge.name: printed.all_the_way + shift,
        tariffs.passed_through.name: printed.passed_through,
        tariffs.tariff_discount.name: discount,
    }
    return value(_rule(), inputs)


def _about(printed: Printed, column: str) -> str:
    return str(tariffs.charges.records[printed.charge][column])


def _roundings(printed: Printed) -> tuple[Fraction, Fraction]:
    own, ldno = (Fraction(_about(printed, column)) for column in ("rounding", "LDNO_rounding"))
    return own + _SLACK, ldno + _SLACK


def _range(printed: Printed) -> Interval | None:
    """The discounts that give this charge, or None if there may be nothing to discount."""
    return _range_of(_numbers_of(printed))


def _numbers_of(printed: Printed) -> Printed:
    """Most of a schedule's charges are repeats of a few, which need working out only once."""
    return printed._replace(tariff="", boundary="", group="", place="", source_place="")


@lru_cache(maxsize=_REMEMBERED)
def _range_of(printed: Printed) -> Interval | None:
    """The rule is linear in the discount, so its values at 0 and 1 are enough to invert it."""
    own, ldno = _roundings(printed)
    lines = [[_charge(printed, Fraction(d), shift) for d in (0, 1)] for shift in (-own, own)]
    if (lines[0][1] - lines[0][0]) * (lines[1][1] - lines[1][0]) <= 0:
        return None
    ends = [
        (printed.ldno + off - none) / (full - none) for none, full in lines for off in (-ldno, ldno)
    ]
    return Interval.between(min(ends), max(ends))


def _fits(printed: Printed, discount: Fraction) -> bool:
    return _numbers_fit(_numbers_of(printed), discount)


@lru_cache(maxsize=_REMEMBERED)
def _numbers_fit(printed: Printed, discount: Fraction) -> bool:
    own, ldno = _roundings(printed)
    ends = [_charge(printed, discount, shift) for shift in (-own, own)]
    return min(ends) - ldno <= printed.ldno <= max(ends) + ldno


def _most_agreed(ranges: Sequence[Interval]) -> Interval:
    """What the largest number of the ranges have in common: all of them, in a sound schedule."""
    edges = sorted(
        [(each.least, False) for each in ranges] + [(each.most, True) for each in ranges]
    )
    depths = list(accumulate(-1 if is_end else 1 for _, is_end in edges))
    deepest = depths.index(max(depths))
    return Interval.between(edges[deepest][0], edges[deepest + 1][0])


def _fault(printed: Printed, discount: Fraction, reason: str) -> str:
    return (
        f"{printed.place}: the {printed.charge} charge of {printed.tariff} is "
        f"{float(printed.ldno):.10g}, but {reason}, which with {printed.source_place} gives "
        f"{float(_charge(printed, discount)):.4f} {_about(printed, 'unit')}."
    )
