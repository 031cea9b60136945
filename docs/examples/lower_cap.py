from pcdm_spec.dcp212.p25_17_discounts import discount
from pcdm_spec.notation import Amendment, Min, proposal

capped = discount.rewritten(
    Min(0.9, discount.body), source=proposal("Lower cap"), meaning="No discount passes 90%."
)
LOWER_CAP = Amendment("lower-cap", "Caps every discount at 90%.", [capped])
