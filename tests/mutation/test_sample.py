"""A quick sample of the mutants. `python -m tests.mutation` runs them all."""

import random
from dataclasses import replace

import pytest

from .checks import CHECKS, first_catch
from .mutants import all_mutants
from .survivors import EXPLAINED

QUICKEST_FIRST = ("legal text", "worked examples", "reference cases", "proofs")


def sample():
    """One of each kind."""
    shuffled = random.Random(0).sample(all_mutants(), len(all_mutants()))
    return list({mutant.kind: mutant for mutant in shuffled}.values())


@pytest.mark.slow
@pytest.mark.parametrize("mutant", sample(), ids=lambda mutant: mutant.kind)
def test_a_mutant_is_caught_or_explained(mutant):
    assert (first_catch(mutant, QUICKEST_FIRST)[0] == "survived") == (mutant.name in EXPLAINED)


@pytest.mark.slow
@pytest.mark.parametrize("kind", CHECKS)
def test_an_unchanged_specification_survives(kind):
    mutant = all_mutants()[0]
    assert CHECKS[kind](replace(mutant, changed=mutant.original)) is None


def test_the_proofs_catch_a_lost_cap():
    (mutant,) = (m for m in all_mutants() if m.kind == "drop a Min or Max" and "uncapped" in m.name)
    assert first_catch(mutant) == ("proofs", "cap is refuted")


def test_every_explained_survivor_exists():
    assert set(EXPLAINED) <= {mutant.name for mutant in all_mutants()}
