"""Times commands with proposals, and on every area: `python -m tests.benchmarks.proposals`.

Each time is of one whole process. The areas need a clone's place in PCDM_POWER_MODELS.
"""

import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pcdm
from tests.pcdm.proposals.files import LEVY, amendment, rewrite, row
from tests.support import POWER_MODELS

CELLS = [
    f"discount[{b}, {user}]"
    for b, users in pcdm.evaluate(pcdm.example()).discounts.items()
    for user in users
]
COMMANDS = (
    "run",
    "explain u",
    "compare",
    "sensitivity",
    "export -o model.xlsx",
    "sweep --vary *=5% -n 100000",
    "solve --for net_incentive_revenue --when cap-binds",
    "bounds --vary *=5%",
    "prove --claim discount<=1 --vary *=1% --input",
)
NEW_ROW = {"key": "MEAV", "capitalised": "0%", "kind": "indirect"}


def caps(count):
    cells = itertools.islice(itertools.cycle(CELLS), count)
    return [rewrite(cell, f"min(discount, {90 - n / 10:g}%)") for n, cell in enumerate(cells)]


PROPOSALS = {
    "a cap": [rewrite("discount", "min(discount, 80%)")],
    "a floor": [rewrite("discount", "max(discount, 0)")],
    "twenty caps": caps(20),
    "a levy": [LEVY, rewrite("revenue_not_to_share", "revenue_not_to_share + levy")],
    "a new cost": [row("New", cells=NEW_ROW, defaults={"total_cost": "£1m", "cost_at_level": 0})],
    "a new key": [row("IT & Telecoms", cells={"key": "MEAV"})],
    "a removed row": [row("IFI", remove=True)],
    "a fixed input": [rewrite("losses", "900 GWh")],
    "an absolute value": [rewrite("u", "abs(u - 5%)")],
    "a new default": [{"input": "network_length_split", "default": "50%"}],
}


def timed(*words, is_cached=False):
    """Seconds, and peak memory in MiB."""
    with tempfile.TemporaryDirectory() as empty:
        env = os.environ | {"PCDM_CACHE": "cache" if is_cached else empty}
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "pcdm", *map(str, words)], env=env, **quiet
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode in (0, 1), words
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def sizes():
    files = [amendment(Path(f"{count}.toml"), *caps(count)) for count in (1, 40, 200)]
    for command in ("run --amendment", "compare --to-amendment", "export -o a.xlsx --amendment"):
        (one, _), (forty, _), (most, memory) = (timed(*command.split(), each) for each in files)
        print(
            f"{command}: 1 change {one:.1f} s, 40 {forty:.1f} s, 200 {most:.1f} s, {memory:.0f} MiB"
        )


def at_the_cap():
    sweep = ("sweep", "--vary", "unit_meav=5%", "-n", 10**6)
    _, plain, met = (
        timed(*sweep, *more, is_cached=True)[0]
        for more in ((), (), ("--set", "net_incentive_revenue=-9500000"))
    )
    print(f"a sweep of a million: {plain:.2f} s, and {met:.2f} s with the cap exactly met")


def survey(areas):
    """For each command, the slowest area against the median, and proposal against none."""
    example = Path(pcdm.__file__).with_name("example.toml")
    files = {n: amendment(Path(f"{n}.toml"), *changes) for n, changes in PROPOSALS.items()}
    for command in sys.argv[1:] or COMMANDS:
        words = command.split()
        timed(*words, *areas[:1] or [example], is_cached=True)
        found = {path.stem: timed(*words, path, is_cached=True)[0] for path in areas}
        plain = timed(*words, example)[0]
        amended = {n: timed(*words, example, "--amendment", path)[0] for n, path in files.items()}
        for times, usual in ((found, statistics.median(found.values() or [0])), (amended, plain)):
            if times:
                worst = max(times, key=times.get)
                print(
                    f"{words[0]}: {usual:.2f} s, and {times[worst]:.2f} s for {worst}", flush=True
                )


def main():
    clone = os.environ.get(POWER_MODELS)
    areas = sorted(Path(clone).resolve().glob("models/ModelM/2022-02/*.yml")) if clone else []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if not sys.argv[1:]:
            sizes()
            at_the_cap()
        survey(areas)


if __name__ == "__main__":
    main()
