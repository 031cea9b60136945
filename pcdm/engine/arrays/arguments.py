"""Turns a caller's numbers, arrays, masks and pint quantities into plain arrays of floats."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...catalogue.artefacts import InputInfo, Program
from ...datasets.inputs import without_unit
from ...errors import InputError, within
from .numpy_backend import Array

_DIGITS = 15  # that a float always holds
_EXACT_POWERS = np.array([float(10**power) for power in range(23)])


def flattened(
    program: Program, names: Sequence[str], values: Sequence[ArrayLike]
) -> tuple[list[Array], tuple[int, ...]]:
    """A flat array of floats for each input, and the shape that they were broadcast to."""
    arrays = []
    for name, value in zip(names, values, strict=True):
        with within(name):
            arrays.append(_as_array(value, program.inputs[name]))
    try:
        shape = np.broadcast_shapes(*{array.shape for array in arrays})
    except ValueError:
        shapes = ", ".join(sorted({str(array.shape) for array in arrays}))
        raise InputError(f"The scenarios' arrays differ in shape: {shapes}.") from None
    return [(a if a.shape == shape else np.broadcast_to(a, shape)).ravel() for a in arrays], shape


def _as_array(value: Any, info: InputInfo) -> Array:
    """Convert an argument to an array in the input's unit, with NaN for anything masked."""
    if type(value) is float:
        return np.array(value)
    if isinstance(value, list | tuple) and not all(
        issubclass(kind, int | float | np.generic) for kind in set(map(type, value))
    ):
        parts = [_as_array(each, info) for each in value]
        if len({part.shape for part in parts}) > 1:
            raise InputError("the parts of this list differ in shape.")
        return np.array(parts)
    value, factor = without_unit(value, info)
    # Astropy keeps a unit on the array, pandas on its dtype, and xarray on the data inside it.
    holders = value, getattr(value, "dtype", None), getattr(value, "data", None)
    if any(hasattr(each, "unit") or hasattr(each, "units") for each in holders):
        raise InputError(f"its unit would be lost. Write pcdm.quantity(numbers, {info.unit!r}).")
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise InputError(f"expected an array of numbers, not of {array.dtype}.")
    array = array.astype(np.float64, copy=False)
    if hasattr(value, "filled"):  # numpy.ma is slow to import
        array = np.where(value.mask, np.nan, array)
    return array if factor == 1 else _scaled(array, factor)


def _scaled(array: Array, factor: Decimal) -> Array:
    """Moves the decimal point of each short decimal, so that 8.3 million is exactly 8,300,000."""
    with np.errstate(all="ignore"):
        product = np.asarray(array * float(factor))
        if factor.normalize().as_tuple().digits != (1,):
            return product
        places = np.nan_to_num(_DIGITS - 1 - np.floor(np.log10(np.abs(array))), posinf=0, neginf=0)
        digits = np.rint(_shifted(array, places))
        exact = _shifted(digits, factor.adjusted() - places)
        return np.where((_shifted(digits, -places) == array) & np.isfinite(exact), exact, product)


def _shifted(array: Array, places: Array) -> Array:
    """Multiply by powers of ten with one rounding, or give NaN if a power is not an exact float."""
    powers = np.append(_EXACT_POWERS, np.nan).take(np.abs(places).astype(int), mode="clip")
    return np.asarray(np.where(places < 0, array / powers, array * powers))
