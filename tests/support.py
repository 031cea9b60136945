"""Finds what tests need from outside the project: the shared files, and installed programs."""

import atexit
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from filelock import FileLock

from pcdm.published.fitting.reconciliation import against_published, published_for

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
CASES = SHARED / "reference" / "cases"
EXAMPLE = ROOT / "pcdm" / "example.toml"
READINGS = ("text", "practice")
# What the text reading was in version 0.1.0. The reference cases' "text" results are for this too.
TEXT_AS_RELEASED = ("--reading", "practice", "--read", "u=revenue-ratio")

# Where each folder of ../shared came from, for whoever finds a test skipped.
_MODELS = "github.com/f20/power-models"
POWER_MODELS, CHELLOW_RATES = "PCDM_POWER_MODELS", "PCDM_CHELLOW_RATES"
EXCEL_TESTS = "PCDM_EXCEL_TESTS"
CLONES = {
    POWER_MODELS: _MODELS,
    CHELLOW_RATES: "github.com/WessexWater/chellow-rates",
    EXCEL_TESTS: "the five repositories of Excel's test workbooks in docs/validation.md",
}
_ORIGINS = {
    r"reference/cases/(\d{4}-02/[^.*]+).*": rf"models/ModelM/\1.yml from {_MODELS}",
    r"reference/.*": f"Method M datasets from {_MODELS}, and its workbooks' results",
    r"published/tables/(\d{4})-(.+)\.(\w+)\.yml": rf"the \1 \3 model for \2 from {_MODELS}",
    r"published/schedules/.*": "a schedule of charges from github.com/WessexWater/chellow-rates",
    r"legal/.*": "the legal text of DCUSA change proposal DCP 212",
    r"faults/.*\.docx": "the legal text of DCUSA change proposal DCP 212, as saved by Word",
    r"faults/.*": f"a Method M file from {_MODELS}, as an analyst changed it",
}


def unavailable(reason):
    """Skips, except in CI, which installs every program that a test needs."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def shared(relative):
    """With no shared folder the test skips. If the folder is there, the file must be too."""
    __tracebackhide__ = True  # so that a skip is reported at the test
    if not SHARED.exists():
        pattern = next(pattern for pattern in _ORIGINS if re.fullmatch(pattern, relative))
        origin = re.fullmatch(pattern, relative).expand(_ORIGINS[pattern])
        pytest.skip(f"it wants {origin}, as ../shared/{relative}")
    assert (SHARED / relative).exists(), f"../shared/{relative} is absent"
    return SHARED / relative


def clone(variable):
    """A public repository's place. These are never required, in CI or anywhere else."""
    __tracebackhide__ = True
    if not os.environ.get(variable):
        pytest.skip(f"it wants a clone of {CLONES[variable]}, with its place in {variable}")
    return Path(os.environ[variable])


def real(name):
    return shared(f"reference/cases/{name}.yml")


def common_folder():
    """One for a whole run of the tests, which its workers inherit."""
    if "PCDM_TEST_FOLDER" not in os.environ:
        os.environ["PCDM_TEST_FOLDER"] = tempfile.mkdtemp()
        atexit.register(shutil.rmtree, os.environ["PCDM_TEST_FOLDER"])
    return Path(os.environ["PCDM_TEST_FOLDER"])


def once(name, make):
    """The path of a file or folder that `make` writes, for the first test that asks for it."""
    path, done = common_folder() / name, common_folder() / f"{name}.done"
    with FileLock(common_folder() / f"{name}.lock"):
        if not done.exists():
            make(path)
            done.touch()
    return path


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or unavailable(f"{names[0]} is not installed")


def case_names():
    """With no shared folder, one name that stands for them all, so that the skip is seen."""
    return sorted(str(path.relative_to(CASES)) for path in CASES.glob("*/*.json")) or ["*.json"]


def read_case(name):
    """A reference case's dataset path and expected results."""
    path = shared(f"reference/cases/{name}")
    expected = json.loads(path.read_text(encoding="utf-8"))
    return path.with_name(expected["input"]), expected


def flat(table):
    return {(row, column): value for row, cells in table.items() for column, value in cells.items()}


def records(text):
    return [json.loads(line) for line in text.splitlines()]


def libreoffice(paths, kind, folder):
    """Converts files with LibreOffice, which calculates any formula that has no stored value."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program("soffice"), profile, "--headless", "--convert-to", kind, "--outdir", folder]
    subprocess.run([*command, *paths], check=True, capture_output=True, timeout=240)
    return [folder / f"{path.stem}.{kind}" for path in paths]


def edited(source, target, old, new):
    """A copy of a text file with the first `old` replaced. That may be a compiled pattern."""
    pattern = old if isinstance(old, re.Pattern) else re.escape(old)
    text, count = re.subn(pattern, lambda _: new, source.read_text(encoding="utf-8"), count=1)
    assert count
    target.write_text(text, encoding="utf-8")
    return target


def reconciled(dataset, model, path, others=None):
    """The dataset against a published file, under this model."""
    return against_published(dataset, model, path, published_for(dataset, model, path), others)


def words_of(command):
    """The words of a command that pcdm has printed for this system's shell."""
    if sys.platform != "win32":
        return shlex.split(command)
    words = re.findall(r'"((?:[^"]|"")*)"|(\S+)', command)
    return [bare or quoted.replace('""', '"') for quoted, bare in words]
