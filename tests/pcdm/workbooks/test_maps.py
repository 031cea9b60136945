import tomllib

import pytest

import pcdm
from tests.made_up import method_m, workbooks
from tests.support import flat, records

from .books import built, changed, map_beside

WANTED = flat(pcdm.evaluate(method_m.dataset()).discounts)


@pytest.fixture
def mapped_by(cli, tmp_path):
    """Runs a command on the mapped workbook, with a part of its map replaced."""

    def run(old, new, command="run", edits=None):
        book = changed(built("mapped"), tmp_path / "book.xlsx", edits or {})
        assert old in workbooks.MAP
        (tmp_path / "book.toml").write_text(workbooks.MAP.replace(old, new), "utf-8")
        return cli(command, book, "--map", tmp_path / "book.toml", "--format", "json")

    return run


def discounts(run):
    return flat(records(run.out)[0]["discounts"])


def test_a_mapped_workbook_is_a_dataset():
    dataset = pcdm.load(built("mapped"), map=map_beside(built("mapped")))
    assert dataset.company == "Made Up Networks"
    assert flat(pcdm.evaluate(dataset).discounts) == pytest.approx(WANTED)


@pytest.mark.parametrize(
    "command", ["compare", "sensitivity", "explain u", "sweep --vary losses=5%"]
)
def test_other_commands_take_a_map(cli, command):
    run = cli(*command.split(), built("mapped"), "--map", map_beside(built("mapped")))
    assert run.code == 0
    assert "Made Up Networks" in run.out


def test_a_figure_may_be_fixed_or_added_up(mapped_by):
    losses = method_m.dataset()["losses"]
    line = 'losses = { at = "Revenue in!B8", unit = "GWh" }\n'
    summed = 'losses = { sum = "Revenue in!D1:D2", less = "Revenue in!D3", unit = "GWh" }\n'
    parts = {"Revenue in!D1": losses, "Revenue in!D2": "=2+3", "Revenue in!D3": 5}
    assert discounts(mapped_by(line, summed, edits=parts)) == pytest.approx(WANTED)
    fixed = workbooks.MAP.replace(line, "") + f"[fixed]\nlosses = {losses}\n"
    assert discounts(mapped_by(workbooks.MAP, fixed)) == pytest.approx(WANTED)


def test_two_copies_of_a_figure_must_agree(mapped_by):
    twice = '"Revenue in!B8"', '["Revenue in!B8", "Revenue in!D8"]'
    assert mapped_by(*twice, edits={"Revenue in!D8": "=B8"}).code == 0
    run = mapped_by(*twice, edits={"Revenue in!D8": 1})
    assert run.code == 2
    assert "differs from its copy" in run.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("map_version = 1", "map_version = 2", "needs a later release"),
        ("map_version = 1", "", "map_version is missing"),
        ("map_version = 1", "map_version =\N{NO-BREAK SPACE}1", "U+00A0 there (no-break space)"),
        ('"Revenue in!B1"', "“Revenue in!B1”", "left double quotation mark"),
        ("losses =", "loses =", "losses"),
        ("Costs!C3:F35", "Cost!C3:F35", "no sheet 'Cost'"),
        ("Costs!C3:F35", "Costs!C3:E35", "is 33 by 3"),
        ("Costs!C3:F35", "=HYPERLINK(1)", "not a cell or a range"),
        ('B6", unit = "£m"', 'B6"', "no unit is given"),
        ('B6", unit = "£m"', 'B6", unit = "GWh"', "GWh"),
        ('B6", unit', 'B6", units', "unknown key"),
        ("in!B7", "in!B6", "given twice"),
        ("Costs!A3:A35", "Assets!A3:A35", "Assets!A3: unknown label"),
    ],
)
def test_a_fault_in_a_map_is_named(mapped_by, old, new, words):
    run = mapped_by(old, new)
    assert run.code == 2, run.err
    assert "book.toml" in run.err, run.err
    assert words in run.err, run.err


@pytest.mark.slow
def test_an_input_left_out_of_the_map_is_not_taken_on_trust(mapped_by):
    run = mapped_by('losses = { at = "Revenue in!B8", unit = "GWh" }', "", "check-workbook")
    (record,) = records(run.out)
    assert record["status"] == "unknown"
    assert record["faults"] == []
    assert "No cell is known to hold services_capex_share; losses" in record["doubts"][0]


def test_a_draft_from_labels_is_marked_as_a_guess(cli):
    draft = cli("draft-map", built("mapped")).out
    assert "Found" not in draft
    assert tomllib.loads(draft)["cells"]["allowed_revenue"] == {"at": "Revenue in!B6", "unit": "£m"}


@pytest.mark.slow
def test_a_draft_from_values_is_enough_for_a_proof(cli, tmp_path):
    method_m.dataset().save(tmp_path / "dataset.toml")
    options = [built("mapped"), "--reading", "practice"]
    cli("draft-map", *options, "--input", tmp_path / "dataset.toml", "-o", tmp_path / "map.toml")
    draft = (tmp_path / "map.toml").read_text(encoding="utf-8")
    assert "GUESS:" not in draft
    assert "# network_length_split" in draft
    assert cli("check-workbook", *options, "--map", tmp_path / "map.toml").code == 0
    assert "--force" in cli("draft-map", *options, "-o", tmp_path / "map.toml").err
