"""The folder of someone who follows the manual, and the sites that they build in it."""

import contextlib
import hashlib
import io
import shutil
from dataclasses import replace

import pytest

import pcdm
from pcdm.cli import main

from . import sources
from .made_up import method_m, schedule, workbooks
from .proofs.remembered import sharing_proofs
from .support import ROOT, once, real, shared

# The site of docs/getting-started.md, with its proofs.
GETTING_STARTED = ("--input", "ENWL.yml", "--legal-text", "dcp212.txt", "--pdf", "--docx")
READ_THE_TEXT = ("check-text", "docs", "fingerprint", "review")


def readers_folder():
    """Its files are real if ../shared is there, and otherwise made up."""
    return once("reader", _fill)


def with_fingerprints(words):
    """A command of the manual's, for whichever legal text the folder has."""
    if words[0] in READ_THE_TEXT and "--fingerprints" not in words:
        return [*words, *map(str, sources.legal(sources.BEST).options)]
    return words


def site(*options, warning=None):
    """Built once, however many tests ask, by `pcdm docs` with these options and that warning."""

    def build(path):
        with (
            contextlib.chdir(readers_folder()),
            contextlib.redirect_stderr(io.StringIO()) as messages,
            sharing_proofs(),
            pytest.raises(SystemExit) as stop,
        ):
            main(with_fingerprints(["docs", "-o", str(path), *map(str, options)]))
        notes = [line for line in messages.getvalue().splitlines() if "note:" in line]
        assert (stop.value.code, len(notes)) == (0, 1 if warning else 0), messages.getvalue()
        assert all(warning in note for note in notes)

    return once(hashlib.sha256(repr(options).encode()).hexdigest(), build)


def _fill(folder):
    shutil.copytree(ROOT / "docs" / "examples", folder, dirs_exist_ok=True)
    shutil.copyfile(sources.legal(sources.BEST).path, folder / "dcp212.txt")
    for seed, name in enumerate(("ENWL", "SPEN-SPM")):
        if sources.BEST == sources.REAL:
            shutil.copyfile(real(f"2016-02/{name}"), folder / f"{name}.yml")
        else:
            dataset = replace(method_m.dataset(f"Made Up {seed}", seed), charging_year="2016/2017")
            method_m.save_yaml(dataset, folder / f"{name}.yml")
    workbooks.save_mapped(folder / "ours.xlsx")
    method_m.dataset().save(folder / "ours.toml")
    with pytest.raises(SystemExit, match="0"):
        main(["run", str(folder / "ENWL.yml"), "-o", str(folder / "table.csv")])
    if sources.BEST == sources.REAL:
        shutil.copyfile(shared("published/schedules/2022-SSEN-SEPD.xlsx"), folder / "schedule.xlsx")
        shutil.copyfile(shared("published/schedules/2027-SSEN-SEPD.xlsx"), folder / "2027.xlsx")
        shutil.copyfile(real("2022-02/SSEN-SEPD"), folder / "SSEN-SEPD.yml")
    else:
        dataset = replace(method_m.dataset(), charging_year="2022/2023")
        method_m.save_yaml(dataset, folder / "SSEN-SEPD.yml")
        results = pcdm.evaluate(dataset, "dcp306", "practice", cdcm=True)
        schedule.save_for(results, folder / "schedule.xlsx")
        later = dataset.with_inputs(deflated_smart_meter_cost=5e6, hv_mains_usage=0.877)
        later = replace(later, charging_year="2027/2028")
        results = pcdm.evaluate(later, "dcp395", "practice", cdcm=True)
        schedule.save_for(results, folder / "2027.xlsx")
