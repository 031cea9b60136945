"""The method's units, in a small pint registry of their own.

pint's default registry drops a pound sign silently, reads `pound` as a mass and is slow to build.
"""

import copyreg
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias, cast

import pint
import pint.compat

from .errors import SpecificationError

Unit: TypeAlias = pint.Unit

# How people write each unit, and what pint calls it. The first spelling is the one displayed.
SPELLINGS = {
    "£": "GBP",
    "GBP": "GBP",
    "£/year": "GBP",
    "£k": "kGBP",
    "£000": "kGBP",
    "£m": "MGBP",
    "£bn": "GGBP",
    "kWh": "kWh",
    "MWh": "MWh",
    "GWh": "GWh",
    "TWh": "TWh",
    "p/kWh": "p / kWh",
    "£/GWh": "GBP / GWh",
    "fraction": "dimensionless",
    "%": "percent",
    "number": "number",
    "km or count": "asset",
    "£ each": "GBP / asset",
    "£k each": "kGBP / asset",
    "£m each": "MGBP / asset",
}


def _spell_out_pounds(text: str) -> str:
    for written in ("£bn", "£m", "£k", "£"):
        text = text.replace(written, f" {SPELLINGS[written]}")
    return text


registry: pint.UnitRegistry[Any] = pint.UnitRegistry(None, preprocessors=[_spell_out_pounds])
for _definition in (
    "GBP = [money]",
    "p = GBP / 100 = _ = pence",
    "kGBP = 1e3 * GBP",
    "MGBP = 1e6 * GBP",
    "GGBP = 1e9 * GBP",
    "kWh = [energy]",
    "MWh = 1e3 * kWh",
    "GWh = 1e6 * kWh",
    "TWh = 1e9 * kWh",
    # Lines and cables are counted in km and the rest one by one; only count times price is used.
    "asset = [asset]",
    "percent = 0.01",
    "number = 1",
):
    registry.define(_definition)

GBP = registry.Unit("GBP")
pence = registry.Unit("p")
kWh = registry.Unit("kWh")
GWh = registry.Unit("GWh")
asset_unit = registry.Unit("asset")
fraction = registry.Unit("dimensionless")
percent = registry.Unit("percent")
number = registry.Unit("number")

_DISPLAYED = {registry.Unit(name): written for written, name in reversed(SPELLINGS.items())}


def unit_text(unit: Unit) -> str:
    """The unit as a reader would write it."""
    return _DISPLAYED.get(unit) or f"{unit:C}".replace("GBP", "£")


def restated(unit: Unit) -> tuple[Fraction, Unit]:
    """A constant's unit as the method has it, £ for £m and a fraction for %, and the factor."""
    try:
        parts = registry.Quantity(1, f"{unit:C}").unit_items()
    except pint.PintError:
        raise SpecificationError(f"{unit} is not one of the method's units.") from None
    plain = {"kGBP": GBP, "MGBP": GBP, "GGBP": GBP, "percent": fraction}
    scale, found = Fraction(1), fraction
    for name, power in parts:
        part = registry.Unit(name)
        scale *= cast(Fraction, factor(part, plain.get(name, part))) ** cast(int, power)
        found = cast(Unit, found * plain.get(name, part) ** power)
    return scale, found


def usual_unit(unit: Unit, *, of_a_constant: bool = False) -> Unit:
    """Return the method's unit for this kind of thing: pounds, GWh, assets or a number."""
    price = cast(Unit, pence / kWh)
    scale = factor(unit, price)
    if scale == 1 or (of_a_constant and scale is not None):
        return price
    return base_unit(unit)


def base_unit(unit: Unit) -> Unit:
    """The unit of the same dimensions that is made of pounds, GWh and assets."""
    bases = {"[money]": GBP, "[energy]": GWh, "[asset]": asset_unit}
    found = fraction
    for dimension, power in unit.dimensionality.items():
        found = cast(Unit, found * bases[dimension] ** power)
    return found


def _unpickled_unit(name: str) -> Unit:
    return registry.Unit(name)


def _unpickled_quantity(magnitude: Any, unit: Unit) -> Any:
    return registry.Quantity(magnitude, unit)


# pint would unpickle these into its default registry, which does not mix with ours.
copyreg.pickle(registry.Unit, lambda unit: (_unpickled_unit, (f"{unit:C}",)))
copyreg.pickle(registry.Quantity, lambda each: (_unpickled_quantity, (each.m, each.units)))


def in_our_registry(value: Any) -> Any:
    """Convert a quantity from any pint registry to ours. Anything else is unchanged."""
    if not isinstance(value, pint.Quantity) or isinstance(value, registry.Quantity):
        return value
    for name in ("GWh", "dimensionless", "GBP"):
        with suppress(pint.PintError):
            return registry.Quantity(value.m_as(name), name)
    raise ValueError(
        f"{value.units} is not one of the method's units, which have a pint registry of their own. "
        'Make this quantity with pcdm.quantity, as in pcdm.quantity(3, "£m").'
    )


def _taking_other_registries(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda quantity, other: operation(quantity, in_our_registry(other))


for _name in [
    *(side + name for name in ("add", "sub", "mul", "truediv") for side in ("", "r", "i")),
    *("lt", "le", "gt", "ge", "eq", "ne"),
]:
    _operation = getattr(registry.Quantity, f"__{_name}__")
    setattr(registry.Quantity, f"__{_name}__", _taking_other_registries(_operation))


def defer_to(kind: type) -> None:
    """Make a pint quantity leave `5 * GBP + x` to the operators of this class of x."""
    known = cast(dict[str, type], pint.compat.upcast_type_map)
    known[pint.compat.fully_qualified_name(kind)] = kind


@cache
def factor(source: Unit, target: Unit) -> Fraction | None:
    """Return the factor from one unit to another, or None if they measure different things."""
    if source == target:
        return Fraction(1)
    if source.dimensionality != target.dimensionality:
        return None
    # Every factor is a short decimal, so rounding removes pint's floating-point error.
    return Fraction(f"{registry.convert(1.0, source, target):.12g}")
