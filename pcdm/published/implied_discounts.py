"""The discounts that a schedule's tariffs imply, and the charges that no discount explains."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from pcdm_proofs.meaning.exact import value
from pcdm_proofs.meaning.interval import Interval
from pcdm_spec import tariffs
from pcdm_spec.notation import assemble
from pcdm_spec.notation.terms import Term

from ..catalogue.artefacts import CDCM, Cell
from ..names import key
from ..wording import briefly, percent, quoted
from .discounts import Estimate, Published
from .schedule import ChargesSchedule, Printed

_Numbers: TypeAlias = tuple[object, ...]

_REMEMBERED = 4096
_FEWEST_COARSE = 6  # different amounts that end in 0, which by chance is 1 in 100,000
_SLACK = Fraction(1, 10**9)  # a workbook's numbers carry floating-point noise


class Difference(NamedTuple):
    """What a charge would be with a calculated discount."""

    printed: Printed
    calculated: float
    unit: str


def implied(schedule: ChargesSchedule, cells: Collection[Cell]) -> Published:
    """Work out the discounts that a schedule's charges imply.

    Charges may be round numbers by chance, so coarser rounding is allowed for only if they clash
    without it.
    """
    found = _implied(schedule, cells, {})
    if found.faults and (coarse := _coarsely_rounded(schedule.charges)):
        return _implied(schedule, cells, coarse)
    return found


def _agreed_discount(group: Sequence[Printed]) -> tuple[Estimate, list[str]] | None:
    """Find the discount that most of a group's charges imply, and name the charges that disagree.

    Returns None if no charge in the group implies any discount.
    """
    alike: dict[_Numbers, list[Printed]] = {}  # most charges are repeats of a few
    for printed in group:
        alike.setdefault(_numbers_of(printed), []).append(printed)
    ranges = [(same, _range(same[0])) for same in alike.values()]
    if not any(found for _, found in ranges):
        return None
    agreed = _most_agreed([(found, len(same)) for same, found in ranges if found])
    low, high = agreed.ends
    best = next(filter(agreed.admits, map(Fraction, (0, 1))), (low + high) / 2)
    misfits = {
        _numbers_of(first)
        for (first, *_), found in ranges
        if not (found.admits(best) if found else _fits(first, best))
    }
    odd = [printed for printed in group if _numbers_of(printed) in misfits] if misfits else []
    faults = [_fault(each, best, f"most of its group imply {percent(best, 4)}") for each in odd]
    return Estimate(float(best), float(low), float(high)), faults


def _implied(
    schedule: ChargesSchedule, cells: Collection[Cell], coarse: Mapping[str, Fraction]
) -> Published:
    groups: dict[Cell, list[Printed]] = {}
    faults, unread, doubtful = list[str](), list(schedule.unread), set[Cell]()
    notes = list(schedule.notes)
    if coarse:
        notes.append(f"These charges have fewer places than usual: {', '.join(coarse)}.")
    for printed in schedule.charges:
        if printed.charge in coarse:
            printed = printed._replace(coarseness=coarse[printed.charge])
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
        if not (agreed := _agreed_discount(groups.get(cell, ()))):
            continue
        discounts[cell], misfits = agreed
        if misfits:
            faults += misfits
            doubtful.add(cell)
    if absent := [", ".join(cell) for cell in cells if cell not in discounts]:
        unread.append(f"no tariff shows the discount for {briefly(absent, 5)}.")
    return Published(
        discounts,
        schedule.company,
        schedule.year,
        tuple(notes),
        tuple(faults),
        frozenset(doubtful),
        tuple(dict.fromkeys(unread)),
        {cell: tuple(groups[cell]) for cell in discounts},
    )


def _coarsely_rounded(charges: Sequence[Printed]) -> dict[str, Fraction]:
    """Each kind of charge whose usual last digit is always 0, with half of the place before it."""
    amounts: dict[str, set[Fraction]] = {}
    for printed in charges:
        amounts.setdefault(printed.charge, set()).add(printed.ldno)
    found = {}
    for charge, own in amounts.items():
        place = 20 * Fraction(_about(charge, "rounding"))  # the one before the usual last
        if len(own) >= _FEWEST_COARSE and all(
            abs(a - round(a / place) * place) <= _SLACK for a in own
        ):
            found[charge] = place / 2
    return found


def largest_differences(table: Published, discounts: Mapping[Cell, float]) -> Iterator[Difference]:
    """Yield the largest difference in each unit, since a fixed charge would hide the others."""
    found = [
        Difference(p, float(_charge(p, Fraction(discounts[cell]))), _about(p.charge, "unit"))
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


def _charge(printed: Printed, discount: Fraction) -> Fraction:
    return _by_rule(printed.all_the_way, printed.passed_through, discount)


@lru_cache(maxsize=_REMEMBERED)
def _by_rule(all_the_way: Fraction, passed_through: Fraction, discount: Fraction) -> Fraction:
    inputs = {
        tariffs.all_the_way_charge.name: all_the_way,
        tariffs.passed_through.name: passed_through,
        tariffs.tariff_discount.name: discount,
    }
    return value(_rule(), inputs)


def _about(charge: str, column: str) -> str:
    return str(tariffs.charges.records[charge][column])


@cache
def _roundings(charge: str, coarseness: Fraction) -> tuple[Fraction, Fraction]:
    own, ldno = (Fraction(_about(charge, column)) for column in ("rounding", "LDNO_rounding"))
    return own + coarseness + _SLACK, ldno + coarseness + _SLACK


def _numbers_of(printed: Printed) -> _Numbers:
    """Return a charge's numbers as integers, since a fraction is slow to hash."""
    amounts = printed.ldno, printed.all_the_way, printed.passed_through
    return printed.charge, *map(Fraction.as_integer_ratio, amounts)


def _range(printed: Printed) -> Interval | None:
    """The discounts that give this charge, or None if there may be nothing to discount."""
    own, rounding = _roundings(printed.charge, printed.coarseness)
    lines = _lines(own, printed.all_the_way, printed.passed_through)
    if not lines:
        return None
    charges = printed.ldno - rounding, printed.ldno + rounding
    ends = [(charge - start) / slope for start, slope in lines for charge in charges]
    return Interval.between(min(ends), max(ends))


@lru_cache(maxsize=_REMEMBERED)
def _lines(
    rounding: Fraction, all_the_way: Fraction, passed_through: Fraction
) -> list[tuple[Fraction, Fraction]]:
    """Return the charge as a line in the discount, at each end of the rounding: start and slope."""
    lines = []
    for amount in (all_the_way - rounding, all_the_way + rounding):
        none, full = (_by_rule(amount, passed_through, Fraction(d)) for d in (0, 1))
        lines.append((none, full - none))
    return lines if lines[0][1] * lines[1][1] > 0 else []


def _fits(printed: Printed, discount: Fraction) -> bool:
    own, ldno = _roundings(printed.charge, printed.coarseness)
    amounts = printed.all_the_way - own, printed.all_the_way + own
    ends = [_by_rule(amount, printed.passed_through, discount) for amount in amounts]
    return min(ends) - ldno <= printed.ldno <= max(ends) + ldno


def _most_agreed(ranges: Sequence[tuple[Interval, int]]) -> Interval:
    """The interval that most of the charges' ranges share. In a sound schedule, all share it."""
    starts = [(each.least, False, count) for each, count in ranges]
    edges = sorted(starts + [(each.most, True, -count) for each, count in ranges])
    depths = list(accumulate(change for _, _, change in edges))
    deepest = depths.index(max(depths))
    return Interval.between(edges[deepest][0], edges[deepest + 1][0])


def _fault(printed: Printed, discount: Fraction, reason: str) -> str:
    return (
        f"{printed.place}: the {printed.charge} charge of {printed.tariff} is "
        f"{float(printed.ldno):.10g}, but {reason}, which with {printed.source_place} gives "
        f"{float(_charge(printed, discount)):.4f} {_about(printed.charge, 'unit')}."
    )
