"""What differs on Windows, tried by pretending to be there."""

import ntpath
import os
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

from pcdm.cli import app, options
from pcdm.sphinx import directives
from pcdm.wording import command_line


def test_a_replay_has_double_quotes(monkeypatch):
    words = ["pcdm", "run", "C:\\My files\\", "--set", "u[a, b]=1", "a<b", 'x"y', "--cdcm"]
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line(words) == r'pcdm run "C:\My files\\" --set "u[a, b]=1" "a<b" "x""y" --cdcm'


def test_only_files_names_are_expanded(cli, monkeypatch, tmp_path):
    asked = {}
    monkeypatch.setattr(app, "main", lambda *_, **named: asked.update(named))
    cli("prove", "cap*")
    assert asked["windows_expand_args"] is False
    (tmp_path / "a.yml").touch()
    (tmp_path / "~$a.yml").touch()  # as Excel leaves beside a file that it has open
    monkeypatch.setattr(sys, "platform", "win32")
    assert options.expanded(None, None, [tmp_path / "*.yml"]) == [tmp_path / "a.yml"]


def test_a_picture_on_another_drive(monkeypatch):
    monkeypatch.setattr(os.path, "relpath", ntpath.relpath)
    uri = directives._uri(Path("D:/charts/cap.svg"), SimpleNamespace(srcdir="C:/docs"))
    assert uri.endswith("D:/charts/cap.svg")


def test_a_temporary_folder_that_cannot_be_written_is_blamed(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    run = cli("docs", "-o", tmp_path / "site", "--no-proofs")
    assert run.code == 2
    assert "cannot be built in the temporary folder" in run.err
