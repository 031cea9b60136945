"""The project's own claims."""

from ..claim import Claim, Variants
from . import cdcm, conservation, discounts, divisors, invariance, tempting, units_flowing


def claims_for(variants: Variants) -> list[Claim]:
    """Return every built-in claim for a method.

    Some claims are generated from the formulas in use, so that they cover any amendment.
    """
    spec = variants({}, "full")
    return [
        *conservation.CLAIMS,
        *units_flowing.claims(spec),
        *discounts.claims(variants),
        *invariance.claims(variants),
        *(cdcm.CLAIMS if "cdcm_discount" in spec.quantities else ()),
        *divisors.claims(variants),
        *tempting.claims(variants),
    ]
