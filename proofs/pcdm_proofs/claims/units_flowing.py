"""Loss adjustment, units flowing and the direct cost proportion."""

from itertools import pairwise

from pcdm_spec.dcp212.p25_02_levels import levels
from pcdm_spec.dcp212.p25_05_operating_expenditure import cost_at_level
from pcdm_spec.dcp212.p25_14b_units_flowing import ehv_adjustment_factor as ehv
from pcdm_spec.dcp212.p25_14b_units_flowing import hv_adjustment_factor as hv
from pcdm_spec.dcp212.p25_14b_units_flowing import losses, units_distributed, units_flowing, voltage
from pcdm_spec.dcp212.p25_14e_direct_cost_proportion import direct_cost_proportion
from pcdm_spec.notation import Some, Specification, equal
from pcdm_spec.notation.conditions import All

from ..claim import Assumption, Claim
from .common import between


def claims(spec: Specification) -> list[Claim]:
    """Return the claims about units flowing and the direct cost proportion."""
    steps = pairwise(spec.tables[levels.name].labels)
    units_rise = All(*(units_flowing[low] <= units_flowing[high] for low, high in steps))
    return [
        Claim(
            "loss-factors-bounded",
            "If some units are distributed, the HV loss factor lies in (1/2, 1], and the EHV "
            "factor in (1/4, 1].",
            paragraphs=["25.14B"],
            assuming=[
                Assumption("Some units are distributed.", Some(voltage, units_distributed > 0))
            ],
            holds=(hv > 0.5) & (hv <= 1) & (ehv > 0.25) & (ehv <= 1),
        ),
        Claim(
            "loss-factors-ordered",
            "The EHV loss factor is never above the HV factor.",
            paragraphs=["25.14B"],
            holds=ehv <= hv,
        ),
        Claim(
            "loss-factors-without-losses",
            "Without losses, both factors are 1.",
            paragraphs=["25.14B"],
            assuming=[Assumption("There are no losses.", equal(losses, 0))],
            holds=equal(hv, 1) & equal(ehv, 1),
        ),
        Claim(
            "units-rise-up-the-network",
            "Units flowing never fall from one level to the next one up.",
            paragraphs=["25.14C"],
            holds=units_rise,
        ),
        Claim(
            "direct-proportion-bounded",
            "The direct cost proportion lies in [0, 1], whatever the signs of the costs.",
            paragraphs=["25.14E"],
            holds=between(0, direct_cost_proportion, 1),
            vary=[cost_at_level["IFI", "EHV and 132kV"]],
        ),
    ]
