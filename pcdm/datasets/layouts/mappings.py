"""Reads a dataset from a Python dictionary."""

import numbers
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ...catalogue.artefacts import Catalogue
from ...errors import InputError, within
from ...files import limits
from ...files.trees import Pairs, Tree
from ..entries import METADATA, Findings
from ..inputs import Inputs, as_decimal
from ..validate import Judge, validate
from .detection import findings_in_tree
from .own_layout import VERSION_FIELD

_SOURCE = "dictionary"


def read_mapping(given: Mapping[Any, Any], catalogue: Catalogue, judge: Judge) -> Inputs:
    """Read a dataset from a dictionary.

    Tables are laid out as in a file, and single values are read as `with_inputs` reads them.
    """
    with within(_SOURCE):
        figures = Inputs(values={}, catalogue=catalogue).with_inputs(_single_values(given)).values
    dataset = validate(findings_in_mapping(given), _SOURCE, catalogue, judge)
    if twice := sorted(figures.keys() & dataset.values.keys()):
        raise InputError(*(f"{_SOURCE}: {name} is given twice." for name in twice))
    return replace(dataset, values={**dataset.values, **figures})


def findings_in_mapping(given: Mapping[Any, Any]) -> Findings:
    """The dictionary's tables and metadata, without its single values."""
    single = _single_values(given)
    tables = {name: value for name, value in given.items() if str(name) not in single}
    if not any(str(name).isdigit() for name in tables):  # Method M's tables have no version
        tables = {VERSION_FIELD: 1, **tables}
    with within(_SOURCE):
        return findings_in_tree(_as_tree(tables, 0))


def _single_values(given: Mapping[Any, Any]) -> dict[str, Any]:
    return {
        str(name): value
        for name, value in given.items()
        if not isinstance(value, Mapping | list) and name not in (VERSION_FIELD, *METADATA)
    }


def _as_tree(value: Any, depth: int) -> Tree:
    limits.require(depth, limits.DEPTH, "levels of nesting")
    if isinstance(value, Mapping):
        return Pairs([(str(name), _as_tree(item, depth + 1)) for name, item in value.items()])
    if isinstance(value, list):
        return [_as_tree(item, depth + 1) for item in value]
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return as_decimal(value)
    return value if value is None or isinstance(value, Decimal) else str(value)
