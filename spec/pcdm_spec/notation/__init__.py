"""The notation in which the method is written. Nothing here knows the law."""

from .amendments import Amendment, Question, Rerun, declared_in, option
from .cautions import when_capped, when_divisor_negative, when_floored
from .conditions import Condition, Some
from .errors import SpecificationError
from .indices import Index
from .quantities import (
    Caution,
    Formula,
    Input,
    Quantity,
    Range,
    any_sign,
    not_negative,
    zero_to_one,
)
from .sources import paragraph, practice, proposal
from .specification import Specification, assemble
from .tables import RowOf, Table
from .terms import Lookup, Max, Min, Sum, cases, conversion, equal, unequal
from .units import GBP, GWh, asset_unit, fraction, kWh, number, pence

__all__ = [
    "GBP",
    "Amendment",
    "Caution",
    "Condition",
    "Formula",
    "GWh",
    "Index",
    "Input",
    "Lookup",
    "Max",
    "Min",
    "Quantity",
    "Question",
    "Range",
    "Rerun",
    "RowOf",
    "Some",
    "Specification",
    "SpecificationError",
    "Sum",
    "Table",
    "any_sign",
    "assemble",
    "asset_unit",
    "cases",
    "conversion",
    "declared_in",
    "equal",
    "fraction",
    "kWh",
    "not_negative",
    "number",
    "option",
    "paragraph",
    "pence",
    "practice",
    "proposal",
    "unequal",
    "when_capped",
    "when_divisor_negative",
    "when_floored",
    "zero_to_one",
]
