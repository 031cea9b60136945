"""Finds a polynomial's sign, by writing it in variables that cannot be negative.

A fact such as R - N ≥ 0 lets R be replaced by N plus a new variable, which is not negative. If
every coefficient then has one sign, the polynomial has that sign.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..meaning.quotients import Polynomial
from .fractions_of_polynomials import product

_STRICT_TRIES = 3
_A_LITTLE = 10**9  # the part of a term, one in so many, that is kept back to show "above zero"


class Fact(NamedTuple):
    """A polynomial that is known not to be negative, nor zero if `is_strict` is true."""

    polynomial: Polynomial
    is_strict: bool = False


class Signs:
    """Finds the signs of polynomials from known facts.

    The ring's variables after the first `count` are spare, for this class to use.
    """

    def __init__(self, ring: Any, count: int) -> None:
        self.ring = ring
        self._spare = range(count, ring.ngens)
        self._not_negative, self._positive = set(self._spare), set[int]()
        self._changes: list[tuple[int, Polynomial]] = []
        self._unused: list[Fact] = []

    def learn(self, facts: Iterable[Fact]) -> None:
        """Take in some facts. One that is of no use yet is tried again after the others."""
        waiting = [*self._unused, *facts]
        while True:
            self._unused = [fact for fact in waiting if not self._use(fact)]
            if len(self._unused) == len(waiting):
                return
            waiting = self._unused

    def sign(self, polynomial: Polynomial) -> int | None:
        """1 if it is never negative, -1 if it is never positive, 0 if both, and None if unknown."""
        polynomial = self._rewritten(polynomial)
        if (sign := self._plain_sign(polynomial)) is not None:
            return sign
        for fact in self._unused:  # it may be one of these, or more
            known = self._rewritten(fact.polynomial)
            for way in (1, -1):
                if self._plain_sign(polynomial * way - known) in (0, 1):
                    return way
        return self._sign_within_ceilings(polynomial)

    def is_positive(self, polynomial: Polynomial) -> bool:
        """Return whether a polynomial stays non-negative with a little of one term removed."""
        polynomial = self._rewritten(polynomial)
        terms = [
            self.ring({powers: size})
            for powers, size in polynomial.items()
            if size > 0 and self._positive.issuperset(_variables(powers))
        ]
        rests = (polynomial - term.quo_ground(_A_LITTLE) for term in terms[:_STRICT_TRIES])
        return any(self._sign_within_ceilings(rest) == 1 for rest in rests)

    def _use(self, fact: Fact) -> bool:
        """Makes the fact's polynomial a new variable, and eliminates an old one with it."""
        polynomial = self._rewritten(fact.polynomial)
        uses = Counter(variable for powers in polynomial for variable in _variables(powers))
        alone = [v for v in uses if uses[v] == 1 and polynomial.coeff(self.ring.gens[v])]
        if free := [variable for variable in alone if variable not in self._not_negative]:
            self._replace(free[-1], polynomial, fact.is_strict)
            return True
        if not self._not_negative.issuperset(uses):
            return False
        rising = [powers for powers, size in polynomial.items() if size > 0]
        if len(rising) == 1 and sum(rising[0]) == 1 and (variable := rising[0].index(1)) in alone:
            # It is the new variable plus what is not negative, so it still cannot be negative.
            is_same = len(polynomial) == 1 and variable in self._positive
            self._replace(variable, polynomial, fact.is_strict or is_same)
            return True
        return len(rising) == len(polynomial)  # it says nothing new

    def _replace(self, variable: int, polynomial: Polynomial, is_strict: bool) -> None:
        old = self.ring.gens[variable]
        size = polynomial.coeff(old)
        self._changes.append((variable, (old - (polynomial - old * size)).quo_ground(size)))
        self._not_negative.add(variable)
        if is_strict:
            self._positive.add(variable)
        else:
            self._positive.discard(variable)

    def _rewritten(self, polynomial: Polynomial) -> Polynomial:
        for variable, new in self._changes:
            if new != self.ring.gens[variable] and polynomial.degree(variable) > 0:
                by_power: dict[int, Polynomial] = defaultdict(lambda: self.ring.zero)
                for powers, size in polynomial.items():
                    without = (*powers[:variable], 0, *powers[variable + 1 :])
                    by_power[powers[variable]][without] = size
                polynomial = _by_horner(by_power, new, reversed(range(max(by_power) + 1)))
        return polynomial

    def _plain_sign(self, polynomial: Polynomial) -> int | None:
        for powers in polynomial:
            if any(powers[v] % 2 for v in _variables(powers) if v not in self._not_negative):
                return None
        signs = {size > 0 for size in polynomial.values()}
        if len(signs) > 1:
            return None
        if not signs:
            return 0
        return 1 if True in signs else -1

    def _sign_within_ceilings(self, polynomial: Polynomial) -> int | None:
        """Uses facts such as 1 - x ≥ 0, by which x and a spare variable add up to 1.

        Multiplying terms by that sum changes no value, but may make the negative ones cancel.
        """
        ceilings = list(filter(None, map(self._ceiling, self._unused)))
        for spare in self._spare:
            if self._plain_sign(polynomial) is not None or not ceilings:
                break
            rising = [powers for powers, size in polynomial.items() if size > 0]
            falling = [powers for powers, size in polynomial.items() if size < 0]
            blame = Counter(
                v for powers in min(rising, falling, key=len) for v in _variables(powers)
            )
            part = max(ceilings, key=lambda each: sum(blame[p.index(1)] for p in each))
            ceilings.remove(part)
            by_degree: dict[int, Polynomial] = defaultdict(lambda: self.ring.zero)
            variables = [powers.index(1) for powers in part]
            for powers, size in polynomial.items():
                by_degree[sum(powers[variable] for variable in variables)][powers] = size
            one = part + self.ring.gens[spare]
            polynomial = _by_horner(by_degree, one, range(max(by_degree) + 1))
        return self._plain_sign(polynomial)

    def _ceiling(self, fact: Fact) -> Polynomial | None:
        """A sum of variables with positive weights that the fact keeps to at most 1."""
        polynomial = self._rewritten(fact.polynomial)
        most = polynomial.coeff(1)
        if most <= 0:
            return None
        part = 1 - polynomial.quo_ground(most)
        is_sum = all(
            size > 0 and sum(powers) == 1 and powers.index(1) in self._not_negative
            for powers, size in part.items()
        )
        return part if is_sum else None


def _variables(powers: tuple[int, ...]) -> list[int]:
    return [variable for variable, power in enumerate(powers) if power]


def _by_horner(
    parts: dict[int, Polynomial], factor: Polynomial, order: Iterable[int]
) -> Polynomial:
    """The sum of the parts, each times the factor once for every part that comes after it."""
    total = factor.ring.zero
    for place in order:
        total = product(total, factor) + parts[place]
    return total
