import sys
import time
from pathlib import Path

import pytest

from tests.pcdm.sphinx.sites import plain_site
from tests.support import ROOT, program, records

from . import own_program

# It answers from the saved replies. `each` is run before every reply.
SCRIPT = """
import json, os, sys, time
saved = {{json.loads(line)["id"]: line for line in open(sys.argv[1])}}
for line in sys.stdin:
    name = line.split('"')[3]
    {each}
    sys.stdout.write(saved[name])
"""


@pytest.fixture
def ask(cli, cases):
    def run(each, *options):
        command = sys.executable, "-c", SCRIPT.format(each=each), cases / "expected.jsonl"
        return cli("conform", *options, "--", *command)

    return run


def test_a_program_is_run_and_conforms(cli, cases):
    run = cli("conform", "--", sys.executable, own_program.__file__, cases / "tables.json")
    assert (run.code, run.out.splitlines()[0]) == (
        0,
        "The program CONFORMS to dcp212, text reading.",
    )


def test_the_evaluator_of_the_site_conforms(cli, cases):
    example = ROOT / "docs" / "examples" / "conform.js"
    run = cli("conform", "--format=json", "--", program("node"), example, plain_site())
    (found,) = records(run.out)
    assert (found["status"], found["skipped"]) == ("conforms", 0)


def test_a_crash_is_laid_on_its_own_case_though_it_loses_earlier_replies(ask):
    each = "name == 'no-assets' and (print('at line 9', file=sys.stderr), os._exit(3))"
    (found,) = records(ask(each, "--format=json").out)
    assert (found["status"], found["failed"]) == ("differs", 1)
    assert found["names"]["crashed"] == ["no-assets"]
    assert found["notes"] == ["It exited with 3.", "The end of its standard error:", "  at line 9"]


def test_a_program_that_never_answers_is_unknown(ask):
    run = ask("sys.exit('no licence')")
    assert (run.code, "UNKNOWN" in run.out, "no licence" in run.out) == (1, True, True)


@pytest.mark.skipif(sys.platform != "linux", reason="it looks in /proc")
def test_a_program_that_hangs_is_ended_with_its_children(ask, tmp_path):
    each = (
        f"os.fork() or open({str(tmp_path / 'pid')!r}, 'w').write(str(os.getpid())); time.sleep(99)"
    )
    run = ask(each, "--timeout=2")
    assert (run.code, "stopped at the time limit" in run.out) == (1, True)
    link = Path("/proc", (tmp_path / "pid").read_text(), "cwd")
    assert any(not link.exists() or time.sleep(0.1) for _ in range(50))


def test_the_case_that_a_program_hangs_on_is_named(ask):
    run = ask("name == 'no-assets' and (sys.stdout.flush(), time.sleep(99))", "--timeout=3")
    assert (run.code, "The first case with no reply was no-assets." in run.out) == (1, True)


def test_endless_output_is_stopped(ask, monkeypatch):
    monkeypatch.setattr("pcdm.conformance.running.MOST_BYTES", 10_000)
    run = ask("while True: print('x' * 99, file=sys.stderr)")
    assert (run.code, "for printing more than 10,000 bytes" in run.out) == (1, True)


def test_its_text_stays_text(ask):
    run = ask("sys.exit('\\x1b[2J[red]gone')")
    assert "[red]gone" in run.out
    assert "\x1b" not in run.out


def test_no_shell_is_used(cli, cases, tmp_path):
    run = cli("conform", "--", f"touch {tmp_path / 'made'}")
    assert (run.code, "cannot be started" in run.err) == (2, True)
    assert not (tmp_path / "made").exists()


def test_a_stray_line_of_output_is_an_error(ask):
    run = ask("print('working')")
    assert (run.code, "output: line 1: this is not a JSON object" in run.err) == (2, True)
