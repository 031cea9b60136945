import json
import random

import pytest
from hypothesis import settings

import pcdm
from tests.sources import dataset_files
from tests.support import flat, real, reconciled, records, shared, words_of

DIVISORS = ("allowed_revenue", "units_distributed[LV]")


def explanations(cli, table, method, *datasets, reading="practice"):
    options = ("--method", method, "--reading", reading, "--diagnose", "--format", "json")
    table = shared(f"published/tables/{table}.edcm.yml")
    run = cli("compare", *map(real, datasets), "--published", table, *options)
    assert run.code == 1
    return records(run.out)[0]["explanations"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "method", "name", "value", "figure"),
    [
        ("2014-SSEPD-SEPD", "dcp212", "operating_allowance", None, None),
        ("2014-ENWL", "dcp212", "unit_meav[6.6/11kV underground cable]", None, "meav[HV]"),
        ("2014-UKPN-EPN", "dcp212", "net_incentive_revenue", 10.091e6, "revenue_not_to_share"),
        ("2014-UKPN-SPN", "dcp212", "net_incentive_revenue", 8.852e6, "revenue_not_to_share"),
        (
            "2020-NPG-Northeast",
            "dcp306",
            "unit_meav[6.6/11kV underground cable]",
            -181e6,
            "meav[HV]",
        ),
    ],
)
def test_the_known_causes(cli, table, method, name, value, figure):
    first = explanations(cli, table, method, f"{table[:4]}-02/{table[5:]}")[0]
    assert name in [*first["changes"], *first["alike"]]
    assert figure is None or figure in first["through"]
    assert value is None or first["through"][figure] == pytest.approx(value, rel=1e-3)
    assert cli(*words_of(first["replay"])[1:]).code == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "table", ["2018-SPEN-SPD", "2019-SPEN-SPD", "2018-SPEN-SPM", "2019-SPEN-SPM"]
)
def test_an_earlier_years_dataset(cli, table):
    own, earlier = f"{table[:4]}-02/{table[5:]}", f"2017-02/{table[5:]}"
    first = explanations(cli, table, "dcp231", own, earlier)[0]
    assert (first["input"], first["changes"]) == (str(real(earlier)), {})
    assert first["gap"] < 1e-12


def test_another_reading_as_well_as_an_input(cli):
    last = explanations(cli, "2014-UKPN-EPN", "dcp212", "2014-02/UKPN-EPN", reading="text")[-1]
    assert last["reading"] == "practice"
    assert last["changes"] == {"net_incentive_revenue": pytest.approx(10.091e6, rel=1e-4)}


def table_of(results, path, places=15):
    rows = [
        f"{category},{user},{value:.{places}f}"
        for (category, user), value in flat(results.discounts).items()
    ]
    path.write_text("\n".join(["category,end user,discount", *rows]))
    return path


@pytest.mark.slow
def test_another_answer_to_an_open_question(cli, tmp_path, example):
    table = table_of(pcdm.evaluate(example, read={"hv-lv-ratio": "to-all-hv"}), tmp_path / "t.csv")
    record = json.loads(cli("compare", "--published", table, "--diagnose", "--format", "json").out)
    assert record["explanations"][0]["read"] == {"hv-lv-ratio": "to-all-hv"}


@pytest.mark.slow
def test_two_inputs(tmp_path, example):
    changes = {"losses": 2500, "network_length_split[EHV]": 0.4}
    table = table_of(pcdm.evaluate(example.with_inputs(changes)), tmp_path / "t.csv")
    first = reconciled(example, pcdm.Model(), table, []).diagnosis.explanations[0]
    assert first.changes == pytest.approx(changes)


@pytest.mark.slow
def test_it_says_when_nothing_fits_and_when_many_do(cli, tmp_path, example):
    table = table_of(
        pcdm.evaluate(example.with_inputs({"total_cost[Faults]": 20e6})), tmp_path / "t.csv", 3
    )
    many = cli("compare", "--published", table, "--diagnose").out
    assert "many values near these fit too" in many
    assert "only possible explanations" in many
    table.write_text(
        table.read_text("utf-8").replace("HVplus,HV generation,0.000", "HVplus,HV generation,0.300")
    )
    assert "found nothing that explains" in cli("compare", "--published", table, "--diagnose").out


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(max(4, settings.default.max_examples // 5)))
def test_one_input_changed_at_random_is_in_the_first_explanation(tmp_path, seed):
    files = dataset_files("2016-02/ENWL", "2016-02/SPEN-SPM", "2016-02/UKPN-EPN")
    generator = random.Random(seed)
    dataset = pcdm.load(generator.choice(files))
    model = pcdm.Model(reading=generator.choice(["text", "practice"]))
    inputs = model.compile("totals").program.inputs
    while True:  # until a change shows in the table
        info = generator.choice(list({info.name: info for info in inputs.values()}.values()))
        name = generator.choice(list(info.figures.values()))
        value = (dataset[name] or 10 ** generator.uniform(0, 7)) * generator.choice(
            [0, -1, 0.5, 0.9, 1.1, 3, 10]
        )
        if info.admits(value) and (value or name not in DIVISORS):
            results = model.evaluate(dataset.with_inputs({name: value}))
            table = table_of(results, tmp_path / "t.csv", generator.choice([3, 4, 6, 15]))
            if (found := reconciled(dataset, model, table, [])).diagnosis:
                break
    first = found.diagnosis.explanations[0]
    assert name in [*first.changes, *first.alike]
