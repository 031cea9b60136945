import json

import pytest

import pcdm
from pcdm.cli import main
from tests.support import once, records

from . import own_program


def _write(folder):
    with pytest.raises(SystemExit, match="0"):
        main(["conform", "--write", str(folder)])
    tables = pcdm.Model().specification().tables
    rows = {name: tables[name].rows for name in ("allocation_rules", "assets", "ehv_assets")}
    (folder / "tables.json").write_text(json.dumps(rows))


@pytest.fixture(scope="session")
def cases():
    """The folder that --write saves."""
    return once("cases", _write)


@pytest.fixture(scope="session")
def replies(cases):
    """What the tests' own program answers, with any mistakes planted in it."""
    requests = records((cases / "requests.jsonl").read_text("utf-8"))
    tables = json.loads((cases / "tables.json").read_text("utf-8"))
    return lambda *mistakes: [own_program.answer(each, tables, *mistakes) for each in requests]


@pytest.fixture
def judge(cli, tmp_path):
    def run(replies, *options):
        lines = (each if isinstance(each, str) else json.dumps(each) for each in replies)
        (path := tmp_path / "answers.jsonl").write_text("\n".join(lines))
        return cli("conform", "--answers", path, *options)

    return run
