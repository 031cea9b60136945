"""Compares the prover's verdicts with brute force. `--hypothesis-profile thorough` runs longer."""

import random
from fractions import Fraction

import pytest
from hypothesis import event, given, settings

from pcdm_proofs import Assumption, Claim
from pcdm_proofs.deciding import prover
from pcdm_spec import notation as n

from .in_notation import specification_of, written
from .small_worlds import INPUTS, breaks, points, worlds

START = {name: Fraction(number, 2) for number, name in enumerate(INPUTS, 1)}


@pytest.mark.slow
@settings(max_examples=settings.default.max_examples * 5)
@given(worlds())
def test_no_verdict_disagrees_with_brute_force(world):
    spec = specification_of(world)
    assuming = [Assumption("", written(condition)) for condition in world.assumptions]
    claim = Claim("trial", "", holds=written(world.claim), assuming=assuming, capex="full")
    try:
        verdict = prover.decide(claim, lambda read, capex: spec, START, seconds=0.3)
    except n.SpecificationError as error:
        assert "applies to no figure" in str(error)
        verdict = None
    event(verdict.status if verdict else "empty")
    if verdict and verdict.counterexample:
        assert verdict.status == "refuted", verdict.reason
        found = verdict.counterexample
        assert found.is_rounded or breaks(world, found.inputs)
    elif not verdict or verdict.status == "proved":
        trials = points(world, random.Random(0), 300)
        assert next((point for point in trials if breaks(world, point)), None) is None
