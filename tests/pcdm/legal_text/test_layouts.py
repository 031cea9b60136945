"""Any layout of a true copy passes, and a change in any layout fails in every command.

`--hypothesis-profile thorough` tries 100 layouts.
"""

import random

import pytest
from hypothesis import settings

import pcdm
from pcdm.legal_text.schedules import read_copy
from tests import sources
from tests.support import shared

from . import layouts
from .edits import edited

LEGAL = sources.BEST
COUNT = settings.default.max_examples // 15


def clean_blocks(legal):
    """With no struck word left, since a change to one of those is no change of meaning."""
    blocks, schedules = [], iter(read_copy(legal.path, legal.fingerprints).schedules.values())
    done = set()
    for block in layouts.blocks_of(legal.plain):
        if isinstance(block, layouts.Table) or block.startswith("Amend"):
            blocks.append(block)
        elif block.startswith("25."):
            number = block.split()[0].rstrip(".")
            if number == "25.1":
                schedule, done = next(schedules), set()
            if number not in done:
                blocks.append(f"{number} {schedule.live(number).text}".strip())
            done.add(number)
    return [block for block in blocks if block != "25.7"]


def differences(legal, path):
    try:
        return legal.check(path).differences
    except pcdm.InputError as error:
        return [str(error)]


@pytest.mark.slow
def test_a_true_copy_passes_in_any_layout(tmp_path):
    legal = sources.legal(LEGAL)
    blocks = layouts.blocks_of(legal.plain)
    paths = [
        layouts.as_word(blocks, tmp_path / f"{n}.docx", random.Random(n)) for n in range(COUNT)
    ]
    found = {path.name: differences(legal, path) for path in (paths[0], *layouts.as_pdfs(paths))}
    assert {name: each for name, each in found.items() if each} == {}


@pytest.mark.slow
def test_a_change_is_seen_in_any_layout_and_by_every_command(cli, tmp_path):
    legal = sources.legal(LEGAL)
    blocks, signed = clean_blocks(legal), legal.signed(cli, tmp_path / "signed.toml")
    status = ("review", signed, "--status", *legal.options, "--legal-text")
    assert cli(*status, layouts.as_word(blocks, tmp_path / "true.docx", random.Random(0))).code == 0
    edits = {}
    for seed in range(COUNT):
        changed, edit = edited(blocks, random.Random(seed))
        edits[layouts.as_word(changed, tmp_path / f"{seed}.docx", random.Random(seed))] = edit
    for word, pdf in zip(edits, layouts.as_pdfs(list(edits)), strict=True):
        assert cli("check-text", pdf, *legal.options).code == 1, edits[word]
        assert cli(*status, word).code == 1, edits[word]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("number-touches-text.pdf", 0),
        ("page-footer-split.pdf", 0),
        ("row-across-page.pdf", 0),
        ("equation-letters.pdf", 0),
        ("tracked-move.docx", 0),
        ("caption-with-stop.docx", 0),
        ("struck-in-embedded-page.pdf", 1),
        ("new-paragraph-with-date.docx", 1),
        ("cell-in-other-column.docx", 1),
        ("legal.odt", 2),
    ],
)
def test_documents_that_were_misread(cli, name, code):
    assert cli("check-text", shared(f"faults/4011ae2/{name}")).code == code


def test_a_scrambled_copy_is_refused_once(cli, tmp_path):
    """As pdftotext has it: a table's columns, each after the last."""
    legal, lines = sources.legal(LEGAL), []
    for block in layouts.blocks_of(legal.plain):
        if isinstance(block, layouts.Table):
            lines.append(f"Table: {block.title}")
            lines += [cell for column in zip(*block.rows, strict=True) for cell in column]
        else:
            lines.append(block)
    (tmp_path / "copy.txt").write_text("\n".join(lines), encoding="utf-8")
    run = cli("check-text", tmp_path / "copy.txt", *legal.options)
    assert (run.code, run.out, run.err.count("layout cannot be followed")) == (2, "", 1)
