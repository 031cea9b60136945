"""Finds what tests need from outside the project: the shared files, and installed programs."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
CASES = SHARED / "reference" / "cases"
EXAMPLE = ROOT / "pcdm" / "example.toml"
READINGS = ("text", "practice")


def unavailable(reason):
    """Skips, except in CI, where a test that cannot run must not pass unseen."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def shared(relative):
    if not (SHARED / relative).exists():
        unavailable(f"../shared/{relative} is absent")
    return SHARED / relative


def real(name):
    return shared(f"reference/cases/{name}.yml")


def legal_text():
    return shared("legal/dcp212-legal-text.txt")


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
    """A copy of a text file with the first `old` replaced."""
    text = source.read_text(encoding="utf-8")
    assert old in text
    target.write_text(text.replace(old, new, 1), encoding="utf-8")
    return target
