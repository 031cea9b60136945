"""Other names for rows: the Method M workbooks' labels, and the specification's for each."""

from ..names import key

_ALIASES = {
    "0": "0000",  # a spreadsheet drops the leading zeros
    "EHV&132": "EHV and 132kV",
    "EHV (Includes 132kV)": "EHV and 132kV",
    "HV/LV": "LV/HV",
    "LV/HV": "HV/LV",
    "Pension deficit repair payments by related parties (note 2)": (
        "Pension deficit repair payments by related parties"
    ),
    "Non activity costs and reconciling amounts (note 3)": (
        "Non activity costs and reconciling amounts"
    ),
    "Non activity costs and reconciling amounts - Ofgem licence fees": "Ofgem licence fees",
    "Pass-through Smart Meter Communication Licence Costs": "Smart meter communications",
    "LV main overhead line km": "LV mains overhead lines",
    "LV service overhead": "LV services overhead lines",
    "LV main underground consac km": "LV mains underground cable, consac",
    "LV main underground plastic km": "LV mains underground cable, plastic",
    "LV main underground paper km": "LV mains underground cable, paper",
    "LV service underground": "LV services underground cable",
    "LV fuse pole-mounted": "LV fuses, pole-mounted",
    "LV fuse tower-mounted": "LV fuses, tower-mounted",
    "6.6/11kV overhead open km": "6.6/11 kV overhead line, open",
    "6.6/11kV overhead covered km": "6.6/11 kV overhead line, covered",
    "20kV overhead open km": "20 kV overhead line, open",
    "20kV overhead covered km": "20 kV overhead line, covered",
    "6.6/11kV underground km": "6.6/11kV underground cable",
    "20kV underground km": "20kV underground cable",
    "HV submarine km": "HV submarine cable",
    "6.6/11kV breaker pole-mounted": "6.6/11 kV circuit breaker pole-mounted",
    "6.6/11kV breaker ground-mounted": "6.6/11 kV circuit breaker ground-mounted",
    "20kV breaker pole-mounted": "20 kV circuit breaker, pole-mounted",
    "20kV breaker ground-mounted": "20 kV circuit breaker, ground-mounted",
    "33kV overhead pole line km": "33kV overhead pole line",
    "33kV overhead tower line km": "33kV overhead tower line",
    "66kV overhead pole line km": "66kV overhead pole line",
    "66kV overhead tower line km": "66kV overhead tower line",
    "33kV underground non-pressurised km": "33kV underground cable, non-pressurised",
    "33kV underground oil km": "33kV underground cable, oil",
    "33kV underground gas km": "33kV underground cable, gas",
    "66kV underground non-pressurised km": "66kV underground cable, non-pressurised",
    "66kV underground oil km": "66kV underground cable, oil",
    "66kV underground gas km": "66kV underground cable, gas",
    "EHV submarine km": "EHV submarine cable",
    "33kV breaker indoors": "33 kV circuit breaker, indoors",
    "33kV breaker outdoors": "33 kV circuit breaker, outdoors",
    "66kV breaker": "66 kV circuit breaker, indoors and outdoors",
    "132kV overhead pole conductor km": "132kV overhead line pole conductor",
    "132kV overhead tower conductor km": "132kV overhead line tower conductor",
    "132kV underground non-pressurised km": "132kV underground cable, non-pressurised",
    "132kV underground oil km": "132kV underground cable, oil",
    "132kV underground gas km": "132kV underground cable, gas",
    "132kV submarine km": "132 kV submarine cable",
    "132kV breaker": "132 kV circuit breaker, indoors and outdoors",
}

ALIASES = {key(alias): key(label) for alias, label in _ALIASES.items()} | {
    f"{start}{(year + 1) % 100:02}": f"{year}{year + 1}"
    for year in range(2000, 2050)
    for start in (year, f"{year % 100:02}")
}
