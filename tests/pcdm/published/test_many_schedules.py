import csv
import io
import re
from dataclasses import replace

import matplotlib.image
import pytest

import pcdm
from tests.made_up import method_m, schedule
from tests.support import once, records

# Each file's company, year, and a change to the inputs behind it.
FILES = {
    "own": ("SP Manweb", 2027, {}),
    "same": ("Zed Networks - GSP_D", 2027, {}),
    "other": ("Abel Networks - GSP_D", 2027, {"lv_mains_usage": 0.3}),
    "earlier": ("SP Manweb", 2026, {"lv_mains_usage": 0.3}),
    **{f"london-{year}": ("London Power Networks", year, {}) for year in range(2020, 2028)},
}


@pytest.fixture
def folder():
    def fill(path):
        path.mkdir()
        for name, (company, year, changes) in FILES.items():
            dataset = replace(method_m.dataset(), company=company, charging_year=str(year))
            results = pcdm.evaluate(dataset.with_inputs(changes), cdcm=True)
            schedule.save_for(results, path / f"{name}.xlsx")

    return once("schedules", fill)


def test_one_row_for_each_area_and_year_unless_the_files_disagree(cli, folder):
    run = cli("published", folder)
    rows = [
        re.split(r" {2,}", line.strip()) for line in run.out.splitlines() if "LV demand  " in line
    ]
    assert [row[:2] for row in rows[:8]] == [["London", f"{y}/{y + 1}"] for y in range(2020, 2028)]
    assert [row[1:5] for row in rows[8:]] == [
        ["2026/2027", "SP Manweb", "yes", "LV demand"],
        ["2027/2028", "2 files", "yes", "NO"],
        ["2027/2028", "Abel Networks - GSP_D", "yes", "NO"],
    ]
    assert (run.code, run.out.count("DISAGREE")) == (0, 1)
    assert "Merseyside and North Wales, 2027/2028: the files DISAGREE" in run.out
    assert " in own.xlsx; same.xlsx" in run.out


def test_a_few_files_are_shown_in_full(cli, folder):
    out = cli("published", folder / "own.xlsx", folder / "same.xlsx").out
    assert "HV generation" in out
    assert "DISAGREE" not in out


def test_json_and_csv_keep_every_file(cli, folder):
    found = records(cli("published", folder, "--format", "json").out)
    rivals = {r["company"]: len(r["disagrees_with"]) for r in found if r["disagrees_with"]}
    assert rivals == {"SP Manweb": 1, "Zed Networks - GSP_D": 1, "Abel Networks - GSP_D": 2}
    rows = list(csv.DictReader(io.StringIO(cli("published", folder, "--format", "csv").out)))
    assert (len(rows), rows[0]["area"]) == (24 * len(FILES), "London")


@pytest.mark.slow
def test_the_chart_has_a_panel_for_each_area_however_many_files(cli, folder, tmp_path):
    for name in ("chart.svg", "chart.png"):
        cli("published", folder, "--chart", tmp_path / name)
    text = (tmp_path / "chart.svg").read_text(encoding="utf-8")
    assert text.count('id="axes_') == 2
    assert "London" in text
    assert "hollow" in text
    assert len(matplotlib.image.imread(tmp_path / "chart.png")) < 700


def test_a_table_with_no_year_is_drawn_too(cli, tmp_path):
    (tmp_path / "t.json").write_text(re.sub("2015/2016", "", cli("run", "--format", "json").out))
    assert cli("published", tmp_path / "t.json", "--chart", tmp_path / "c.svg").code == 0
    assert "no year" in (tmp_path / "c.svg").read_text(encoding="utf-8")
