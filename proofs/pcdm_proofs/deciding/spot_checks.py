"""Varied datasets on which every proof is tried before it is believed.

They owe nothing to the solver or to the prover's rules, and are the same in every run.
"""

import itertools
import random
from collections.abc import Iterator
from fractions import Fraction

from pcdm_spec.notation.terms import names_in

from ..claim import Point
from ..meaning.exact import Figures
from ..meaning.problem import Problem
from .dataset_search import admissible

_MILD = tuple(map(Fraction, ("0.5", "0.75", "1", "1.5", "2")))
_HARSH = tuple(map(Fraction, ("0", "0", "-1", "-20", "0.01", "100")))
_DRAWS, _KEPT = 60, 12  # many draws break an assumption, and each that is kept takes time
_NAMED_INPUTS = 4  # of those that the claim names, so many are tried at zero and at their ends
_MILD_EVERY = 6  # one draw in so many moves every input a little. The rest move a few a long way.
_MOST_TABLES = 3
_WHOLE_TABLE = 0.4  # the chance that all of a table's figures move, and not just one


def varied(problem: Problem, figures: Figures) -> Iterator[Figures]:
    """Datasets that meet the assumptions, some close to `figures` and some far from it."""
    named = (name for part in (*problem.goals, *problem.assumptions) for name in names_in(part))
    own = [name for name in dict.fromkeys(named) if name in problem.inputs][:_NAMED_INPUTS]
    edges = (
        {name: end}
        for name in own
        for end in dict.fromkeys(
            (problem.spans[name].nearest(Fraction()), *problem.spans[name].ends)
        )
    )
    yield from admissible(problem, figures, edges)
    yield from itertools.islice(admissible(problem, figures, _drawn(problem, figures)), _KEPT)


def _drawn(problem: Problem, figures: Figures) -> Iterator[Point]:
    generator = random.Random(0)
    tables = problem.input_tables
    if not tables:
        return

    def scaled(name: str, factor: Fraction) -> Fraction:
        return problem.spans[name].nearest((figures[name] or 1) * factor)

    for draw in range(_DRAWS):
        if draw % _MILD_EVERY == 0:
            yield {name: scaled(name, generator.choice(_MILD)) for name in problem.inputs}
            continue
        changes: dict[str, Fraction] = {}
        for names in generator.sample(tables, min(len(tables), 1 + draw % _MOST_TABLES)):
            factor = generator.choice(_HARSH)
            chosen = names if generator.random() < _WHOLE_TABLE else [generator.choice(names)]
            changes |= {name: scaled(name, factor) for name in chosen}
        yield changes
