"""Each run here is a process of its own, since the cache exists for the next process."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, edited

SCRIPT = """
import atexit, sys
heavy = {'sympy', 'pint', 'numpy'}
atexit.register(lambda: print(sorted(heavy & set(sys.modules)), file=sys.stderr))
from pcdm.cli import main
main(['run', '--format', 'json'])
"""
U = 18 / 265  # the example's (8.5 + 9.5) / 265


def start(cache, **environment):
    environment = os.environ | {"PCDM_CACHE": str(cache)} | environment
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", SCRIPT], env=environment, **pipes)


def finish(process):
    """U, and whether the run did without the heavy libraries."""
    out, err = process.communicate(timeout=120)
    assert process.returncode == 0, err
    return pytest.approx(json.loads(out)["values"]["u"]), err.splitlines()[-1] == "[]"


@pytest.mark.slow
def test_two_runs_at_once_and_then_a_repeat_that_needs_no_sympy(tmp_path):
    together = [start(tmp_path), start(tmp_path)]
    assert [finish(process)[0] for process in together] == [U, U]
    assert finish(start(tmp_path)) == (U, True)


@pytest.mark.slow
def test_an_edited_specification_is_compiled_again(tmp_path):
    shutil.copytree(ROOT / "spec", tmp_path / "spec")
    copy = {"PYTHONPATH": str(tmp_path / "spec"), "PYTHONDONTWRITEBYTECODE": "1"}
    assert finish(start(tmp_path / "cache", **copy)) == (U, False)
    module = tmp_path / "spec/pcdm_spec/dcp212/p25_12_revenue.py"
    edited(
        module, module, "net_incentive_revenue + total_cost", "net_incentive_revenue - total_cost"
    )
    assert finish(start(tmp_path / "cache", **copy)) == (-1 / 265, False)


@pytest.mark.slow
def test_a_damaged_cache_is_rebuilt(tmp_path):
    finish(start(tmp_path))
    cut, swapped, *altered = sorted(tmp_path.iterdir())
    swapped.write_bytes(cut.read_bytes())
    cut.write_bytes(cut.read_bytes()[:100])
    for path in altered:
        path.write_bytes(path.read_bytes().replace(b"total", b"t0tal"))
    assert finish(start(tmp_path)) == (U, False)
    assert finish(start(tmp_path)) == (U, True)


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path):
    (tmp_path / "read-only").mkdir(mode=0o500)
    (tmp_path / "file").touch()  # this stops even root, whom permissions do not
    for cache in (tmp_path / "read-only", tmp_path / "file" / "cache"):
        assert finish(start(cache)) == (U, False)


@pytest.mark.slow
def test_a_damaged_numba_index_is_rebuilt(tmp_path):
    command = [sys.executable, "-m", "pcdm", "sweep", "--vary", "losses=5%", "--backend", "numba"]
    environment = os.environ | {"PCDM_CACHE": str(tmp_path)}
    first = subprocess.run(command, env=environment, capture_output=True, check=True)
    (index,) = tmp_path.rglob("*.nbi")
    size = index.stat().st_size
    index.write_bytes(b"damaged")
    second = subprocess.run(command, env=environment, capture_output=True, check=True)
    assert (second.stdout, index.stat().st_size) == (first.stdout, size)
