"""Seeded datasets in which every input differs and has a fraction, and some are zero or negative.

The *dense* ones have the sizes of a real company's figures. They catch what a tidy dataset lets
through, such as reading a count as an integer, or skipping a row whose total is zero.

The *wild* ones are small numbers of any sign, chosen from many so that each calculated figure
leaves its usual range in one of them. They catch a clamp that the method does not have.
"""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import count, cycle, product
from typing import Any

import numpy as np

from ..catalogue.artefacts import InputInfo
from .certainty import in_arrays
from .columns import Array, Columns
from .influence import Influence
from .probes import FEW_FIGURES, Probe, Prober, is_long, rows_of

_DENSE_CASES = 8  # which is enough to deal every pattern of five signs to the rows of costs
_MOST_DRAWS = 20  # of a dense case, until it has results that rounding does not decide
_POOL, _GENERATIONS = 400, 10  # of wild datasets to choose from
_NOTICEABLE = 1e-6  # as a change in the discounts
_WILD = "Small figures of any sign take shares and amounts out of their usual range."


def dense_probes(prober: Prober) -> Iterator[Probe]:
    """Propose datasets in which every input differs, as in real data."""
    sentence = "Every figure is realistic and has a fraction, but some are zero or negative."
    for number, signs in enumerate(_signs_in_rows(prober), 1):
        draws = _realistic(prober, signs, random.Random(number))
        yield Probe(f"dense-{number}", sentence, (), next(draws), others=draws)


def _signs_in_rows(prober: Prober) -> list[dict[str, int]]:
    """Choose each case's signs, so that the rows of long tables get every pattern."""
    seeded, inputs = random.Random(0), prober.program.inputs
    tables: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name in prober.free:
        for table, label in rows_of(prober.spec.steps[name])[:1]:
            if is_long(prober.spec.tables[table]):
                tables[table][label].append(name)
    cases: list[dict[str, int]] = [{} for _ in range(_DENSE_CASES)]
    for rows in (list(each.values()) for each in tables.values()):
        if len(rows[0]) <= FEW_FIGURES:
            patterns = list(product(*(_signs_of(inputs[name]) for name in rows[0])))
            places = list(product(cases, rows))
            seeded.shuffle(places)
            for (case, names), pattern in zip(places, cycle(patterns)):
                case.update(zip(names, pattern, strict=False))
    return cases


def _signs_of(info: InputInfo) -> tuple[int, ...]:
    return (1, 0, -1) if info.low is None else (1, 0)


def _realistic(
    prober: Prober, signs: Mapping[str, int], seeded: random.Random
) -> Iterator[dict[str, Decimal]]:
    """Datasets with these signs. Negative amounts are small, so the discounts stay plausible."""
    for _ in range(_MOST_DRAWS):
        found = {}
        for name in prober.free:
            info = prober.program.inputs[name]
            sign = signs.get(name, seeded.choice((1, 1, 1, *_signs_of(info))))
            size = abs(float(prober.usual(name))) * seeded.uniform(0.5, 1.5)
            found[name] = Decimal(f"{_within(info, size * max(sign, -0.2)):.13g}")
        yield found


def wild_probes(prober: Prober) -> Iterator[Probe]:
    """Propose datasets, each taking as many more figures out of range as possible."""
    numbers = count(1)
    seeded = np.random.RandomState(0)  # whose stream NumPy promises not to change
    pool = _wild_pool(prober, seeded)
    is_wanted: Array = np.array(True)
    for _ in range(_GENERATIONS):
        excesses, effects = _beyond_limits(prober, pool)
        shows = (excesses * effects > _NOTICEABLE) & np.reshape(is_wanted, (-1, 1))
        while shows.any():
            best = shows.sum(axis=0).argmax()
            dataset = {name: Decimal(f"{column[best]:.9g}") for name, column in pool.items()}
            yield Probe(f"out-of-range-{next(numbers)}", _WILD, (), dataset)
            is_wanted = is_wanted & ~shows[:, best]
            shows[shows[:, best]] = False
        distances = np.where((effects > _NOTICEABLE) & (excesses < 0), -excesses, np.inf)
        pool = _bred(prober, pool, distances[is_wanted], seeded)


def _wild_pool(prober: Prober, seeded: np.random.RandomState) -> dict[str, Array]:
    """Draw a pool of datasets that are unlike real ones.

    In each dataset some tables are sparse, and each column has a size and a usual sign.
    """
    densities = defaultdict[str, Array](lambda: seeded.choice([0.1, 0.3, 0.9], _POOL))
    weights = defaultdict[object, Array](lambda: seeded.choice([-5, -1, -0.2, 0.2, 1, 5], _POOL))
    pool = {}
    for name in prober.free:
        info, labels = prober.program.inputs[name], prober.program.figures[name].labels
        is_table = len(info.figures) > FEW_FIGURES
        weight = weights[info.name, labels[1:2] if is_table else labels]
        is_used = seeded.random_sample(_POOL) < (densities[info.name] if is_table else 0.9)
        values = seeded.uniform(-0.1, 1.2, _POOL) * weight * is_used
        pool[name] = _within(info, values * (1 if info.unit == "fraction" else 10))
    return pool


def _bred(
    prober: Prober,
    pool: Mapping[str, Array],
    distances: Array,
    seeded: np.random.RandomState,
) -> dict[str, Array]:
    """Variations on the datasets that came nearest to each limit which has not yet been passed."""
    nearest = distances[np.isfinite(distances).any(axis=1)].argmin(axis=1)
    parents = seeded.choice(nearest if nearest.size else _POOL, _POOL)
    factors = defaultdict[object, Array](lambda: seeded.choice([0.3, 0.7, 1, 1, 1.4, 3], _POOL))
    bred = {}
    for name, column in pool.items():
        info, labels = prober.program.inputs[name], prober.program.figures[name].labels
        values = column[parents] * factors[info.name, labels[:1]] * factors[info.name, labels[1:2]]
        bred[name] = _within(info, values)
    return bred


def _within(info: InputInfo, value: Any) -> Any:
    """The number or array, with anything out of the input's range moved into it."""
    if info.low is not None and info.high is not None:
        width = info.high - info.low
        return info.low + (value - info.low) % width if width else info.low + 0 * value
    if info.low is not None:
        return info.low + abs(value - info.low)
    return value if info.high is None else info.high - abs(info.high - value)


def _beyond_limits(prober: Prober, pool: Mapping[str, Array]) -> tuple[Array, Array]:
    """Measure how far each figure passes each limit that a program might wrongly give it.

    Also return how much the results depend on that figure. Each array has a row for each limit, and
    a column for each dataset.
    """
    program, columns = prober.program, Columns(prober.spec.steps, pool)
    values, is_sure = in_arrays(program, list(map(columns.figure, program.inputs)))
    is_sure &= np.isfinite(values).all(axis=0)  # a program may work out figures that it never uses
    influence = Influence(prober.spec, program, values.T, combined=True)
    excesses, effects = [], []
    for name in filter(program.needed.__contains__, program.figures):
        value = influence.values[name]
        own = [-value]
        if program.about(name).unit == "fraction":
            own += [value - 1, -1 - value]
        # A figure that never leaves its range, such as a share of MEAV, is not worth breeding for.
        effect = np.where(is_sure, np.abs(influence.adjoints[name][:, 0]), 0)
        effects += [effect * (np.array(own) > 0).any()] * len(own)
        excesses += own
        if name in program.inputs:  # a program may take a zero for a missing figure
            excesses.append(value == 0)
            effects.append(effect)
    return np.array(excesses), np.array(effects)
