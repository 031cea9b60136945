"""Habits that once gave a wrong table without a word."""

import zipfile

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

import pcdm
from pcdm.datasets.cell_contents import as_written
from pcdm.files.spreadsheets.number_formats import as_shown, formatted
from tests import sources
from tests.made_up import method_m
from tests.support import libreoffice, records, shared

from . import untidy

SPLIT = ["network_length_split", "EHV", None, 0.5, "fraction"]


@pytest.fixture
def grid():
    example = method_m.dataset()
    values = {n: v for n, v in example.values.items() if not n.startswith("network_length")}
    return untidy.own(pcdm.Dataset(values=values, catalogue=example.catalogue))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "others", "code", "words"),
    [
        ([[*SPLIT[:2], 0.5]], [], 2, "but sheet Data, cell C{last} holds '0.5'"),
        ([[*SPLIT[:3], None, None, 0.5]], [], 2, "cell F{last} holds '0.5'"),
        ([[None, *SPLIT]], [], 2, "{last}"),
        ([], [SPLIT], 2, "sheet More, cell D1"),
        ([], [["Input", "Row", "Value"], ["u", None, 0.1]], 0, "Sheet More has no format_version"),
        ([SPLIT], [SPLIT], 0, "cell D1 is not read: network_length_split[EHV] is from sheet Data"),
        (
            [["#u", None, None, 0, "fraction"]],
            [],
            0,
            "not read: row '#u' (sheet Data, cell D{last})",
        ),
        ([["p", 0, "LV demand", 0.9, "fraction"]], [], 0, "p[0000, LV demand] = 90%"),
        ([[None] * 5 + ["All in £m"]], [], 2, "cell F{last} says '£m'"),
        ([[None] * 5 + ["€"]], [], 2, "It is stated in sheet Data, cell F{last}"),
    ],
)
def test_our_own_layout(cli, grid, tmp_path, rows, others, code, words):
    untidy.save_xlsx({"Data": grid + rows, "More": others}, path := tmp_path / "habit.xlsx")
    run = cli("run", path)
    assert run.code == code, run.err
    assert words.format(last=len(grid) + 1) in run.err, run.err


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("text-formula-na.xls", 2, "cell C31"),
        ("value-one-column-left.csv", 2, "cell D370"),
        ("second-sheet.xlsx", 2, "sheet More inputs, cell E2"),
        ("format-pounds-k.xlsx", 0, "92.12%"),
        ("unit-row.xlsx", 2, "cell B31 says '£m'"),
        ("renamed-swapped-columns.xlsx", 2, "'Opex' (sheet Input, cell B24) and 'RoR'"),
        ("commented-out-row.xlsx", 0, "92.12%"),
        ("given-0000.xlsx", 0, "88.90%"),
    ],
)
def test_a_real_dataset(cli, name, code, words):
    run = cli("run", shared(f"faults/4011ae2/{name}"))
    assert run.code == code
    assert words in run.out + run.err


@pytest.mark.parametrize(
    ("number_format", "shown", "number", "unit"),
    [
        ('#,##0" £k"', "11,700 £k", 11700, "£k"),
        ('"£k "0', "£k 11700", 11700, "£k"),
        ('General"m"', "11700m", 11700, "m"),
        ("0.0\\ \\G\\W\\h;(0.0)", "11700,0 GWh", 11700, "GWh"),
        ('0.0,"m"', "11,7m", 11.7, "m"),
        ('"£"0.0,"k"', "£11.7k", 11700, ""),
        ("[$£-809]#,##0.00", "£11,700.00", 11700, ""),
        ('#,##0" (given)"', "11,700 (given)", 11700, ""),
        ("[$$-409]#,##0", "$11,700", 11700, "$"),
        ("[$€-2] #,##0", "€ 11.700", 11700, "€"),
        ('_(* #,##0_);_(* (#,##0);"-"', " 11,700 ", 11700, ""),
    ],
)
def test_a_unit_in_a_number_format(number_format, shown, number, unit):
    for raw in (
        formatted(11700, number_format, 164),
        as_shown(formatted(11700, "General", 0), shown),
    ):
        written = as_written(raw, ".", True)
        assert (float(written.value), written.unit) == (number, unit)


@pytest.mark.slow
def test_a_formula_s_text_or_blank_in_an_old_workbook(tmp_path):
    company = sources.company(sources.MADE_UP)
    formulas = {
        "text": '=IFERROR(1/0,"n/a")',
        "link": "=A31",
        "blank": '=IF(B31>0,"",1)',
        "zero": "=IF(B31>0,B31-B31,1)",
    }
    for name, formula in formulas.items():
        book = openpyxl.load_workbook(company.workbook)
        book["Input"]["C31"], book["Input"]["C31"].number_format = formula, "0.0"
        book.save(tmp_path / f"{name}.xlsx")
    files = libreoffice([tmp_path / f"{name}.xlsx" for name in formulas], "xls", tmp_path / "out")
    for path in files[:2]:
        with pytest.raises(pcdm.InputError, match="cell C31"):
            pcdm.load(path)
    assert [pcdm.load(path)["net_incentive_revenue"] for path in files[2:]] == [0, 0]


@pytest.mark.slow
def test_a_clean_file_is_quiet_and_can_show_its_sources(cli, company, tmp_path):
    for kind in ("csv", "xlsx", "toml"):
        company.dataset.save(path := tmp_path / f"clean.{kind}")
        assert pcdm.load(path).warnings == ()
    cli("template", template := tmp_path / "blank.csv", "--cdcm")
    cli(
        "export",
        company.yml,
        "--cdcm",
        "--set",
        "p[0000, LV demand]=0.9",
        "-o",
        path := tmp_path / "m.xlsx",
    )
    assert [pcdm.load(each).warnings for each in (template, path, company.workbook)] == [()] * 3
    command = ("run", company.workbook, "--show-sources", "--set", "losses=900")
    (record,) = records(cli(*command, "--format", "json").out)
    assert record["sources"]["net_incentive_revenue"] == "table 1315, sheet Input, cell C31"
    assert record["sources"]["losses"] == "--set"
    assert record["sources"]["network_length_split[EHV]"] == "the default"
    assert "table 1315, sheet Input, cell C31" in cli(*command).out


def test_every_bad_file_is_named(cli, tmp_path):
    rows = "".join(f"label{n} = 1\n" for n in range(50))
    for number in range(10):
        (tmp_path / f"{number}.toml").write_text(f"format_version = 1\n[total_cost]\n{rows}")
    said = cli("run", *(files := sorted(tmp_path.iterdir()))).err
    assert [path for path in files if f"{path}: and " not in said] == []


def test_the_same_figures_give_the_same_workbook(example, tmp_path):
    example.save(path := tmp_path / "saved.xlsx")
    assert openpyxl.load_workbook(path).properties.created.year == 1980
    first = path.read_bytes()
    example.save(path)
    assert path.read_bytes() == first


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("name,losses,Unit\na,900000,MWh\n", 2, "cell C2 says 'MWh'"),
        ("name,losses\n,MWh\na,900000\n", 2, "cell B2 says 'MWh'"),
        ("name,losses,Unit\na,900,GWh\n", 0, "1 scenarios"),
        ("name,losses\na,900\nb,1000\nAverage,950\nMax,1000\n", 2, "row 5 is the max"),
        ("name,losses\nMean,950\na,900\nb,1000\n", 2, "row 2 is the average"),
        ("name,losses\na,900\nb,1000\nStd dev,71\n", 2, "row 4, 'Std dev'"),
        ("name,losses\nMin,800\na,900\nb,1000\nMax,1100\n", 0, "4 scenarios"),
        ("name,losses\na,900\n\nname,allowed_revenue\nb,1e8\n", 2, "row 4 has new headings"),
        ("name,Reading,losses\na,practice,900\n", 2, "use --reading"),
        ("name,losses,Include?\na,900,Y\nb,800,N\n", 2, "row 3 has 'N' under 'Include?'"),
        ("name,losses,skip\na,900,no\nb,800,yes\n", 2, "row 3 has 'yes' under 'skip'"),
        ("name,losses,include\na,900,Y\n", 0, "1 scenarios"),
        ("name,losses\n#1,900\n# old,800\n", 2, "row 3 starts with #"),
        ("a,900\nname,losses\nb,1000\n", 2, "cell B1: this looks like a scenario"),
    ],
)
def test_scenarios(cli, tmp_path, text, code, words):
    (tmp_path / "cases.csv").write_text(text, "utf-8")
    run = cli("sweep", "--scenarios", tmp_path / "cases.csv")
    assert run.code == code, run.err
    assert words in run.out + run.err, run.err


@pytest.mark.slow
@pytest.mark.parametrize("form", ["xlsx", "ods", "xls"])
@pytest.mark.parametrize(
    ("style", "code", "words"),
    [
        ({"font": Font(strike=True)}, 2, "it is struck through"),
        ({"font": Font(strike=True), "value": "£265m"}, 2, "it is struck through"),
        ({"number_format": "[$$-409]#,##0"}, 2, "'$' is not a unit"),
        ({"comment": Comment("This one is in £k", "")}, 0, "has a comment that mentions '£k'"),
    ],
    ids=["struck", "struck text", "dollars", "comment"],
)
def test_each_format_has_the_same_rule(cli, tmp_path, form, style, code, words):
    method_m.dataset().save(path := tmp_path / "own.xlsx")
    book = openpyxl.load_workbook(path)
    (row,) = (row for row in book.active.rows if row[0].value == "allowed_revenue")
    for name, value in style.items():
        setattr(row[4], name, value)
    book.save(path)
    run = cli("run", *([path] if form == "xlsx" else libreoffice([path], form, tmp_path / "out")))
    assert run.code == code, run.err
    assert words in run.err


def test_a_unit_in_a_description_gets_a_note(cli, tmp_path):
    method_m.dataset().save(path := tmp_path / "own.xlsx")
    book = openpyxl.load_workbook(path)
    (row,) = (row for row in book.active.rows if row[0].value == "allowed_revenue")
    row[7].value = "Revenue, in £k"
    book.save(path)
    assert f"cell {row[7].coordinate} mentions '£k'" in cli("run", path).err


def test_a_workbook_may_name_its_main_part_as_it_likes(tmp_path):
    method_m.dataset().save(usual := tmp_path / "usual.xlsx")
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(tmp_path / "other.xlsx", "w") as copy:
        for name in source.namelist():
            text = source.read(name).replace(b"workbook.xml", b"book2.xml")
            copy.writestr(name.replace("workbook.xml", "book2.xml"), text)
    assert pcdm.load(tmp_path / "other.xlsx").values == pcdm.load(usual).values


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("total_cost[Faults]=16.2", "Check the unit of total_cost[Faults] = £16.2"),
        ("total_cost[Ofgem licence fees]=0", "Ofgem licence fees are zero"),
    ],
)
def test_one_unlikely_cost_gets_a_note(cli, change, words):
    assert words in cli("run", "--method", "dcp306", "--set", change).err
    assert words not in cli("run", "--method", "dcp306").err


def test_a_calculated_figure_at_the_top_of_a_method_m_file_is_named(cli, tmp_path):
    (path := tmp_path / "own.yml").write_text(
        sources.made_up_file(0).read_text("utf-8") + "u: 0.1\n", "utf-8"
    )
    assert "the field 'u' is not read" in cli("run", path).err


def test_an_endless_integer_is_refused_in_our_own_words(cli, tmp_path):
    (path := tmp_path / "own.toml").write_text(f"format_version = 1\nlosses = {'9' * 5000}\n")
    assert "line 2: a number of 5,000 digits" in cli("run", path).err
