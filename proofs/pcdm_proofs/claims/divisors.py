"""For every division, a condition on the inputs that keeps its divisor from zero.

The divisors are read from the formulas. Where a simple condition is both necessary and sufficient
it is given below. The method's other divisors have conditions that are only `sufficient`, and a
divisor that an amendment adds is tried for data in which nothing is negative.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pcdm_spec.amendments import cdcm, dcp395
from pcdm_spec.dcp212 import p25_05_operating_expenditure as opex
from pcdm_spec.dcp212 import p25_08_net_capex as capex
from pcdm_spec.dcp212 import p25_12_revenue as revenue
from pcdm_spec.dcp212 import p25_15_ehv_disaggregation as ehv
from pcdm_spec.dcp212.p25_06_asset_mapping import asset
from pcdm_spec.dcp212.p25_09_capex_totals import capex_total, segment
from pcdm_spec.dcp212.p25_14b_units_flowing import losses, units_distributed, voltage
from pcdm_spec.dcp212.p25_15_scotland import in_england_or_wales
from pcdm_spec.dcp212.p25_15a_ehv_mapping import ehv_asset
from pcdm_spec.notation import (
    Condition,
    Formula,
    Input,
    Quantity,
    Some,
    Specification,
    Sum,
    unequal,
)
from pcdm_spec.notation import terms as t
from pcdm_spec.notation.conditions import All, Every
from pcdm_spec.notation.expansion import free_indices

from ..claim import Assumption, Claim, Lemma, Variants
from .common import NOTHING_NEGATIVE, has_value, nothing_negative, spend
from .sufficient import Sufficient, sufficient


class _Exactly(NamedTuple):
    """A condition that holds exactly when a divisor is not zero.

    `read` and `capex` fix the variant of the method for which the condition is exact.
    """

    words: str
    condition: Condition
    unfold: Sequence[Quantity] = ()
    read: Sequence[tuple[str, str]] = ()
    capex: str = "both"
    using: Sequence[Lemma] = ()


_VALUED = Lemma((opex.asset_meav > 0).exactly_when(has_value(asset)), [opex.asset_meav])
_BY_LEVEL = [opex.total_meav, opex.meav]
_BY_ASSET_LEVEL = [ehv.ehv_denominator, ehv.counted_meav, ehv.mapped_meav]
_NET_SPEND = [capex.net_spend, capex.ten_year_capex]
_some_units = Some(voltage, units_distributed > 0)
_any_energy = _Exactly("some units are distributed or lost", _some_units | (losses > 0))


def _replaced(under: str) -> t.Term:
    return Sum(capex.capex[capex.REPLACEMENT, under, capex.year], capex.year)


def _valued(where: Condition) -> Condition:
    return Some(ehv_asset, where & has_value(ehv_asset))


_EXACT: dict[str, list[_Exactly]] = {
    "meav_share": [_Exactly("some asset has a value", Some(asset, has_value(asset)), _BY_LEVEL)],
    "services_meav_share": [
        _Exactly(
            "some LV asset has a value",
            Some(asset, asset["network_level"].is_("LV services", "LV mains") & has_value(asset)),
            _BY_LEVEL,
        )
    ],
    "hv_lv_ratio": [
        _Exactly(
            "net spend on other HV assets is not zero",
            unequal(spend("Other HV"), 0),
            _NET_SPEND,
            [("hv-lv-ratio", "to-other-hv")],
        ),
        _Exactly(
            "net spend on substations and other HV assets is not zero",
            unequal(spend("HV substations") + spend("Other HV"), 0),
            _NET_SPEND,
            [("hv-lv-ratio", "to-all-hv")],
        ),
    ],
    "services_capex_share": [
        _Exactly(
            "replacement at LV does not add up to zero",
            unequal(_replaced("LV services") + _replaced("LV mains"), 0),
            _NET_SPEND,
        )
    ],
    "net_capex_share": [
        _Exactly(
            "net spend does not add up to zero",
            unequal(Sum(spend(capex.heading), capex.heading), 0),
            [capex.total_net_capex, capex.net_capex, capex.lv_net_capex, *_NET_SPEND],
            capex="full",
        ),
        _Exactly(
            "the totals do not add up to zero",
            unequal(Sum(capex_total, segment), 0),
            capex="totals",
        ),
    ],
    "price_control_share": [
        _Exactly(
            "some allowance is positive",
            (revenue.operating_allowance > 0)
            | (revenue.depreciation_allowance > 0)
            | (revenue.return_allowance > 0),
        )
    ],
    "hv_adjustment_factor": [_any_energy],
    "ehv_adjustment_factor": [_any_energy],
    "revenue_not_to_share_per_unit": [_Exactly("some units are distributed", _some_units)],
    "ehv_meav_share": [
        _Exactly(
            "some mapped asset has a value",
            Some(ehv_asset, has_value(ehv_asset)),
            _BY_ASSET_LEVEL,
            [("ehv-denominator", "mapped-assets"), ("scotland", "as-mapped")],
        ),
        _Exactly(
            "some EHV or EHV/HV asset has a value, or in England and Wales any mapped asset",
            _valued(ehv_asset["asset_level"].is_("EHV", "EHV/HV"))
            | ((in_england_or_wales > 0) & Some(ehv_asset, has_value(ehv_asset))),
            _BY_ASSET_LEVEL[:2],
            [("scotland", "two-levels"), ("ehv-denominator", "mapped-assets")],
            using=[
                Lemma(
                    (ehv.mapped_meav > 0).exactly_when(
                        _valued(ehv_asset["asset_level"].is_(ehv.asset_level))
                    ),
                    [ehv.mapped_meav],
                )
            ],
        ),
        _Exactly(
            "some asset of the EHV and 132kV level has a value",
            Some(asset, asset["network_level"].is_("EHV and 132kV") & has_value(asset)),
            [ehv.ehv_denominator, opex.meav],
            [("ehv-denominator", "level-meav")],
        ),
    ],
    "u": [
        _Exactly(
            "Allowed Revenue is positive",
            revenue.allowed_revenue > 0,
            read=[("u", "revenue-ratio")],
        )
    ],
    "deflated_smart_meter_cost": [
        _Exactly("the current price index is positive", dcp395.current_price_index > 0)
    ],
    "cdcm_proportion": [
        _Exactly("the CDCM has some assets", Some(cdcm.cdcm_asset_level, cdcm.cdcm_assets > 0))
    ],
}
_EXACT["cdcm_price_control_share"] = _EXACT["price_control_share"]
_EXACT["revenue_to_share_per_unit"] = _EXACT["cdcm_revenue_to_share_per_unit"] = [
    _Exactly("units are distributed at LV", units_distributed["LV"] > 0)
]


def claims(variants: Variants) -> Iterator[Claim]:
    """Yield a claim for each formula that divides, on when its divisor is not zero."""
    spec = variants({}, "full")
    for formula in filter(_divisors, spec.formulas):
        for number, exactly in enumerate(_EXACT.get(formula.name, ())):
            suffix = (exactly.read[0][1] if exactly.read else exactly.capex) if number else ""
            form = "totals" if exactly.capex == "totals" else "full"
            variant = variants(dict(exactly.read), form).quantities[formula.name]
            if isinstance(variant, Formula) and _divisors(variant):
                yield _exact_claim(variant, exactly, suffix)
        if formula.name not in _EXACT:
            found = sufficient(spec, formula.name)
            yield (
                _sufficient_claim(formula, found)
                if found
                else _claim_for_a_new_divisor(spec, formula)
            )


def _divisors(formula: Formula) -> list[t.Term]:
    return [divisor for divisor in t.divisors(formula.body) if t.names_in(divisor)]


def _claim(formula: Formula, when: str, suffix: str = "") -> Claim:
    """The claim that the formula's divisors are not zero, yet to be given its conditions."""
    return Claim(
        "-".join(filter(None, ("divisor", formula.name.replace("_", "-"), suffix))),
        f"{formula.title}: the divisor is non-zero {when}.",
        paragraphs=list(filter(None, [formula.source.paragraph])),
        about=[formula],
        holds=All(*(unequal(divisor, 0) for divisor in _divisors(formula))),
    )


def _exact_claim(formula: Formula, exactly: _Exactly, suffix: str) -> Claim:
    # A divisor that itself divides may have no value at all, so "only if" is left out.
    nested = any(map(t.divisors, _divisors(formula)))
    named = t.names_in(exactly.condition)
    options = " and ".join(option for _, option in exactly.read)
    when = f"{'when' if nested else 'exactly when'} {exactly.words}"
    claim = _claim(formula, f"{when}, under {options}" if options else when, suffix)
    return replace(
        claim,
        read=dict(exactly.read),
        capex=exactly.capex,
        assuming=[Assumption(f"That {exactly.words}.", exactly.condition)] if nested else [],
        holds=claim.holds if nested else _for_all(claim.holds).exactly_when(exactly.condition),
        using=[_VALUED, *exactly.using] if opex.asset_quantity.name in named else exactly.using,
        unfold=exactly.unfold,
    )


def _for_all(condition: Condition) -> Condition:
    """The condition for all rows together, where a claim would take it row by row."""
    for index in dict.fromkeys(free_indices(condition)):
        condition = Every(index, condition)
    return condition


def _sufficient_claim(formula: Formula, found: Sufficient) -> Claim:
    claim = _claim(formula, found.words)
    return replace(claim, assuming=found.assuming, using=found.using, unfold=found.unfold)


def _claim_for_a_new_divisor(spec: Specification, formula: Formula) -> Claim:
    named = (spec.quantities[name] for d in _divisors(formula) for name in t.names_in(d))
    inputs = [quantity > 0 for quantity in named if isinstance(quantity, Input)]
    positive = (
        [Assumption("The inputs in the divisor are positive.", All(*inputs))] if inputs else []
    )
    also = ", and if its own inputs are positive" if inputs else ""
    claim = _claim(formula, NOTHING_NEGATIVE + also)
    return replace(claim, assuming=[*nothing_negative(spec), *positive])
