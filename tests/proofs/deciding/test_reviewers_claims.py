"""Claims that a reviewer would make, with no lemmas and no hints."""

import pytest

import pcdm
from tests import sources

from .reviewers_claims import claims

TRUE, FALSE = claims(sources.company(sources.BEST).dataset)


@pytest.mark.slow
@pytest.mark.parametrize("name", TRUE)
def test_a_true_claim_is_proved(name):
    assert pcdm.prove(TRUE[name]).status == "proved"


@pytest.mark.slow
@pytest.mark.parametrize("name", FALSE)
def test_a_false_claim_is_refuted(name):
    assert pcdm.prove(FALSE[name]).status == "refuted"
