"""The CDCM discounts, which are taken from practice."""

from pcdm_spec.amendments import cdcm
from pcdm_spec.dcp212.p25_12_revenue import net_incentive_revenue
from pcdm_spec.notation import equal

from ..claim import Claim
from .conservation import sums_to_one

CLAIMS = [
    Claim(
        "cdcm-shares-sum-to-1",
        "The shares of MEAV and of net capex still add up to 1 after DCP 118 (from practice).",
        holds=sums_to_one(cdcm.cdcm_meav_share).condition
        & sums_to_one(cdcm.cdcm_net_capex_share).condition,
    ),
    Claim(
        "cdcm-proportion-bounded",
        "The DCP 118 factor lies in (0, 1], and is 1 only without EDCM assets (from practice).",
        holds=(cdcm.cdcm_proportion > 0)
        & (cdcm.cdcm_proportion <= 1)
        & equal(cdcm.cdcm_proportion, 1).exactly_when(equal(cdcm.edcm_assets, 0)),
    ),
    Claim(
        "cdcm-discounts-never-exceed-100",
        "No CDCM discount exceeds 100% (from practice).",
        expect="refuted",
        holds=cdcm.cdcm_discount <= 1,
        vary=[net_incentive_revenue],
    ),
]
