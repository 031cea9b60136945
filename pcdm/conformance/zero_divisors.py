"""Finds, for each divisor, a dataset on which floats make it exactly zero.

Some divisors are zero only if figures cancel, and such a case can count only if nothing on the way
is rounded. So the search is a seeded random walk among datasets of a few small whole numbers. It
first steers towards those on which no divisor is rounded, and notes where each divisor is zero. It
then simplifies each of those datasets for as long as the divisor stays zero.

The best dataset for a divisor has no other zero divisor, so that a program's other checks do not
hide a missing one. Its numerators are positive, so that a cap can hide an infinite quotient. Its
other divisors are powers of two, so that a program which rearranges a formula is exact too.
"""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from pcdm_proofs.meaning.exact import Figures
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.expansion import Step
from pcdm_spec.notation.node import walk

from ..engine.evaluation.presumptions import presumed_for
from .certainty import unrounded
from .columns import Array, Columns
from .probes import FEW_FIGURES, Probe, Prober, paragraph_of, slug

_WALKERS, _CHANGES_IN_A_STEP = 2048, 3
_SEARCHING_STEPS, _SIMPLIFYING_STEPS = 60, 20
_MOST_CHECKED = 4  # of the datasets found for one divisor
_SIZES = (1, 1, 1, 2, 2, 3, 4)
_POUNDS = 3 * 10**6  # the step for money, which any of those sizes in GWh divides into whole pence
# The significands of powers of two: as plain numbers, as money, and as prices in p/kWh.
_TIDY = np.frexp([0, 1, _POUNDS, _POUNDS / 10**4])[0]


class _Division(NamedTuple):
    """A divisor, the first figure that divides by it, and everything that is divided by it."""

    divisor: t.Term
    step: Step
    numerators: list[t.Term]


def zero_divisors(prober: Prober) -> Iterator[Probe]:
    """Probes for each divisor that the walk finds to be zero while all before it have values.

    There are up to two for each. One changes only what the division needs in the plain dataset, and
    the other is all that the walk found. A guard that meets another zero in one may not in both.
    """
    search = _Walk(prober)
    for division, whole in zip(search.divisions, search.finds(), strict=True):
        step, behind = division.step, prober.spec.upstream([division.step.name])
        parts = [prober.plain | {n: v for n, v in each.items() if n in behind} for each in whole]
        for datasets in (parts, whole):
            exact = filter(partial(_divides_by_zero, step, prober=prober), datasets)
            if dataset := next(exact, None):
                yield Probe(
                    slug(f"zero divisor {step.name}"),
                    f"The divisor of {step.title} is exactly zero.",
                    (paragraph_of(step.quantity),),
                    dataset,
                    may_fail=True,
                    others=exact,
                )


def _divides_by_zero(step: Step, dataset: dict[str, Decimal], prober: Prober) -> bool:
    inputs = dataset | presumed_for(prober.program, dataset)
    figures = Figures(prober.spec.steps, {name: Fraction(v) for name, v in inputs.items()})
    return all(map(figures.has_value, step.uses)) and not figures.has_value(step.name)


def _advanced(
    walkers: Array, scores: Array, trial: Array, trial_scores: Array, rivals: Array
) -> tuple[Array, Array]:
    """Move the walkers on by one step, and return them with their scores.

    Each walker takes its step unless it is worse, and then joins its rival if that is ahead.
    """
    walkers = np.where(trial_scores <= scores, trial, walkers)
    scores = np.minimum(trial_scores, scores)
    leaders = np.where(scores[rivals] < scores, rivals, np.arange(len(scores)))
    return walkers[:, leaders], scores[leaders]


class _Walk:
    def __init__(self, prober: Prober) -> None:
        self._spec, self._program = prober.spec, prober.program
        self._random = np.random.RandomState(0)  # whose stream NumPy promises not to change
        self._fixed = prober.plain | prober.zeros(prober.free)
        self._names = self._worth_moving(prober)
        self.divisions = self._divisions()
        quantities = [self._program.inputs[name].name for name in self._names]
        counts = np.array([quantities.count(each) for each in quantities])
        self._chances = 1 / counts / (1 / counts).sum()  # each quantity is changed equally often
        self._density = np.clip(2 / counts, 0.1, 0.5)
        self._choices = np.array([self._values_for(name) for name in self._names])

    def finds(self) -> list[list[dict[str, Decimal]]]:
        """Return a few datasets on which each divisor is zero, with the best first."""
        count = len(self.divisions)
        aims = np.arange(count).repeat(_WALKERS // count + 1)  # the division that each walker keeps
        walkers, ranks = self._searched()
        walkers, ranks = walkers[:, aims], ranks[aims]
        for _ in range(_SIMPLIFYING_STEPS):
            trial = self._stepped(walkers)
            own = self._judged(trial)[0][aims, np.arange(len(aims))]
            rivals = np.lexsort([self._random.random_sample(len(aims)), aims])
            walkers, ranks = _advanced(walkers, ranks, trial, own, rivals)
        order = ranks.argsort(kind="stable")
        order = order[np.isfinite(ranks[order])]
        best = (order[aims[order] == number][:_MOST_CHECKED] for number in range(count))
        return [[self._dataset(walkers[:, n]) for n in each] for each in best]

    def _searched(self) -> tuple[Array, Array]:
        """Return the best inputs at which each divisor was zero, and their ranks."""
        walkers = self._drawn(np.arange(len(self._names))[:, None].repeat(_WALKERS, axis=1))
        scores, count = np.full(_WALKERS, np.inf), len(self.divisions)
        best, least = np.zeros((len(self._names), count)), np.full(count, np.inf)
        for _ in range(_SEARCHING_STEPS):
            trial = self._stepped(walkers)
            ranks, own = self._judged(trial)
            best = np.where(ranks.min(axis=1) < least, trial[:, ranks.argmin(axis=1)], best)
            least = np.minimum(least, ranks.min(axis=1))
            rivals = self._random.permutation(_WALKERS)
            walkers, scores = _advanced(walkers, scores, trial, own, rivals)
        return best, least

    def _stepped(self, walkers: Array) -> Array:
        count, width = walkers.shape
        moved = self._random.choice(count, (_CHANGES_IN_A_STEP, width), p=self._chances)
        trial = walkers.copy()
        trial[moved, np.arange(width)] = self._drawn(moved)
        return trial

    def _judged(self, walkers: Array) -> tuple[Array, Array]:
        """Each walker's rank as a case for each division, and its score as a place to search from.

        Lower is better. The rank is infinite unless the divisor is zero.
        """
        columns, width = self._evaluated(walkers), walkers.shape[1]
        sizes = np.array([np.broadcast_to(columns.of(d.divisor), width) for d in self.divisions])
        zeros, rounded = (sizes == 0).sum(axis=0), np.isnan(sizes).sum(axis=0)
        untidy = (~np.isin(np.frexp(np.abs(sizes))[0], _TIDY)).sum(axis=0)
        shared = zeros * 1e6 + (rounded + untidy) * 1e2 + np.count_nonzero(walkers, axis=0)
        ranks = [
            shared + 1e4 * sum(np.logical_not(columns.of(n) > 0) for n in division.numerators)
            for division in self.divisions
        ]
        return np.where(sizes == 0, ranks, np.inf), 2 * zeros + rounded

    def _divisions(self) -> list[_Division]:
        found: dict[t.Term, _Division] = {}
        for name, step in self._spec.steps.items():
            if step.expression is not None and name in self._program.needed:
                for part in walk(step.expression):
                    if isinstance(part, t.Over) and t.names_in(part.right):
                        division = found.setdefault(part.right, _Division(part.right, step, []))
                        division.numerators.append(part.left)
        return list(found.values())

    def _worth_moving(self, prober: Prober) -> list[str]:
        """List the base case's inputs that the search should move.

        If several figures of a table are used alike, only one of them is listed.
        """
        users: dict[str, list[str]] = defaultdict(list)
        for name, figure in self._program.figures.items():
            for used in figure.uses:
                users[used].append(name)
        chosen: dict[object, str] = {}
        for name in filter(self._program.needed.__contains__, prober.in_kept_rows):
            info = self._program.inputs[name]
            kind = name if len(info.figures) <= FEW_FIGURES else (info.name, *users[name])
            chosen.setdefault(kind, name)
        return list(chosen.values())

    def _values_for(self, name: str) -> list[float]:
        """The input's value when it is not in use, and then the values that it may take."""
        info, unused = self._program.inputs[name], float(self._fixed[name])
        unit = _POUNDS if info.unit.startswith("£") else 0.5 if info.high is not None else 1
        signed = [sign * size * unit for sign in (1, -1) for size in _SIZES]
        allowed = [each for each in signed if info.admits(each)] or [unused]
        return [unused, *np.resize(allowed, len(signed))]

    def _drawn(self, inputs: Array) -> Array:
        """A random value for each of these inputs, which are given by their places."""
        picks = self._random.randint(1, self._choices.shape[1], inputs.shape)
        is_used = self._random.random_sample(inputs.shape) < self._density[inputs]
        return np.asarray(self._choices[inputs, picks * is_used])

    def _evaluated(self, walkers: Array) -> Columns:
        moving = dict(zip(self._names, walkers, strict=True))
        inputs = [moving.get(name, float(self._fixed[name])) for name in self._program.inputs]
        return unrounded(self._spec, self._program, inputs)

    def _dataset(self, values: Array) -> dict[str, Decimal]:
        moved = zip(self._names, values, strict=True)
        return self._fixed | {name: Decimal(f"{value:.12g}") for name, value in moved}
