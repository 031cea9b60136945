"""Measures each speed target beside its baseline: `python -m tests.benchmarks [DATASET]`.

It needs LibreOffice, the `fast` extra and about 10 GiB of memory, most of it for plain lambdify.
The schedules are timed only if PCDM_POWER_MODELS and PCDM_CHELLOW_RATES have the clones' places.
"""

import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import openpyxl

import pcdm
from pcdm.engine.arrays.evaluate import cores
from pcdm.engine.evaluation import scalar
from tests.support import CASES, CHELLOW_RATES, POWER_MODELS, ROOT, libreoffice

from .baselines import plain_lambdify, read_annexes

MILLION = 10**6
ROUNDS = 7
FIT_SECONDS = 5
# One from each group of inputs. The asset value moves every allocated cost, so little is fixed.
FIVE = (
    "unit_meav[132kV tower]",
    "total_cost[Faults]",
    "capex_total[HV]",
    "allowed_revenue",
    "losses",
)


def medians(*jobs, rounds=ROUNDS):
    """Median seconds for each job. They take turns after a warm-up, so noise falls on all alike."""
    times = [[] for _ in jobs]
    for _ in range(rounds + 1):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def command(*arguments):
    """Runs pcdm as a process of its own, and gives its peak memory in MiB."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, "-m", "pcdm", *map(str, arguments)], **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0
    return usage.ru_maxrss / 1024


def report(work, ours, baseline, theirs, ratio, target, met):
    verdict = "met" if met else "MISSED"
    print(
        f"| {work} | {ours:.3g} s | {baseline} | {theirs:.3g} s | {ratio} | {target}: {verdict} |",
        flush=True,
    )


def faster(work, ours, baseline, theirs, times):
    report(
        work,
        ours,
        baseline,
        theirs,
        f"{theirs / ours:.1f} times faster",
        times,
        theirs / ours >= times,
    )


def at_most(work, ours, baseline, theirs, times):
    ratio = ours / theirs
    report(work, ours, baseline, theirs, f"{ratio:.1f} times the time", times, ratio <= times)


def commands(source, folder):
    workbook = folder / "model.xlsx"
    command("export", source, "-o", workbook)
    openpyxl.load_workbook(workbook).save(workbook)  # drops the stored values
    run, amended, explain, sensitivity, theirs = medians(
        lambda: command("run", source),
        lambda: command("run", source, "--amendment", ROOT / "docs/examples/proposal.toml"),
        lambda: command("explain", "EHV, LV demand", source),
        lambda: command("sensitivity", source),
        lambda: libreoffice([workbook], "xlsx", folder / "out"),
    )
    faster("A repeat `pcdm run`", run, "LibreOffice", theirs, 8)
    at_most("The same with a TOML proposal", amended, "a repeat run", run, 1.5)
    at_most("`pcdm explain`", explain, "a repeat run", run, 2)
    at_most("`pcdm sensitivity`", sensitivity, "a repeat run", run, 5)


def one_dataset(source):
    dataset, model = pcdm.load(source), pcdm.Model()
    compiled = model.compile(dataset.capex_form)
    function = scalar.function_of(compiled.program, scalar.FLOATS)
    arguments = scalar.arguments(compiled.program, compiled.input_values(dataset))
    ours, bare = medians(lambda: model.evaluate(dataset), lambda: function(*arguments), rounds=2000)
    at_most("`Model.evaluate`", ours, "the bare generated function", bare, 3)


def sweeps(source):
    peaks = []
    small, large = medians(
        *(
            lambda n=n: peaks.append(command("sweep", source, "--vary", "*=5%", "-n", n))
            for n in (MILLION, 10 * MILLION)
        ),
        rounds=3,
    )
    ratio = f"{large / small:.1f} times the time, {max(peaks):.0f} MiB"
    report(
        "A sweep of 10 million",
        large,
        "1 million",
        small,
        ratio,
        "11 and 1024",
        large / small <= 11 and max(peaks) < 1024,
    )


def schedules(models, rates):
    folders = sorted(rates.glob("2026/electricity/duos"))
    ours, theirs = medians(
        lambda: command("published", *folders), lambda: read_annexes(folders), rounds=3
    )
    at_most("`pcdm published`, 2026/27's schedules", ours, "openpyxl", theirs, 1.25)
    # London needs more than the yearly figures, so its search is among the longest.
    (london,) = rates.glob("2026/electricity/duos/12/*.xlsx")
    dataset = models / "models/ModelM/2022-02/UKPN-LPN.yml"
    options = ["--published", london, "--method", "dcp395", "--reading", "practice"]
    (fit,) = medians(lambda: command("fit", dataset, *options), rounds=3)
    at_most("`pcdm fit`, London's 2026/27 schedule", fit, "its target", FIT_SECONDS, 1)


def arrays(source):
    dataset, model, generator = pcdm.load(source), pcdm.Model(), np.random.default_rng(0)
    compiled = model.compile(dataset.capex_form)
    every = {
        name: (dataset[name] or 1) * generator.uniform(0.95, 1, MILLION)
        for name in compiled.program.inputs
    }
    five = {name: every[name] for name in FIVE}
    plain = plain_lambdify(model.specification(dataset.capex_form), compiled.program)
    whole, blocks, fused, folded = medians(
        lambda: plain(*every.values()),
        lambda: compiled.evaluate_arrays(dataset, every),
        lambda: compiled.evaluate_arrays(dataset, every, backend="numba"),
        lambda: compiled.evaluate_arrays(dataset, five),
    )
    faster(
        f"A million scenarios, all {len(every)} inputs, NumPy", blocks, "plain `lambdify`", whole, 3
    )
    faster("The same with Numba", fused, "plain `lambdify`", whole, 3)
    faster("A million scenarios, 5 inputs, NumPy", folded, "all inputs, NumPy", blocks, 5)


def main(source):
    processor = re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text("utf-8"))
    machine = f"{processor[1] if processor else platform.machine()}, {cores()} cores"
    print(f"{machine}, Python {platform.python_version()}, NumPy {np.__version__}")
    print("\n| Work | Time | Baseline | Its time | Ratio | Target |\n" + "| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        # An installed package has its bytecode, so a checkout is allowed to keep some too.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ |= {"PCDM_CACHE": folder, "PYTHONPYCACHEPREFIX": folder}
        commands(source, Path(folder))
        one_dataset(source)
        if all(clones := [os.environ.get(name) for name in (POWER_MODELS, CHELLOW_RATES)]):
            schedules(*map(Path, clones))
        sweeps(source)  # before the arrays, since a child's peak memory starts from its parent's
        arrays(source)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else CASES / "2015-02" / "ENWL.yml")
