"""Claims that a reviewer would make, with no lemmas and no hints."""

import pytest

import pcdm
from pcdm.api.proofs import prove_claim
from tests import sources

from .reviewers_claims import claims

TRUE, FALSE = claims(sources.company(sources.BEST).dataset)
UNDECIDED = "more incentive revenue never raises a discount"


@pytest.mark.parametrize("name", [name for name in TRUE if name != UNDECIDED])
def test_a_true_claim_is_proved(name):
    assert pcdm.prove(TRUE[name]).status == "proved"


@pytest.mark.xfail(reason="it is true, but beyond the prover", strict=True)
def test_the_undecided_claim_is_proved():
    assert prove_claim(TRUE[UNDECIDED], pcdm.Model(), seconds=1).status == "proved"


@pytest.mark.parametrize("name", FALSE)
def test_a_false_claim_is_refuted(name):
    assert pcdm.prove(FALSE[name]).status == "refuted"
