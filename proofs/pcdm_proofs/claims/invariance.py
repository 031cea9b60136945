"""What the discounts do not depend on.

Each claim runs the method twice.
"""

from collections.abc import Iterator
from dataclasses import replace

from pcdm_spec.dcp212.p25_05_operating_expenditure import services_meav_share
from pcdm_spec.dcp212.p25_08_net_capex import services_capex_share
from pcdm_spec.dcp212.p25_14b_units_flowing import units_flowing
from pcdm_spec.dcp212.p25_17_discounts import discount
from pcdm_spec.notation import (
    Formula,
    Input,
    Quantity,
    Range,
    Rerun,
    Specification,
    any_sign,
    equal,
    fraction,
    not_negative,
    paragraph,
)
from pcdm_spec.notation.indices import Label
from pcdm_spec.notation.terms import Term

from ..claim import Assumption, Claim, Lemma, Variants

_SOURCE = paragraph("25.17")
_LV = ("LV services", "LV mains")


def claims(variants: Variants) -> list[Claim]:
    """Return the claims that some change leaves the results as they are."""
    full, totals = variants({}, "full"), variants({}, "totals")
    in_totals = _units_of_measure(totals)
    return [
        *_lv_split(full),
        replace(_units_of_measure(full), capex="full"),
        replace(in_totals, name=f"{in_totals.name}-totals", capex="totals"),
    ]


def _behind_the_discounts(spec: Specification) -> set[str]:
    figures = spec.upstream(step.name for step in spec.steps_of(discount.name))
    return {spec.steps[name].quantity.name for name in figures}


def _free(name: str, symbol: str, valid: Range, default: float) -> Input:
    title = name.replace("_", " ").capitalize()
    return Input(
        name,
        title,
        symbol=symbol,
        unit=fraction,
        range=valid,
        default=default,
        source=_SOURCE,
        meaning="",
    )


def _pairs(spec: Specification, rerun: Rerun) -> Iterator[tuple[Formula, Formula]]:
    """Each formula that the second run changes, with its copy."""
    quantities = dict.fromkeys(step.quantity for step in spec.steps.values())
    formulas = [quantity for quantity in quantities if isinstance(quantity, Formula)]
    copied = {copy.name for copy in rerun.copies(formulas)}
    return ((formula, rerun(formula)) for formula in formulas if rerun(formula).name in copied)


def _lv_split(spec: Specification) -> Iterator[Claim]:
    of_meav = _free("any_meav_split", r"\alpha", any_sign, 0.9)
    of_capex = _free("any_capex_split", r"\beta", any_sign, 0.1)
    swaps: dict[Quantity, Quantity] = {services_meav_share: of_meav, services_capex_share: of_capex}
    swaps = {old: new for old, new in swaps.items() if old.name in _behind_the_discounts(spec)}
    if not swaps:  # an amendment has done away with both splits
        return
    rerun = Rerun("resplit", "with another LV split", swaps=swaps, up_to=[discount], source=_SOURCE)
    lemmas = []
    for formula, copy in _pairs(spec, rerun):
        unfold = [formula, copy, units_flowing]
        lemmas.append(Lemma(equal(copy, formula), unfold))
        if formula.over and set(_LV) <= set(spec.tables[formula.over[-1].table].labels):
            services, mains = ((*formula.over[:-1], Label(label)) for label in _LV)
            together = formula[services] + formula[mains]
            lemmas.append(Lemma(equal(copy[services], together - copy[mains]), unfold))
    yield Claim(
        "lv-split-does-not-matter",
        "No 25.17 discount depends on how LV is split between services and mains.",
        paragraphs=["25.6", "25.11A", "25.17"],
        adds=[of_meav, of_capex, rerun],
        holds=equal(rerun(discount), discount),
        using=lemmas,
    )


def _units_of_measure(spec: Specification) -> Claim:
    scales = {
        "[money]": _free("money_scale", r"\alpha", not_negative, 3),
        "[energy]": _free("energy_scale", r"\beta", not_negative, 7),
    }

    def rescaled(quantity: Quantity) -> Term:
        term = quantity.as_term()
        for dimension, scale in scales.items():
            power = int(quantity.unit.dimensionality.get(dimension, 0).real)
            for _ in range(abs(power)):
                term = term * scale if power > 0 else term / scale
        return term

    used = _behind_the_discounts(spec)
    swaps: dict[Quantity, Quantity] = {
        quantity: Formula(
            f"rescaled_{quantity.name}",
            quantity.title,
            symbol=quantity.symbol,
            over=quantity.over,
            where=quantity.where,
            unit=quantity.unit,
            source=_SOURCE,
            meaning=quantity.meaning,
            expression=rescaled(quantity),
        )
        for quantity in spec.inputs
        if quantity.name in used and rescaled(quantity) != quantity.as_term()
    }
    rerun = Rerun("rescaled", "in other units", swaps=swaps, up_to=[discount], source=_SOURCE)
    both = list(scales.values())
    return Claim(
        "units-of-measure-do-not-matter",
        "No 25.17 discount depends on the units in which money and energy are measured.",
        paragraphs=["25.17"],
        adds=[*both, *swaps.values(), rerun],
        assuming=[
            Assumption(
                "All money is multiplied by one positive number, and all energy by another.",
                (scales["[money]"] > 0) & (scales["[energy]"] > 0),
            )
        ],
        holds=equal(rerun(discount), discount),
        vary=both,
    )
