from pcdm_proofs import Assumption, Claim
from pcdm_spec.dcp212.p25_17_discounts import discount, s, u

CAP = Claim("cap", "No discount exceeds 100%.", holds=discount <= 1)

BELOW_THE_CAP = Claim(
    "below-the-cap",
    "With a positive U, category 0000 stays below the cap.",
    assuming=[Assumption("U and S are positive.", (u > 0) & (s > 0))],
    holds=discount["0000", "LV demand"] < 1,
)
