"""Every option that writes, against every kind of file that may be in its way.

The options are found in the command line's own definitions, so a new one is tested too.
"""

import shutil
from pathlib import Path
from typing import NamedTuple

import click
import docx
import openpyxl
import pytest

import pcdm
from pcdm.cli import app, main
from pcdm.cli.outputs import Written, WrittenIn
from pcdm.files import folders
from tests import sources
from tests.made_up import method_m, schedule, workbooks
from tests.pcdm.proposals.files import amendment, rewrite
from tests.support import once

LEGAL = sources.legal(sources.MADE_UP)
TEXT = "--legal-text text.txt --fingerprints prints.json"
# A use of each command that has something to write for each of its options.
USES = {
    "run": "data.toml",
    "explain": "u data.toml",
    "compare": "data.toml --to-amendment cap.toml",
    "published": "schedule.xlsx",
    "fit": "data.toml --published schedule.xlsx --for u --method dcp212 --reading text",
    "prove": "--input data.toml --claim u<0",
    "solve": "data.toml --for net_incentive_revenue --when cap-binds",
    "bounds": "data.toml --vary losses=5% --of u",
    "check-text": "text.txt --fingerprints prints.json",
    "check-workbook": "ours.xlsx --map ours.toml",
    "draft-map": "ours.xlsx --input data.toml",
    "fingerprint": "text.txt --fingerprints prints.json",
    "review": f"reviews.toml {TEXT}",
    "docs": "--input data.toml --no-proofs",
    "template": "",
    "convert": "data.toml",
    "export": "data.toml",
    "sweep": "data.toml --vary losses=5% -n 20",
    "sensitivity": "data.toml",
    "conform": "",
}
WORK = [
    *("other.toml", "other.json", "other.csv", "other.xlsx", "other.yml"),
    *("signed.toml", "proposal.toml", "proposal.py", "map.toml", "other-prints.json"),
    *("sheet-with-a-tab.xlsx", "edited-export.xlsx", "letter.docx", "ledger.csv"),
]


class Option(NamedTuple):
    command: str
    flag: str
    kind: Written | WrittenIn

    def __str__(self):
        return f"{self.command} {self.flag}"

    @property
    def suffix(self):
        if self.flag == "--filled":
            return ".xlsx"
        return self.kind.suffixes[0] if self.kind.suffixes else ".txt"

    def writing(self, target):
        use = USES[self.command].split()
        more = {"review -o": ["--status"], "conform -o": ["--answers", "answers.jsonl"]}
        flag = [self.flag] if self.flag.startswith("-") else []
        return [self.command, *use, *more.get(str(self), ()), *flag, target]


def parameters():
    for name in app.list_commands(None):
        yield from ((name, each) for each in app.get_command(None, name).params)


def options(kind):
    found = [Option(name, p.opts[0], p.type) for name, p in parameters()]
    return pytest.mark.parametrize("option", [o for o in found if type(o.kind) is kind], ids=str)


def quietly(line):
    with pytest.raises(SystemExit, match="0"):
        main(line.split())


def make_files(folder):
    folder.mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        (dataset := method_m.dataset()).save("data.toml")
        shutil.copy(LEGAL.path, "text.txt")
        shutil.copy(LEGAL.fingerprints_file, "prints.json")
        schedule.save_for(pcdm.Model(cdcm=True).evaluate(dataset), "schedule.xlsx")
        workbooks.save_mapped(Path("ours.xlsx"))
        for name in ("cap.toml", "proposal.toml"):
            amendment(Path(name), rewrite("discount", "min(90%, uncapped_discount)"))

        shutil.copy(sources.made_up_file(1), "other.yml")
        for suffix in ("toml", "json", "csv", "xlsx"):
            quietly(f"convert other.yml other.{suffix}")
        quietly(f"review signed.toml {TEXT} --paragraph 25.13 --name Test --verdict agree")
        quietly(f"review signed.toml {TEXT} --sheet sheet-with-a-tab.xlsx")
        quietly("export -o edited-export.xlsx")
        for name in ("sheet-with-a-tab.xlsx", "edited-export.xlsx"):
            book = openpyxl.load_workbook(name)
            book.create_sheet("My working")["A1"] = 1
            book.save(name)
        docx.Document().save("letter.docx")
        Path("proposal.py").write_text("CHANGES = []\n")
        Path("answers.jsonl").write_text('{"id": "example", "skipped": true}\n')
        Path("ledger.csv").write_text("item,cost\nfaults,3\n")
        Path("map.toml").write_bytes(Path("ours.toml").read_bytes() + b"# mine\n")
        Path("other-prints.json").write_bytes(Path("prints.json").read_bytes() + b"\n")


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    shutil.copytree(once("files-in-the-way", make_files), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def refused(cli, arguments, words):
    before = contents()
    run = cli(*arguments)
    assert (run.code, contents()) == (2, before), arguments
    assert words in run.err, arguments


@pytest.mark.slow
def test_a_command_has_force_exactly_if_it_writes():
    writers = {name for name, p in parameters() if isinstance(p.type, Written | WrittenIn)}
    assert writers == {name for name, p in parameters() if "--force" in p.opts} == set(USES)
    untyped = [p for _, p in parameters() if not isinstance(p.type, click.Path)]
    assert not [p.opts for p in untyped if p.metavar in ("FILE", "DIR", "OUT")]


@pytest.mark.slow
@options(Written)
def test_no_kind_of_work_is_replaced(cli, option):
    for name in map(Path, WORK):
        suits = not option.kind.suffixes or name.suffix in option.kind.suffixes
        target = name if suits else shutil.copy(name, f"{name}{option.suffix}")
        if name.stem not in ("proposal", "ledger") or target == name:  # known by their ending
            refused(cli, option.writing(target), "--force")


@options(Written)
def test_an_input_is_never_replaced(cli, option):
    for name in (word for word in option.writing("") if word and Path(word).is_file()):
        (link := Path(f"{name}-link{option.suffix}")).hardlink_to(name)
        refused(cli, [*option.writing(link), "--force"], "this is an input")
    if option.command == "template":
        refused(cli, [*option.writing("cap.toml"), "--amendment", "cap.toml"], "this is an input")


@options(Written)
def test_a_file_that_is_open_in_excel_is_left(cli, option):
    for name in (f"out{option.suffix}", f"~$out{option.suffix}"):
        Path(name).touch()
    refused(cli, [*option.writing(f"out{option.suffix}"), "--force"], "open in Excel")


@pytest.mark.slow
@options(Written)
def test_force_replaces_work_and_a_repeat_needs_none(cli, option):
    target = Path(shutil.copy("signed.toml", f"out{option.suffix}"))
    first = cli(*option.writing(target), "--force")
    assert first.code in (0, 1), first.err
    assert target.read_bytes() != Path("signed.toml").read_bytes()
    assert cli(*option.writing(target)).code == first.code


@pytest.mark.slow
def test_a_report_replaces_its_own_output(cli):
    for line in (
        *(f"run -o out.{suffix}" for suffix in ("txt", "csv", "json")),
        *(f"compare --to-amendment cap.toml -o out.{suffix}" for suffix in ("xlsx", "docx")),
        *(f"sensitivity --chart out.{suffix}" for suffix in ("png", "svg", "pdf")),
        "export -o model.xlsx",
    ):
        target = Path(line.split()[-1])
        assert cli(*line.split()).code == 0
        before = target.read_bytes()
        assert cli(*line.split(), "--set", "losses=900").code == 0
        assert target.read_bytes() != before


def test_another_command_s_workbook_is_not_replaced(cli):
    assert cli("review", "reviews.toml", *TEXT.split(), "--sheet", "sheet.xlsx").code == 0
    refused(cli, ["export", "-o", "sheet.xlsx"], "pcdm review --sheet")


def test_every_target_is_checked_before_any_is_written(cli):
    use = ["sweep", *USES["sweep"].split(), "--save", "new.csv"]
    refused(cli, [*use, "-o", "signed.toml"], "sign-offs")
    refused(cli, [*use, "-o", "new.csv"], "two outputs")
    refused(cli, [*use, "--chart", "absent/chart.png"], "cannot be written")


@pytest.mark.slow
@options(WrittenIn)
def test_in_a_folder_only_pcdm_s_own_unedited_files_are_replaced(cli, option):
    use = option.writing("out")
    code = cli(*use).code
    written = sorted(path for path in Path("out").iterdir() if path.is_file())
    assert code in (0, 1) and Path("out", folders.LIST) in written
    Path("out/mine.txt").write_text("mine")
    target = Path("out/index.html") if option.command == "docs" else written[-1]
    ours = target.read_bytes()
    target.write_text("mine too")
    refused(cli, use, "edited since")
    Path("out", folders.LIST).unlink()
    refused(cli, use, "pcdm did not put it there")
    assert cli(*use, "--force").code == code
    assert (target.read_bytes(), Path("out/mine.txt").read_text("utf-8")) == (ours, "mine")


def test_a_counterexample_does_not_replace_the_proposal_that_it_is_about(cli):
    shutil.copy("cap.toml", "claim.toml")
    use = "prove --to-amendment claim.toml --claim after(u)<u --counterexamples . --force"
    refused(cli, use.split(), "this is an input")


def test_a_folder_is_left_as_it_was_when_one_file_cannot_be_written(monkeypatch):
    def copy_until_full(source, target):
        if source.name == "c":
            raise OSError(28, "No space left on device")
        target.write_bytes(source.read_bytes())

    def publish(names, text):
        with folders.staging(Path("out")) as stage:
            for name in names:
                (stage / name).write_text(text)

    publish("ac", "old")
    before = contents()
    monkeypatch.setattr(folders.shutil, "copyfile", copy_until_full)
    with pytest.raises(pcdm.InputError, match="No space"):
        publish("abc", "new")
    assert contents() == before
