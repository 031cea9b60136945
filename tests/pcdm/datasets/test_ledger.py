"""Whatever slip is made near a table, the result is right or a message names the cell."""

import copy
import csv
import json
import random

import openpyxl
import pytest
from hypothesis import settings

import pcdm
from tests import sources
from tests.made_up import method_m, schedule
from tests.support import flat

from . import slips, untidy

ROUNDS = settings.default.max_examples


def slipped(grid, read, name, rounds=ROUNDS):
    """Copies of the grid, each with one slip, its cells and its story."""
    for seed in range(rounds):
        changed, slip = (
            slips.with_margins(copy.deepcopy(grid)),
            slips.SLIPS[seed % len(slips.SLIPS)],
        )
        cells = slip(changed, read, random.Random(f"{name} {seed}"))
        yield changed, cells, (seed, slip.__name__, cells[0], changed[cells[0][0]])


def saved(grid, path):
    untidy.SAVERS[path.suffix[1:]]({"Data": grid}, path)
    return path


@pytest.mark.slow
@pytest.mark.parametrize("container", ["csv", "xlsx"])
@pytest.mark.parametrize("layout", ["own", "Method M"])
def test_a_dataset(tmp_path, layout, container):
    company = sources.company(sources.BEST)
    dataset = company.dataset
    if layout == "own":
        needed = pcdm.Model().compile("totals").program.inputs
        dataset = dataset.with_inputs({"network_length_split[EHV]": 0.5})  # it may be left out
        values = {name: value for name, value in dataset.values.items() if name in needed}
        grid = untidy.own(pcdm.Dataset(values=values, catalogue=dataset.catalogue))
        read = {(row, 3) for row in range(3, len(grid))}
    else:
        grid = untidy.method_m(company)
        read = {
            (row, column)
            for _, head, rows in untidy.tables(grid)
            for row in rows
            for column in range(1, 5)
            if grid[head][column]
        }
    right, wrong = flat(pcdm.evaluate(dataset).discounts), []
    rounds = ROUNDS if container == "csv" else ROUNDS // 6
    for changed, cells, story in slipped(grid, read, layout + container, rounds):
        try:
            results = pcdm.evaluate(pcdm.load(saved(changed, tmp_path / f"slip.{container}")))
        except pcdm.InputError as error:
            is_sound, said = slips.names_one_of(str(error), cells), str(error)
        else:  # a note is not enough for a wrong table
            is_sound, said = flat(results.discounts) == pytest.approx(right, abs=1e-11), "wrong"
            if story[1] == "stray_figure":
                is_sound &= slips.names_one_of(" ".join(results.notes), cells)
        if not is_sound:
            wrong.append((*story, said[-400:]))
    assert wrong == []


def with_costs(rows):
    """The made-up company with these as its first allocated costs, and the number of their row."""
    grid = untidy.method_m(sources.company(sources.MADE_UP))
    top = next(body[0] for title, _, body in untidy.tables(grid) if "1330" in grid[title][0])
    for row, figures in enumerate(rows, top):
        grid[row][1:6] = figures
    return grid, top + 1


@pytest.mark.parametrize("row", [[None, 300, 0, 0, 300], [None, 100, 100, 100, 300]])
def test_a_figure_that_equals_its_row_s_sum_by_chance_is_no_total(tmp_path, row):
    grid, top = with_costs([row])
    with pytest.raises(pcdm.InputError, match=f"B{top} .* it is empty, but cell F{top} holds"):
        pcdm.evaluate(pcdm.load(saved(grid, tmp_path / "costs.csv")))


def test_a_column_of_totals_with_no_heading_is_only_noted(tmp_path):
    grid, top = with_costs([[None, 300, 0, 0, 300], [None, 100, 100, 100, 300]])
    results = pcdm.evaluate(pcdm.load(saved(grid, tmp_path / "costs.csv")))
    assert f"These cells are not read: cell F{top}; F{top + 1}." in results.notes


def test_a_published_table(cli, tmp_path):
    table = pcdm.evaluate(pcdm.example(), reading="practice").discounts
    grid = [
        ["Our discounts"],
        [],
        [None, *table["EHV"]],
        *([c, *r.values()] for c, r in table.items()),
    ]
    read = {(row, column) for row in range(3, 8) for column in range(1, 5)}
    wrong = []
    for changed, cells, story in slipped(grid, read, "table"):
        run = cli("compare", "--published", saved(changed, tmp_path / "table.csv"))
        is_quiet = story[1] in ("moved_row", "stray_unit") and run.code == 0
        if not is_quiet and not slips.names_one_of(run.out + run.err, cells):
            wrong.append((*story, run.out[-200:] + run.err))
    assert wrong == []


@pytest.mark.slow
def test_a_schedule(cli, tmp_path):
    results = pcdm.evaluate(method_m.dataset(), cdcm=True)
    path = schedule.save_for(results, tmp_path / "schedule.xlsx")
    book = {s.title: [*map(list, s.values)] for s in openpyxl.load_workbook(path) if s.max_row > 1}
    right, wrong = json.loads(cli("published", path, "--format", "json").out), []
    for name, grid in book.items():
        read = {(row, c) for row in range(3, len(grid)) for c in range(1, len(grid[2]))}
        for changed, cells, story in slipped(grid, read, name, ROUNDS // 3):
            untidy.save_xlsx(book | {name: changed}, path)
            run = cli("published", path, "--format", "json")
            is_right = run.code == 0 and json.loads(run.out)["discounts"] == right["discounts"]
            if not is_right and not slips.names_one_of(run.out + run.err, cells):
                wrong.append((name, *story, run.err[-400:]))
    assert wrong == []


@pytest.mark.slow
def test_scenarios(cli, tmp_path):
    grid = [["Our cases"], [], ["Scenario", "losses", "allowed_revenue"]]
    grid += [[name, 1000 + 7 * n * n, 2.5e8 + 3e6 * n * n] for n, name in enumerate("ABCD")]
    read = {(row, column) for row in range(3, 7) for column in (1, 2)}

    def swept(rows):
        with (path := tmp_path / "cases.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        run = cli("sweep", "--scenarios", path)
        return run.out.partition("Category")[2], run.err

    right, wrong = swept(grid)[0], []
    for changed, cells, story in slipped(grid, read, "scenarios"):
        if story[1] == "stray_figure" and cells[0][0] > 6:
            continue  # that starts another scenario
        found, said = swept(changed)
        # A unit above the headings is the file's own, and is obeyed.
        is_obeyed = story[1] == "stray_unit" and cells[0][0] < 2 and "error" not in said
        if found != right and not is_obeyed and not slips.names_one_of(said, cells):
            wrong.append((*story, said[-400:]))
    assert wrong == []
