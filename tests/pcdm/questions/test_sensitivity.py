from fractions import Fraction

import pytest

import pcdm
from pcdm.engine.evaluation import scalar
from pcdm.questions.sensitivity.ranking import sensitivities
from tests.sources import dataset_files
from tests.support import records


def found_for(dataset, model=None):
    model = model or pcdm.Model()
    found = sensitivities(model.evaluate(dataset, exact=True))
    return {cell: {entry.input: entry for entry in entries} for cell, entries in found.items()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "model"),
    [("2015-02/SPEN-SPM", pcdm.Model()), (None, pcdm.Model("dcp395", "practice", cdcm=True))],
)
def test_derivatives_agree_with_finite_differences(example, name, model):
    dataset = pcdm.load(*dataset_files(name)) if name else example
    found, compiled = found_for(dataset, model), model.compile(dataset.capex_form)
    program, start = compiled.program, compiled.input_values(dataset, exact=True)

    def discounts(place, step):
        moved = [value + step if n == place else value for n, value in enumerate(start)]
        figures = dict(zip(program.figures, scalar.run(program, moved, scalar.EXACT), strict=False))
        return {program.cell_of(r): figures[r] for r in program.results}

    assert found.keys() == program.cells.keys()
    step, centre = Fraction(1, 10**15), discounts(0, 0)
    every_input = {info.name: place for place, info in enumerate(program.inputs.values())}
    for place in sorted({*range(0, len(start), 7), *every_input.values()}):
        figure, above, below = (
            list(program.inputs)[place],
            discounts(place, step),
            discounts(place, -step),
        )
        for cell, entries in found.items():
            up, down = (
                float((above[cell] - centre[cell]) / step),
                float((centre[cell] - below[cell]) / step),
            )
            if figure not in entries:
                assert figure not in program.needed - {"in_england_or_wales"}
            elif entries[figure].derivative is None:
                assert up != pytest.approx(down, rel=1e-9, abs=0)
            else:
                assert [up, down] == pytest.approx(
                    [entries[figure].derivative] * 2, rel=1e-9, abs=0
                )


def test_a_cap_or_floor_is_named_only_where_it_is_the_cause(example):
    dataset = example.with_inputs({"net_incentive_revenue": -20e6, "asset_quantity[66kV pole]": 0})
    found = found_for(dataset)
    capped, free = found["0000", "LV demand"], found["EHV", "LV demand"]
    assert capped["losses"].derivative == 0
    assert "held at the cap (25.17)" in capped["losses"].note
    assert (free["unit_meav[66kV pole]"].derivative, free["unit_meav[66kV pole]"].note) == (0, "")
    at_floor = free["cost_at_level[IFI, EHV and 132kV]"]
    assert at_floor.derivative is None
    assert "exactly at the floor (25.14E)" in at_floor.note


def test_the_derivative_is_undefined_on_the_cap_s_boundary(example):
    entries = found_for(example.with_inputs(net_incentive_revenue=-9.5e6))["0000", "LV demand"]
    assert entries["net_incentive_revenue"].derivative is None
    assert entries["losses"].derivative == 0  # the discount is S / S on both sides


def test_the_command_ranks_inputs_and_gives_elasticities(cli):
    (found,) = records(cli("sensitivity", "--cell", "0000, LV demand", "--format", "json").out)
    effects = [abs(entry["points_per_percent"] or 0) for entry in found["inputs"]]
    assert effects == sorted(effects, reverse=True)
    top = found["inputs"][0]
    assert top["input"] == "allowed_revenue"
    assert top["elasticity"] == pytest.approx(top["derivative"] * 265e6 / found["discount"])
    assert "Did you mean 'EHV, LV demand'" in cli("sensitivity", "--cell", "EHV LV demnd").err
