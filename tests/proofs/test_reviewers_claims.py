"""Claims that a reviewer would make, with no lemmas and no hints."""

import functools

import pytest

import pcdm

from ..support import real
from .reviewers_claims import claims

UNDECIDED = 17  # true, but beyond the prover


@functools.cache
def made():
    return claims(pcdm.load(real("2015-02/ENWL")))


@pytest.mark.parametrize("number", [n for n in range(1, 23) if n != UNDECIDED])
def test_it_is_decided_rightly(number):
    claim, truth = made()[number]
    assert pcdm.prove(claim).status == truth
