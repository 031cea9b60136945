"""Conditions that keep a divisor from zero, where no simple one is exact.

They are chosen so that real companies meet them, negative costs and penalties included. Each is on
inputs, or on figures that are calculated before the divisor.
"""

from collections.abc import Sequence
from typing import NamedTuple

from pcdm_spec.dcp212 import p25_05_operating_expenditure as opex
from pcdm_spec.dcp212 import p25_12_revenue as revenue
from pcdm_spec.dcp212 import p25_14b_units_flowing as units
from pcdm_spec.dcp212 import p25_14d_allocations as per_unit
from pcdm_spec.dcp212 import p25_15_ehv_disaggregation as ehv
from pcdm_spec.dcp212.p25_02_levels import level, rrp_level
from pcdm_spec.dcp212.p25_05_allocation_rules import MEAV, category
from pcdm_spec.dcp212.p25_08_net_capex import net_capex_share, total_net_capex
from pcdm_spec.notation import Lookup, Quantity, Specification, Sum, cases, equal
from pcdm_spec.notation.conditions import All

from ..claim import Assumption, Lemma
from .conservation import sums_to_one

_TOP = "EHV and 132kV"
_SPREAD = "Control Centre"  # every real company spreads this cost by MEAV


class Sufficient(NamedTuple):
    """A set of assumptions that is enough to keep a divisor from zero.

    `words` is used in a headline, so it must mention every assumption.
    """

    words: str
    assuming: Sequence[Assumption]
    using: Sequence[Lemma] = ()
    unfold: Sequence[Quantity] = ()


def sufficient(spec: Specification, formula: str) -> Sufficient | None:
    """Return assumptions that keep a formula's divisor from zero, if any are known."""
    run = Pass(spec, "cdcm_" if formula.startswith("cdcm_") else "")
    match formula.removeprefix("cdcm_"):
        case "expensed_proportion":
            return run.expensed_total()
        case "direct_cost_proportion":
            return run.floored_total()
        case "allocation" | "u":
            return run.revenue_total()
        case "uncapped_discount":
            return run.s_plus_u()
        case "discount" if run.prefix:
            return run.share_above_the_user()
        case "meav_share" if run.prefix:
            return Sufficient("always", [], [sums_to_one(opex.meav_share, opex.total_meav)])
        case "net_capex_share" if run.prefix:
            return Sufficient(
                "if no level has negative net capex",
                [Assumption("No level's share of net capex is negative.", net_capex_share >= 0)],
            )
    return None


class Pass(NamedTuple):
    """The method's own pass through the formulas, or the second one that the CDCM makes."""

    spec: Specification
    prefix: str = ""

    def __call__(self, quantity: Quantity) -> Quantity:
        return self.spec.quantities.get(self.prefix + quantity.name, quantity)

    def expensed_total(self) -> Sufficient:
        """Return assumptions under which the total of expensed costs is not zero."""
        spread = category["key"].is_(MEAV)
        allocated = self(opex.allocated_cost)
        kept = cases((spread, opex.total_cost), otherwise=Sum(allocated, rrp_level))
        expensed = Sum(kept * (1 - Lookup(category["capitalised"])), category)
        words = "The costs that are kept and not capitalised add up to more than zero."
        chain = [opex.level_cost, opex.allocated_cost, opex.remainder]
        totals = [opex.total_expensed_cost, opex.level_expensed_cost, opex.expensed_cost]
        return Sufficient(
            "if the costs that are expensed add up to more than zero",
            [Assumption(words, expensed > 0)],
            unfold=[*(self(each) for each in (*chain, *totals)), opex.capitalised],
        )

    def floored_total(self) -> Sufficient:
        """Return assumptions under which the total of floored costs is not zero."""
        return Sufficient(
            "if one cost reaches every level",
            [
                Assumption("Every RRP level has a share of MEAV.", opex.meav_share > 0),
                Assumption(
                    f"{_SPREAD} has a cost left to spread, and no negative amount at a level.",
                    (opex.remainder[_SPREAD] > 0) & (opex.cost_at_level[_SPREAD, rrp_level] >= 0),
                ),
            ],
        )

    def revenue_total(self) -> Sufficient:
        """Return assumptions under which the total revenue per unit is not zero."""
        income = [
            q >= 0 for q in self.spec.inputs if q.group == "Revenue" and q.source.origin != "text"
        ]
        earned, per_kwh = self(revenue.level_revenue), self(per_unit.revenue_to_share_per_unit)
        unshared, total = (
            per_unit.revenue_not_to_share_per_unit,
            self(per_unit.total_revenue_per_unit),
        )
        top, in_pence = units.units_flowing[_TOP], per_unit.in_pence_per_kwh
        return Sufficient(
            "if Allowed Revenue is positive and no level's revenue "
            + ("or added income is negative" if income else "is negative"),
            [
                Assumption("No level's revenue is negative.", earned >= 0),
                Assumption("Allowed Revenue is positive.", revenue.allowed_revenue > 0),
                *([Assumption("No added income is negative.", All(*income))] if income else []),
            ],
            [
                sums_to_one(self(opex.expensed_proportion), self(opex.total_expensed_cost)),
                sums_to_one(self(net_capex_share), total_net_capex),
                sums_to_one(self(revenue.price_control_share)),
                Lemma(
                    Sum(earned, level) + revenue.revenue_not_to_share >= revenue.allowed_revenue,
                    [earned, revenue.revenue_to_share],
                ),
                # No level carries more units than the top one, so the total per unit is at least
                # Allowed Revenue spread over the top level's units.
                Lemma(
                    units.units_flowing <= top,
                    [units.units_flowing, units.network_units, units.adjustment_factor],
                ),
                Lemma(per_kwh * top >= earned * in_pence, [per_kwh]),
                Lemma(equal(unshared * top, revenue.revenue_not_to_share * in_pence), [unshared]),
                Lemma(
                    total * top >= revenue.allowed_revenue * in_pence,
                    [total],
                    via=[earned, revenue.revenue_not_to_share],
                ),
                Lemma(total > 0, [], via=[top, revenue.allowed_revenue]),
            ],
        )

    def s_plus_u(self) -> Sufficient:
        """Return assumptions under which S + U is not zero."""
        base, allowed = self.revenue_total(), revenue.allowed_revenue
        earned, unshared = revenue.level_revenue, revenue.revenue_not_to_share
        top = units.units_flowing[_TOP]
        return Sufficient(
            f"{base.words}, and if incentives, the levels' revenues, units and MEAV each keep "
            "within the limit that is assumed for it",
            [
                *base.assuming,
                Assumption(
                    "Revenue not to share is at least −2% of Allowed Revenue.",
                    unshared >= -0.02 * allowed,
                ),
                Assumption(
                    "EHV and 132kV earns at least 8% of Allowed Revenue, and all levels at most "
                    "125%.",
                    (earned[_TOP] >= 0.08 * allowed) & (Sum(earned, level) <= 1.25 * allowed),
                ),
                Assumption(
                    "At least half of the units reach every level.", 2 * units.units_flowing >= top
                ),
                Assumption(
                    "The four EHV asset levels hold at least 80% of the MEAV that 25.15A divides "
                    "by.",
                    Sum(ehv.ehv_meav_share, ehv.asset_level) >= 0.8,
                ),
            ],
        )

    def share_above_the_user(self) -> Sufficient:
        """Return assumptions under which the share above the end user is not zero."""
        base, earned = self.revenue_total(), self(revenue.level_revenue)
        return Sufficient(
            f"{base.words}, and if EHV and 132kV earns more than any net penalty takes away",
            [
                *base.assuming,
                Assumption(
                    "EHV and 132kV earns more than any net penalty takes away.",
                    earned[_TOP] + revenue.revenue_not_to_share > 0,
                ),
            ],
        )
