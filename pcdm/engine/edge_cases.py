"""Named changes to the made-up example, each of which takes the method to one of its edges."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..datasets.inputs import AnyInputs, with_values
from .evaluation.compiled import exact_inputs
from .evaluation.scalar import EXACT, run
from .selection import Selection

_INCENTIVES, _NOT_TO_SHARE = "net_incentive_revenue", "revenue_not_to_share"
_LARGEST = 10**300  # of a figure that an input can offset


@dataclass(frozen=True)
class EdgeCase:
    """A named set of changes to the example, which takes the method to one of its edges.

    If `not_to_share` is given, incentive revenue is then set so that revenue not to share equals
    it.
    """

    description: str
    changes: Mapping[str, str]
    not_to_share: int | None = None
    has_value: bool = True
    paragraphs: tuple[str, ...] = ()

    def applied_to(self, dataset: AnyInputs, model: Selection) -> AnyInputs:
        """Return the dataset with this edge case's changes made."""
        changed = dataset.with_inputs(self.changes)
        if self.not_to_share is None:
            return changed
        return with_revenue_not_to_share(changed, model, self.not_to_share)


EDGE_CASES = {
    "scotland": EdgeCase(
        "A Scottish company, which has no 132kV assets.",
        {"asset_quantity[132*]": "0"},
        paragraphs=("25.15", "25.15A"),
    ),
    "cap-exactly-met": EdgeCase(
        "Revenue not to share is zero, so category 0000 is exactly at the 100% cap.",
        {},
        not_to_share=0,
        paragraphs=("25.17",),
    ),
    "cap-binds": EdgeCase(
        "A penalty outweighs the exit charges, so the 100% cap binds.",
        {_INCENTIVES: "-£20m"},
        paragraphs=("25.17",),
    ),
    "negative-cost-at-ehv": EdgeCase(
        "A direct cost at EHV is negative after allocation, so the floor of 25.14E acts.",
        {"cost_at_level[Faults, EHV and 132kV]": "-£8m"},
        paragraphs=("25.14E", "25.6A"),
    ),
    "negative-cost-at-lv": EdgeCase(
        "A cost at LV is negative. It is used as it is in 25.6A, and floored only for the CDCM.",
        {"cost_at_level[Faults, LV]": "-£30m"},
        paragraphs=("25.6A",),
    ),
    "negative-remainder": EdgeCase(
        "A category's costs at the levels add up to more than its total.",
        {"total_cost[Faults]": "£5m"},
        paragraphs=("25.5", "25.6"),
    ),
    "negative-discount": EdgeCase(
        "A large credit at HV makes some discounts negative, since they have no floor.",
        {"cost_at_level[Tree Cutting, HV]": "-£100m"},
        paragraphs=("25.17",),
    ),
    "short-splits": EdgeCase(
        "The network length splits are below 100%, and differ.",
        {"network_length_split[EHV]": "60%", "network_length_split[132kV]": "25%"},
        paragraphs=("25.17",),
    ),
    "no-losses": EdgeCase(
        "There are no losses, so every adjustment factor in use is 1.",
        {"losses": "0"},
        paragraphs=("25.14B",),
    ),
    "no-costs": EdgeCase(
        "Every total cost is zero. Under DCP 212 the costs then cancel, and 25.6A has no value.",
        {"total_cost[*]": "0"},
        has_value=False,
        paragraphs=("25.6A",),
    ),
    "no-assets": EdgeCase(
        "There are no assets, so the shares of MEAV have no value.",
        {"asset_quantity[*]": "0"},
        has_value=False,
        paragraphs=("25.6",),
    ),
    "no-units-at-lv": EdgeCase(
        "No units are distributed at LV, so revenue per unit has no value there.",
        {"units_distributed[LV]": "0"},
        has_value=False,
        paragraphs=("25.14",),
    ),
}


def with_revenue_not_to_share(dataset: AnyInputs, model: Selection, amount: int) -> AnyInputs:
    """Set the incentive revenue so that revenue not to share has this amount.

    At zero, the cap is exactly met. The dataset is unchanged if the figure has no value.
    """
    start = with_values(dataset, {_INCENTIVES: Fraction(0)})
    program = model.compile(start.capex_form).specialised_for(start).program
    rest = run(program, exact_inputs(program, start), EXACT)[program.positions[_NOT_TO_SHARE]]
    if not isinstance(rest, Fraction) or abs(rest) > _LARGEST:
        return dataset
    return with_values(dataset, {_INCENTIVES: amount - rest})
