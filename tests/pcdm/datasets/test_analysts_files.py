"""Files as analysts have them, each with one thing about it that could be misread."""

import contextlib
import os
import signal
import subprocess
import sys
import time
import zipfile

import openpyxl
import pytest

import pcdm
from pcdm.datasets.written_units import power_of, split_units
from tests.support import EXAMPLE, edited, real, records, shared, unavailable

from . import untidy


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("zero-beside-last-year.xlsx", 0, "96.54%"),
        ("zero-beside-last-year.xlsx", 0, "not read: column 'Net incentive revenue last year'"),
        ("unit-with-a-space.xlsx", 0, "92.12%"),
        ("error-cell.ods", 2, "cell C31"),
        ("uncalculated-formula.xls", 2, "cell C31"),
        ("no-table-1380.xlsx", 0, "92.12%"),
        ("version-became-a-date.xlsx", 0, "(February 2015)"),
        ("change-log-sheet.xlsx", 0, "92.12%"),
        ("note-starting-1300.xlsx", 0, "92.12%"),
        ("merged-cells.xlsx", 0, "92.12%"),
        ("strict-ooxml.xlsx", 0, "92.12%"),
    ],
)
def test_a_dataset(cli, name, code, words):
    run = cli("run", shared(f"faults/{name}"))
    assert run.code == code
    assert words in run.out + run.err


@pytest.mark.parametrize(
    ("text", "power"),
    [
        *((f"Revenue {unit}", 3) for unit in ("(£ 000)", "£'000", "(k£)", "(thousands)", "£000s")),
        *(
            (f"Revenue {unit}", 3)
            for unit in ("(x1000)", "in thousands of pounds", "('000)", "[£k]")
        ),
        *((f"Revenue {unit}", 6) for unit in ("£ m", "(£m/year)", "(m)", "(£m, 2007/08 prices)")),
        *((f"Revenue {unit}", 0) for unit in ("(£/year)", "(GBP)", "(£ per year)", "(nominal £)")),
        *(
            (f"Revenue {unit}", None)
            for unit in ("(€)", "(£ zillion)", "(lakhs)", "%", "£mm", "(p)")
        ),
    ],
)
def test_what_looks_like_a_unit_is_understood_or_not_accepted(example, text, power):
    words, (unit,) = split_units(text)
    assert (words, power_of(unit, example.catalogue.inputs["allowed_revenue"])) == (
        "Revenue",
        power,
    )


def method_m_with(company, tmp_path, **cells):
    grid = untidy.method_m(company)
    for cell, value in cells.items():
        grid[int(cell[1:]) - 1][ord(cell[0]) - ord("A")] = value
    untidy.save_xlsx({"Input": grid}, path := tmp_path / "changed.xlsx")
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "code", "words"),
    [
        (
            {"C31": None, "A32": "Last year", "B32": 260870929, "C32": 11735622},
            0,
            "{no_incentives}",
        ),
        (
            {"A31": "This year", "A32": "Last year", "C32": 1},
            2,
            "'This year' (sheet Input, cell B31) or 'Last year'",
        ),
        (
            {"C30": "Incentives now", "D30": "Incentives before", "D31": 1},
            2,
            "C30) and 'Incentives before'",
        ),
        ({"A28": "All figures in £m"}, 2, "but sheet Input, cell A28 says '£m'"),
        ({"A2": "Figures in £000"}, 2, "cell A2 says '£000'"),
        ({"D31": "£m"}, 2, "cell D31 says '£m'"),
        ({"A28": "The finance team works in £m"}, 0, "cell A28 mentions '£m'"),
        ({"A39": "LV %"}, 2, "unknown label 'LV %'"),
        ({"B128": "Asset quantity (hundreds)"}, 2, "'hundreds' is not a unit"),
        (
            {
                "B13": untidy.Error("#REF!"),
                "B7": untidy.Error("#REF!"),
                "C18": "DNO HV mains usage",
            },
            0,
            "{usual}",
        ),
        ({"B229": untidy.Error("#REF!")}, 0, "No discount here depends on it"),
    ],
)
def test_a_method_m_workbook(cli, company, tmp_path, cells, code, words):
    words = words.format(
        usual=company.first_discount(),
        no_incentives=company.first_discount(net_incentive_revenue=0),
    )
    run = cli("run", method_m_with(company, tmp_path, **cells))
    assert run.code == code, run.err
    assert words in run.out + run.err, run.err


def test_a_format_or_a_merge_that_changes_a_cell_s_meaning(company, tmp_path):
    book = openpyxl.load_workbook(path := method_m_with(company, tmp_path, C31=11.735622))
    book["Input"]["C31"].number_format = '"£"0.0"m"'
    book["Input"]["B31"].number_format = '"£"0.0,,"m"'  # this one only scales what is shown
    book.save(path)
    assert (pcdm.load(path)["net_incentive_revenue"], pcdm.load(path)["allowed_revenue"]) == (
        11735622,
        company.dataset["allowed_revenue"],
    )
    book["Input"].merge_cells("B31:C31")
    book.save(path)
    with pytest.raises(pcdm.InputError, match=r"cell C31.*merged with sheet Input, cell B31"):
        pcdm.load(path)


def test_an_input_that_cancels_out_is_not_needed_and_is_not_invented(cli):
    path = shared("faults/no-table-1380.xlsx")
    assert cli("compare", path, "--published", path, "--reading", "practice").code == 0
    assert cli("sweep", path, "--vary", "*=5%", "-n", 9).code == cli("sensitivity", path).code == 0
    results = pcdm.evaluate(pcdm.load(path))
    assert "allocation[HV]" in results
    assert "allocation[LV mains]" not in results
    for more in (["--cdcm"], ["--set", "allocation[LV mains]=20%"]):
        assert "missing services_capex_share" in cli("run", path, *more).err


@pytest.mark.parametrize(
    ("members", "words"),
    [(None, "this is a PDF"), ("xl/workbook.bin", r"\(.xlsb\).*save it as .xlsx")],
)
def test_another_format_is_named(tmp_path, members, words):
    (path := tmp_path / "other.xlsx").write_bytes(b"%PDF-1.7\n\x00\xff")
    if members:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(members, "")
    with pytest.raises(pcdm.InputError, match=words):
        pcdm.load(path)


def test_words_for_an_input_with_a_default_are_refused(cli, tmp_path):
    path = edited(
        EXAMPLE, tmp_path / "half.toml", "company =", 'network_length_split = "half"\ncompany ='
    )
    path.write_text(path.read_text("utf-8").partition("[network_length_split]")[0], "utf-8")
    assert cli("run", path).code == 2


def test_other_spellings_are_read(cli, example, tmp_path):
    example.save(path := tmp_path / "short.csv")
    text = (
        path.read_text("utf-8")
        .replace("2005/2006", "2005/06")
        .replace("265000000,£", "265000,£000s")
    )
    path.write_text(text + ",,,,\n" * 20_000, "utf-8")
    assert pcdm.load(path) == example
    (path := tmp_path / "merged.yml").write_text(
        "format_version: 1\nlosses: &usual {unit: GWh, value: 1_000}\n"
        "units_distributed: {LV: {<<: *usual, value: 20_000.5}}\n"
    )
    assert pcdm.load(path).values == {"losses": 1000, "units_distributed[LV]": 20000.5}
    assert cli("run", "--method", "DCP212", "--reading", "Text").code == 0


def test_a_huge_number_or_thousands_of_unknown_labels_are_refused(tmp_path):
    rows = "".join(f"label{n} = 1\n" for n in range(9600))
    (path := tmp_path / "many.toml").write_text(
        f"losses = 0x{'f' * 10**6}\nformat_version = 1\n[asset_quantity]\n{rows}"
    )
    with pytest.raises(pcdm.InputError, match="too many digits") as error:
        pcdm.load(path)
    assert str(error.value).count("unknown label") == 9600


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ('losses,note\n1200,base\n1300,"high\n1400,higher\n', 2, "line 3: a quotation mark"),
        ('losses,note\n1300,"high\n1400,higher"\n1500,x\n', 2, "line 2: a quotation mark"),
        ("name,losses\na,1000\nb,1200\nGrand Total,2200\n", 2, "row 4 is a total"),
        ("name,losses\na,1000\nb,1200\n,2200\n", 2, "row 4 is a total"),
        ("name,losses\nLow,1000\nHigher total losses,1200\n", 0, "2 scenarios"),
        ("losses,net_incentive_revenu\n1200,+5\n", 2, "mean 'net_incentive_revenue'"),
        ("losses,\n1200,5\n", 2, "column 2: no input"),
        ("losses %\n5\n", 2, "'%' is not a unit of losses"),
        ("allowed_revenue\n250\n270\n", 0, "very small"),
        ("losses\n950.125\n975.500\n", 0, "2 scenarios, 0 invalid"),
    ],
)
def test_a_scenarios_file(cli, tmp_path, text, code, words):
    (tmp_path / "cases.csv").write_text(text)
    run = cli("sweep", "--scenarios", tmp_path / "cases.csv")
    assert run.code == code
    assert words in run.out + run.err


@pytest.mark.parametrize("text", ["allowed_revenue (£m)\n250\n", "In £m\nallowed_revenue\n250\n"])
def test_a_scenario_s_unit_may_be_in_its_heading_or_title(cli, tmp_path, text):
    (tmp_path / "cases.csv").write_text(text, "utf-8")
    cli("sweep", "--scenarios", tmp_path / "cases.csv", "--save", tmp_path / "out.csv")
    assert "true,250000000.0," in (tmp_path / "out.csv").read_text("utf-8")


def test_a_range_in_the_wrong_unit_gets_the_size_warning(cli):
    assert "very small" in cli("sweep", "--vary", "net_incentive_revenue=-40:20:7").err
    assert "very" not in cli("sweep", "--vary", "net_incentive_revenue=-£40m:£20m:7").err


def test_a_published_table_with_floating_point_noise(cli):
    table = shared("faults/published-float-noise.xlsx")
    assert cli("compare", real("2015-02/ENWL"), "--published", table, "--reading=text").code == 0


@pytest.mark.slow
def test_a_published_table_from_an_export_or_with_fewer_places_for_zero(cli, company, tmp_path):
    cli(
        "export",
        company.yml,
        "--cdcm",
        "--reading=practice",
        "-o",
        export := tmp_path / "model.xlsx",
    )
    assert "All 24 discounts match" in cli("compare", company.yml, "--published", export).out
    table = pcdm.evaluate(company.dataset, reading="practice").discounts
    rows = [
        ["", *table["EHV"]],
        *([c, *(f"{v:.1%}" if v else "0.00%" for v in r.values())] for c, r in table.items()),
    ]
    untidy.save_csv({"Data": rows}, path := tmp_path / "table.csv")
    assert cli("compare", company.yml, "--published", path).code == 0


def test_a_file_gets_the_format_that_its_name_asks_for(cli, tmp_path):
    cli("run", "-o", tmp_path / "out.csv")
    cli("run", "-o", tmp_path / "out.json")
    assert (tmp_path / "out.csv").read_bytes().startswith(b"input,company")
    assert records((tmp_path / "out.json").read_text("utf-8"))[0]["method"] == "dcp212"
    assert cli("run", "-o", tmp_path / "out.xlsx").code == 2
    assert not (tmp_path / "out.xlsx").exists()
    cli("explain", "allowed_revenue", "--format", "csv", "-o", tmp_path / "pounds.csv")
    assert (tmp_path / "pounds.csv").read_bytes().startswith(b"\xef\xbb\xbf")


PCDM = [sys.executable, "-m", "pcdm"]


def test_a_full_disk_or_a_redirected_stream(tmp_path):
    if sys.platform != "linux":
        unavailable("these devices are Linux's")
    full = subprocess.run(
        [*PCDM, "run"], stdout=os.open("/dev/full", os.O_WRONLY), stderr=subprocess.PIPE, text=True
    )
    assert (full.returncode, full.stderr) == (
        2,
        "error: standard output: No space left on device.\n",
    )
    (log := tmp_path / "log").write_text("before\n")
    with log.open("a") as stream:
        subprocess.run([*PCDM, "run", "-o", "/dev/stdout"], stdout=stream, check=True)
    assert log.read_text("utf-8").startswith("before\nExample Networks")


def test_a_sweep_that_is_too_large_leaves_nothing(cli, tmp_path):
    run = cli("sweep", "--vary", "*=5%", "--save", tmp_path / "all.csv", "-n", 10**9)
    assert "GB of temporary files" in run.err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without telling it")
def test_a_sweep_that_is_terminated_leaves_nothing(tmp_path):
    arguments = ["sweep", "--vary", "*=5%", "--save", tmp_path / "all.csv", "-n", "1000000"]
    process = subprocess.Popen([*PCDM, *arguments])
    while process.poll() is None and not any(path.stat().st_size for path in tmp_path.iterdir()):
        time.sleep(0.05)
    process.terminate()
    assert (process.wait(60), list(tmp_path.iterdir())) == (128 + signal.SIGTERM, [])


def test_a_sweep_that_is_interrupted_leaves_nothing(cli, tmp_path, monkeypatch):
    @contextlib.contextmanager
    def interrupted(*_):
        def advance(_):
            assert list(tmp_path.iterdir())  # the draft
            raise KeyboardInterrupt

        yield advance

    monkeypatch.setattr("pcdm.cli.console.progress", interrupted)
    run = cli("sweep", "--vary", "losses=5%", "--save", tmp_path / "all.csv")
    assert (run.code, list(tmp_path.iterdir())) == (130, [])
