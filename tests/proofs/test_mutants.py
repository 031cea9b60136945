"""A quick sample of the mutants. `python -m tests.mutation` runs them all."""

import random
from dataclasses import replace

import pytest

from tests.mutation.checks import CHECKS, first_catch
from tests.mutation.mutants import all_mutants
from tests.mutation.survivors import EXPLAINED


def sample():
    """One of each kind."""
    shuffled = random.Random(0).sample(all_mutants(), len(all_mutants()))
    return list({mutant.kind: mutant for mutant in shuffled}.values())


@pytest.mark.parametrize("mutant", sample(), ids=lambda mutant: mutant.kind)
def test_a_mutant_is_caught_or_explained(mutant):
    assert (first_catch(mutant)[0] == "survived") == (mutant.name in EXPLAINED)


def test_an_unchanged_specification_survives():
    mutant = all_mutants()[0]
    unchanged = replace(mutant, changed=mutant.original)
    assert [check(unchanged) for check in CHECKS.values()] == [None] * len(CHECKS)


def test_every_explained_survivor_exists():
    assert set(EXPLAINED) <= {mutant.name for mutant in all_mutants()}
