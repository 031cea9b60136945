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


@pytest.mark.slow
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
    assert found["paragraphs"] == []
    assert found["notes"][:2] == ["The program exited with 3.", "It crashed on no-assets."]
    assert found["notes"][2:] == ["The end of its standard error:", "  at line 9"]


def test_a_program_that_never_answers_is_unknown(ask):
    run = ask("sys.exit('no licence')")
    assert (run.code, "UNKNOWN" in run.out, "no licence" in run.out) == (1, True, True)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it looks in /proc")
def test_a_program_that_hangs_is_ended_with_its_children(ask, tmp_path):
    each = (
        f"os.fork() or open({str(tmp_path / 'pid')!r}, 'w').write(str(os.getpid())); time.sleep(99)"
    )
    run = ask(each, "--timeout=2")
    assert (run.code, "stopped at the time limit" in run.out) == (1, True)
    link = Path("/proc", (tmp_path / "pid").read_text("utf-8"), "cwd")
    assert any(not link.exists() or time.sleep(0.1) for _ in range(50))


@pytest.mark.slow
def test_a_time_limit_comes_first_and_blames_no_paragraph(ask):
    run = ask("name == 'no-assets' and (sys.stdout.flush(), time.sleep(99))", "--timeout=3")
    first, second, *_ = run.out.splitlines()
    assert first.startswith("The program was stopped at the time limit")
    assert first.endswith("The first case with no reply was no-assets.")
    assert (run.code, "UNKNOWN" in second, "paragraph" in run.out) == (1, True, False)


def test_endless_output_is_stopped(ask, monkeypatch):
    monkeypatch.setattr("pcdm.conformance.running.MOST_BYTES", 10_000)
    run = ask("while True: print('x' * 99, file=sys.stderr)")
    assert (run.code, "for printing more than 10,000 bytes" in run.out) == (1, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flood", "cause"),
    [("'ok\\n'", "this is not a JSON object"), ("'x' * 9999", "it is over the limit")],
)
def test_a_flood_of_replies_is_an_error_at_its_first_line(ask, flood, cause):
    run = ask(f"while True: sys.stdout.write({flood})")
    assert (run.code, f"line 1: {cause}" in run.err) == (2, True)


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has batch files")
def test_a_batch_file_is_found_on_the_path_and_ended_with_its_children(
    cli, cases, tmp_path, monkeypatch
):
    beat = tmp_path / "beat"
    script = f"import time\nwhile True:\n open({str(beat)!r}, 'a').write('.')\n time.sleep(0.1)"
    (tmp_path / "hang.py").write_text(script)
    (tmp_path / "hang.cmd").write_text(f'@"{sys.executable}" "{tmp_path / "hang.py"}"')
    monkeypatch.setenv("PATH", str(tmp_path), prepend=";")
    assert "stopped at the time limit" in cli("conform", "--timeout=4", "--", "hang").out
    size = beat.stat().st_size
    time.sleep(1)
    assert beat.stat().st_size == size
    assert "is a batch file" in cli("conform", "--", "hang", "a&b").err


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
