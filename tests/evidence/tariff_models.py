"""The discount tables of the tariff models in f20/power-models."""

import re

import pcdm
from pcdm.datasets.inputs import starting_year
from pcdm.published.areas import area_of
from pcdm.published.fitting import diagnosis_report as diagnoses
from pcdm.published.publications import files_in, read_publications
from tests.support import reconciled

from .markdown import charging_year, table
from .schedules import CELLS

YEARS = range(2014, 2023)
_FOLDERS = {2014: "2014-02-OldInputs"}
_AGREES = 1e-9


def report(models):
    paths = sorted(models.glob("models/CDCM/**/*.yml"))
    paths = [path for path in paths if re.search(rb"(?m)^'?1037'?:", path.read_bytes())]
    found = read_publications(files_in(paths), CELLS).found
    placed = sum(
        bool(area_of(each.table.company) and starting_year(each.table.year)) for each in found
    )
    yield f"Of {len(paths)} CDCM models with table 1037, {placed} are read with an area and a year."
    rows = []
    for year in YEARS:
        model = pcdm.Model(pcdm.Model().catalogue.method_in(year), "practice")
        folder = models / "models" / "EDCM" / _FOLDERS.get(year, f"{year}-02")
        sources = sorted(models.glob(f"models/ModelM/{year}-02/*.yml"))
        gaps = {source.stem: _gap(source, model, folder / source.name) for source in sources}
        known = {name: gap for name, gap in gaps.items() if gap is not None}
        others = (f"{name} {gap * 100:.2g}" for name, gap in known.items() if gap > _AGREES)
        agreeing = sum(gap <= _AGREES for gap in known.values())
        if known:
            rows.append(
                [charging_year(year), model.method, len(known), agreeing, "; ".join(others)]
            )
    yield from table(["Year", "Method", "Tables", "Agree to 1e-9", "Other gaps, in points"], rows)
    yield from table(["Table", "What `--diagnose` finds", "Gap left"], list(_causes(models)))


def _gap(source, model, published):
    """None if the pair is not there, or either lacks what the 20 discounts need."""
    try:
        result = reconciled(pcdm.load(source), model, published)
    except pcdm.InputError:
        return None
    return max(abs(gap) for (category, _), gap in result.changes.items() if category != "CDCM")


def _causes(models):
    cases = [(2014, name) for name in ("SSEPD-SEPD", "ENWL", "UKPN-EPN", "UKPN-SPN")]
    cases += [(2018, "SPEN-SPD"), (2018, "SPEN-SPM"), (2020, "NPG-Northeast")]
    for year, name in cases:
        dataset, earlier = (
            models / f"models/ModelM/{start}-02/{name}.yml" for start in (year, year - 1)
        )
        model = pcdm.Model(pcdm.Model().catalogue.method_in(year), "practice")
        published = models / "models" / "EDCM" / _FOLDERS.get(year, f"{year}-02") / dataset.name
        others = [pcdm.load(earlier)] if year > YEARS[0] else []
        result = reconciled(pcdm.load(dataset), model, published, others)
        best = diagnoses.records(result, ())[0]
        words = best["description"].replace(f"{models}/", "")
        yield f"{charging_year(year)}, {name}", words, f"{best['gap'] * 100:.1g}"
