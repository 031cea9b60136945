"""Decides whether a dataset is read through a map, and loads the code for maps only if it is."""

from collections.abc import Callable
from pathlib import Path

from ...catalogue.artefacts import Catalogue
from ...datasets.entries import Findings
from ...datasets.inputs import Inputs, Provenance
from ...datasets.layouts.detection import MapReader, findings_in_workbook, read_findings
from ...datasets.layouts.exports import exported_model
from ...datasets.layouts.own_layout import states_a_version
from ...datasets.validate import Judge, validate
from ...errors import InputError
from ...files.spreadsheets.sheets import Sheet
from ...files.spreadsheets.workbooks import is_workbook

_HAND_MADE_SHEETS = {"Inputs", "Data-MEAV", "Calc-Units", "FBPQ NL1"}


def map_reader(catalogue: Callable[[], Catalogue], map_file: Path | None) -> MapReader:
    """Return a reader that uses the user's map, or the built-in map of the hand-made layout.

    The catalogue is requested only if a map is used. A CSV file in pcdm's own layout says for
    itself where its figures are, so the map is not applied to it.
    """

    def read(data: bytes, sheets: list[Sheet]) -> Findings | None:
        needs_no_map = not is_workbook(data) and any(map(states_a_version, sheets))
        if not is_hand_made(sheets) and (map_file is None or needs_no_map):
            return None
        from .mapped import read_with_map

        return read_with_map(data, sheets, catalogue(), map_file)

    return read


def read_dataset(
    path: Path, catalogue: Catalogue, judge: Judge | None = None, map_file: Path | None = None
) -> Inputs:
    """Read a dataset from a file of any supported kind, and check it against the catalogue."""
    findings = read_findings(path, map_reader(lambda: catalogue, map_file))
    return validate(findings, str(path), catalogue, judge)


def provenance_of(
    data: bytes, sheets: list[Sheet], catalogue: Callable[[], Catalogue], map_file: Path | None
) -> Provenance:
    """Return a workbook's company, year and version, even if its inputs cannot be read."""
    if exported := exported_model(sheets):
        return Provenance(exported=exported)
    try:
        return findings_in_workbook(data, sheets, map_reader(catalogue, map_file)).provenance
    except InputError:
        return Provenance()


def is_hand_made(sheets: list[Sheet]) -> bool:
    """Return whether the sheets are those of the public hand-made Method M workbooks."""
    names = {sheet.name for sheet in sheets}
    return names >= _HAND_MADE_SHEETS and not names.isdisjoint({"CE-Opex", "Calc-Opex"})
