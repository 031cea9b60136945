"""The methods and readings on offer, and the specification for any choice of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

from .amendments.cdcm import CDCM
from .amendments.dcp231 import DCP231
from .amendments.dcp306 import DCP306
from .amendments.dcp395 import DCP395
from .dcp212 import DCP212
from .dcp212.p25_05_allocation_rules import DEDUCT, category
from .dcp212.p25_07_exit_charges import EXIT_CHARGES_AT_A_LEVEL
from .dcp212.p25_08_net_capex import HV_LV_RATIO
from .dcp212.p25_09_capex_totals import CAPEX_TOTALS
from .dcp212.p25_11a_capex_shares import CAPEX_SHARES
from .dcp212.p25_14e_direct_cost_proportion import FLOOR
from .dcp212.p25_15_ehv_disaggregation import EHV_DENOMINATOR
from .dcp212.p25_15_scotland import SCOTLAND
from .dcp212.p25_17_discounts import U
from .notation import Amendment, Specification, SpecificationError, assemble

T = TypeVar("T")


@dataclass(frozen=True)
class Method:
    """A version of the method. Its charging years are named by their first calendar year.

    `years` are those that it is known to reproduce, perhaps only `with_fitted_inputs`. It was
    `in_use_from` one year until the next method's, to judge by published results. Its own
    `reading` is the one that is taken if none is chosen. The later methods are known only from
    practice, so that is theirs.
    """

    amendments: tuple[Amendment, ...]
    years: tuple[int, ...] = ()
    in_use_from: int = 2014
    with_fitted_inputs: bool = False
    reading: str = "practice"

    @property
    def summary(self) -> str:
        """A description of the method, taken from its latest amendment."""
        return (DCP212, *self.amendments)[-1].summary


METHODS = {
    "dcp212": Method((), reading="text"),
    "dcp231": Method((DCP231,), years=(2017, 2018, 2019), in_use_from=2016),
    "dcp306": Method((DCP231, DCP306), years=(2020, 2021, 2022), in_use_from=2020),
    "dcp395": Method(
        (DCP231, DCP306, DCP395),
        years=(2023, 2024, 2025, 2026, 2027),
        in_use_from=2024,
        with_fitted_inputs=True,
    ),
}

QUESTIONS = {
    question.name: question
    for question in (U, EHV_DENOMINATOR, HV_LV_RATIO, SCOTLAND, FLOOR, EXIT_CHARGES_AT_A_LEVEL)
}

_TEXT = {
    "u": "revenue-ratio",
    "ehv-denominator": "mapped-assets",
    "hv-lv-ratio": "to-other-hv",
    "scotland": "two-levels",
    "floor": "after-allocation",
    "exit-charges": "excluded",
}
READINGS = {
    "text": _TEXT,
    "practice": _TEXT
    | {"u": "per-unit-share", "scotland": "as-mapped", "exit-charges": "allocated"},
    "literal": _TEXT | {"ehv-denominator": "level-meav"},
}

CAPEX_FORMS: dict[str, tuple[Amendment, ...]] = {
    "full": (),
    "totals": (CAPEX_TOTALS,),
    "shares": (CAPEX_SHARES,),
}
CAPEX_IN_WORDS = {"full": "in full", "totals": "as totals", "shares": "as shares"}


def specification(
    method: str = "dcp212",
    reading: str | None = None,
    *,
    read: Mapping[str, str] | None = None,
    capex: str = "full",
    cdcm: bool = False,
    amendments: Sequence[Amendment] = (),
) -> Specification:
    """The checked specification of a method, under its own reading unless another is given.

    `read` overrides the reading, question by question.
    """
    reading = _pick(METHODS, method, "method").reading if reading is None else reading
    return assembled([*built_in(method, reading, read or {}, capex, cdcm), *amendments])


def built_in(
    method: str, reading: str, read: Mapping[str, str], capex: str, cdcm: bool
) -> list[Amendment]:
    """The amendments that these choices stand for, in order."""
    choices = {**_pick(READINGS, reading, "reading"), **read}
    return [
        DCP212,
        *(chosen_option(question, choice) for question, choice in choices.items()),
        *_pick(CAPEX_FORMS, capex, "form of capex"),
        *_pick(METHODS, method, "method").amendments,
        *([CDCM] if cdcm else []),
    ]


def assembled(amendments: Sequence[Amendment]) -> Specification:
    """Return the specification that these amendments make, reusing an earlier result."""
    return _assemble(tuple(amendments), tuple(amendment.contents for amendment in amendments))


def proposals_in(spec: Specification) -> list[Amendment]:
    """List the amendments of a specification that are a user's own."""
    ours = {DCP212, CDCM, *(each for method in METHODS.values() for each in method.amendments)}
    return [each for each in spec.amendments if each not in ours and not each.interprets]


def rows_not_deducted(spec: Specification) -> list[str]:
    """Find the categories whose key says to deduct them, but that no formula deducts.

    25.13 deducts exit charges by name, so the key alone does not deduct another category.
    """
    rules, deducted = (
        spec.tables[category.table],
        spec.upstream(spec.steps.keys() & {"revenue_to_share"}),
    )
    return [
        label
        for label, record in rules.records.items()
        if record.get("key") == DEDUCT and f"total_cost[{label}]" not in deducted
    ]


def chosen_option(question: str, choice: str) -> Amendment:
    """Return the amendment that gives one answer to an open question."""
    options = {option.name: option for option in _pick(QUESTIONS, question, "question").options}
    return _pick(options, choice, f"option for {question}")


@lru_cache(maxsize=64)
def _assemble(amendments: tuple[Amendment, ...], contents: object) -> Specification:
    return assemble(*amendments)


def _pick(choices: Mapping[str, T], name: str, kind: str) -> T:
    if name not in choices:
        raise SpecificationError(
            f"{name!r} is not a known {kind}. Choose from {', '.join(choices)}."
        )
    return choices[name]
