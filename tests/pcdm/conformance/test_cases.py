import csv
import json
import random
from collections import Counter
from itertools import product

import pytest

import pcdm
from pcdm.conformance.cases import all_cases
from pcdm.conformance.replies import request
from tests.mutation import slips
from tests.mutation.conformance import judge as judge_mutant
from tests.mutation.mutants import all_mutants
from tests.support import ROOT, flat, records


def saved(folder, name):
    return {each["id"]: each for each in records((folder / name).read_text("utf-8"))}


@pytest.mark.slow
def test_they_are_the_same_on_every_run(cases):
    model = pcdm.Model()
    again = all_cases(model, [pcdm.example(model=model, capex="totals")])
    assert (cases / "requests.jsonl").read_text("utf-8").startswith("".join(map(request, again)))


@pytest.mark.slow
def test_each_is_described_and_the_named_edges_are_among_them(cases):
    expected = saved(cases, "expected.jsonl")
    assert all(each["probes"].endswith(".") and each["paragraphs"] for each in expected.values())
    assert expected.keys() >= pcdm.EDGE_CASES.keys()
    assert expected["cap-exactly-met"]["discounts"]["0000"]["LV demand"] == 1


@pytest.mark.slow
def test_every_discount_that_can_be_capped_is_seen_on_both_sides(cases):
    judged = [
        r for r in saved(cases, "expected.jsonl").values() if "discounts" in r and not r["apart"]
    ]
    tables = [flat(each["discounts"]) for each in judged]
    capped = [cell for cell in tables[0] if any(table[cell] == 1 for table in tables)]
    assert len(capped) == 19  # all but HVplus for HV generation, which is always zero
    assert all(any(table[cell] < 1 for table in tables) for cell in capped)


@pytest.mark.slow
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


@pytest.mark.slow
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
    asked = [reply(r["id"], r["dataset"]) for r in requests]
    assert json.loads(judge(asked, "--format=json", *options).out)["status"] == "conforms"


def signs_in_rows(dataset):
    def signs(*values):
        return tuple((value > 0) - (value < 0) for value in values)

    costs, counts = dataset["cost_at_level"], dataset["asset_quantity"]
    return {
        *(
            signs(dataset["total_cost"][row], *costs[row].values())
            for row in costs
            if row != "unit"
        ),
        *(signs(counts[row], dataset["unit_meav"][row]) for row in counts if row != "unit"),
    }


def test_the_dense_cases_have_every_pattern_of_signs_in_a_row(cases):
    expected = saved(cases, "expected.jsonl")
    dense = {
        n: r["dataset"] for n, r in saved(cases, "requests.jsonl").items() if n.startswith("dense")
    }
    assert all("discounts" in expected[name] and not expected[name]["apart"] for name in dense)
    found = set().union(*map(signs_in_rows, dense.values()))
    assert found == {*product((-1, 0, 1), repeat=5), *product((0, 1), repeat=2)}


@pytest.mark.slow
@pytest.mark.parametrize("capex", slips.FORMS)
def test_a_sample_of_programmers_slips_all_fail(capex):
    trial = slips.trial("text", capex)
    guards = [slip for slip in trial.slips if slip.divide]
    outcomes = Counter(map(trial.outcome, [*guards, *random.Random(0).sample(trial.slips, 150)]))
    assert "CONFORMS" not in outcomes
    assert outcomes["fails"] > 100


@pytest.mark.slow
def test_a_slip_in_one_row_fails_even_where_it_rarely_shows():
    trial = slips.trial("practice", "full")
    rare = {
        "ehv_allocation[132kV/EHV] at most 1",
        "price_control_share[LV services] at least -1",
        "uncapped_discount[0000, HV generation]: a zero divisor gives 0",
    }
    assert [trial.outcome(slip) for slip in trial.slips if slip.name in rare] == ["fails"] * 3


def test_that_measure_notices_a_suite_with_no_dense_cases():
    trial = slips.Trial(pcdm.Model(), "totals", without=("dense", "out-of-range", "fractional"))
    (slip,) = (each for each in trial.slips if each.name == "asset_quantity truncated")
    assert trial.outcome(slip) == "CONFORMS"


def test_a_converted_dataset_has_all_that_a_request_has(cli, cases, tmp_path):
    request = saved(cases, "requests.jsonl")["plain"]["dataset"]
    absent = "network_length_split", "in_england_or_wales"
    dataset = pcdm.load({name: value for name, value in request.items() if name not in absent})
    dataset.save(tmp_path / "mine.toml")
    assert cli("convert", tmp_path / "mine.toml", tmp_path / "mine.json").code == 0
    assert json.loads((tmp_path / "mine.json").read_text("utf-8")) == request == dataset.to_dict()


@pytest.mark.slow
def test_the_users_own_datasets_are_cases(cli, judge, replies, cases, tmp_path):
    mine = pcdm.example().with_inputs(net_incentive_revenue="-£1.5m", in_england_or_wales=0)
    paths = [tmp_path / "My area.toml", tmp_path / "my-area.json"]
    for path in paths:
        mine.save(path)
    options = [word for path in paths for word in ("--input", path)]
    assert cli("conform", "--write", tmp_path / "cases", *options).code == 0
    *_, first, second = saved(tmp_path / "cases", "expected.jsonl").values()
    assert (first["id"], second["id"]) == ("input-my-area", "input-my-area-2")
    assert flat(first["discounts"]) == pytest.approx(flat(pcdm.Model().evaluate(mine).discounts))
    assert judge([*replies(), first, second], *options).code == 0
    assert (
        "UNKNOWN" in judge([*replies(), first, {"id": second["id"], "skipped": True}], *options).out
    )
    out = judge([*replies(), first, replies()[0] | {"id": second["id"]}], *options).out
    assert str(paths[1]) in out.partition("To see the working")[2]


def test_a_dataset_that_gives_a_calculated_figure_is_not_a_case(cli, cases, tmp_path):
    pcdm.example().with_inputs(u="1%").save(tmp_path / "given.toml")
    run = cli("conform", "--input", tmp_path / "given.toml", "--write", tmp_path / "cases")
    assert (run.code, "gives u, which a program should calculate" in run.err) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize("words", ["Stores: capitalised", "weighted_units: 4 becomes 8"])
def test_a_mutant_fails_and_is_placed(cases, words):
    (number,) = (n for n, mutant in enumerate(all_mutants()) if words in mutant.name)
    outcome, right, named = judge_mutant(number)
    assert (outcome, [paragraphs[0] for paragraphs in named]) == ("fails", [right, right])


def test_saving_them_loses_no_readme(cli, cases, tmp_path):
    (tmp_path / "README.md").write_text("# My program")
    assert cli("conform", "--write", tmp_path).code == 2
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["# My program"]
