import csv
import json

import pytest

import pcdm
from pcdm.conformance.cases import _all_cases
from pcdm.conformance.replies import request
from tests.mutation.conformance import judge as judge_mutant
from tests.mutation.mutants import all_mutants
from tests.support import ROOT, flat, records


def saved(folder, name):
    return {each["id"]: each for each in records((folder / name).read_text())}


def test_they_are_the_same_on_every_run(cases):
    model = pcdm.Model()
    again = _all_cases(model, [pcdm.example(model=model, capex="totals")])
    assert (cases / "requests.jsonl").read_text().startswith("".join(map(request, again)))


def test_each_is_described_and_the_named_edges_are_among_them(cases):
    expected = saved(cases, "expected.jsonl")
    assert all(each["probes"].endswith(".") and each["paragraphs"] for each in expected.values())
    assert expected.keys() >= pcdm.EDGE_CASES.keys()
    assert expected["cap-exactly-met"]["discounts"]["0000"]["LV demand"] == 1


def test_every_discount_that_can_be_capped_is_seen_on_both_sides(cases):
    judged = [
        r for r in saved(cases, "expected.jsonl").values() if "discounts" in r and not r["apart"]
    ]
    tables = [flat(each["discounts"]) for each in judged]
    capped = [cell for cell in tables[0] if any(table[cell] == 1 for table in tables)]
    assert len(capped) == 19  # all but HVplus for HV generation, which is always zero
    assert all(any(table[cell] < 1 for table in tables) for cell in capped)


def test_the_csv_files_say_what_the_json_does(cases):
    def rows(name):
        with (cases / name).open(encoding="utf-8-sig") as file:
            return {
                r["figure"]: float(r["value"])
                for r in csv.DictReader(file)
                if r["id"] == "scotland"
            }

    dataset = pcdm.load(saved(cases, "requests.jsonl")["scotland"]["dataset"])
    assert rows("inputs.csv") == {name: dataset[name] for name in dataset.values}
    discounts = saved(cases, "expected.jsonl")["scotland"]["discounts"]
    assert list(rows("expected.csv").values()) == list(flat(discounts).values())


def test_pcdm_itself_conforms_under_an_amended_later_method(cli, judge, tmp_path):
    proposal = ROOT / "docs" / "examples" / "proposal.toml"
    options = (
        "--method=dcp395",
        "--reading=literal",
        "--cdcm",
        "--capex=totals",
        "--amendment",
        proposal,
    )
    assert cli("conform", "--write", tmp_path, *options).code == 0
    model = pcdm.Model("dcp395", "literal", cdcm=True, amendments=[proposal])

    def reply(name, dataset):
        try:
            results = model.evaluate(model.load(dataset))
        except pcdm.UndefinedError:
            return {"id": name, "undefined": True}
        return {
            "id": name,
            "discounts": results.discounts,
            "cdcm_discounts": results.cdcm_discounts,
        }

    requests = list(saved(tmp_path, "requests.jsonl").values())
    asked = [reply(r["id"], r["dataset"]) for r in requests[::5]]
    skipped = [{"id": r["id"], "skipped": True} for n, r in enumerate(requests) if n % 5]
    assert json.loads(judge(asked + skipped, "--format=json", *options).out)["status"] == "conforms"


@pytest.mark.parametrize("words", ["Stores: capitalised", "weighted_units: 4 becomes 8"])
def test_a_mutant_fails_and_is_placed(cases, words):
    (number,) = (n for n, mutant in enumerate(all_mutants()) if words in mutant.name)
    outcome, right, named = judge_mutant(number)
    assert (outcome, [paragraphs[0] for paragraphs in named]) == ("fails", [right, right])


def test_saving_them_loses_no_readme(cli, cases, tmp_path):
    (tmp_path / "README.md").write_text("# My program")
    assert cli("conform", "--write", tmp_path).code == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["# My program"]
