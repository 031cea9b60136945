"""Checks a dataset against a published discount table."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..artefacts import CDCM
from ..datasets.inputs import Inputs
from ..errors import InputError
from ..layouts.published import Published, read_published
from ..selection import Selection
from .comparison import Comparison, Discounts, discounts_of


def against_published(dataset: Inputs, model: Selection, path: Path) -> Comparison:
    program = replace(model, cdcm=True).compile(dataset.capex_form).program
    table = read_published(path, program.cells)
    model = replace(model, cdcm=any(category == CDCM for category, _ in table.discounts))
    results = model.evaluate(dataset)
    ours = discounts_of(results)
    if not ours.keys() >= table.discounts.keys():
        raise InputError(f"{dataset.source}: {results.model.program.omitted}")
    misses = _misses(ours, table)
    allowance = f"allowing {table.tolerance * 100:.1g} points for rounding"
    notes = [f"All {len(table.discounts)} discounts match, {allowance}."]
    if misses:
        others = "; or ".join(_matching_options(dataset, model, table))
        notes = [
            f"MISMATCH in {misses} of {len(table.discounts)} discounts, {allowance}.",
            f"The table would match with {others}."
            if others
            else "No method and reading matches it.",
        ]
    after = f"published in {path}"
    return Comparison(
        dataset, str(model), after, ours, table.discounts, notes=tuple(notes), matches=not misses
    )


def _misses(ours: Discounts, table: Published) -> int:
    return sum(
        not abs(ours.get(cell, math.nan) - value) <= table.tolerance
        for cell, value in table.discounts.items()
    )


def _matching_options(dataset: Inputs, model: Selection, table: Published) -> Iterator[str]:
    for method in model.catalogue.method_years:
        for reading in model.catalogue.readings:
            try:
                theirs = discounts_of(Selection(method, reading, cdcm=model.cdcm).evaluate(dataset))
            except InputError:  # the dataset lacks this method's inputs
                continue
            if not _misses(theirs, table):
                yield f"--method {method} --reading {reading}"
