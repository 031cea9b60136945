"""A review is a history: a state machine sets pcdm against a small model of its rules.

`pytest --hypothesis-profile thorough` makes it a long run.
"""

import re
import shutil
import tempfile
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    Bundle,
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

import pcdm
from pcdm.reviewing import sheet_taking, signoffs
from pcdm.reviewing.review_items import Review
from pcdm.reviewing.sheet import write_sheet
from pcdm.reviewing.signoff_file import add_sign_off, read_sign_offs
from tests import sources
from tests.pcdm.proposals.files import amendment, rewrite
from tests.support import edited, once

LEGAL, DAY = sources.legal(sources.BEST), date(2026, 1, 1)
# The parts that one run is about. A few at a time make their histories cross.
FAMILIES = (("25.13",), ("25.13", "25.13/2", "25.13/4"), ("25.15A",), ("25.17/7", "25.17/8"))


class View(NamedTuple):
    """The options that a command is given."""

    reading: str
    is_amended: bool = False
    is_edited: bool = False


VIEWS = (
    View("text"),
    View("literal"),
    View("practice"),
    View("text", is_amended=True),
    View("text", is_edited=True),
)
views, names = st.sampled_from((VIEWS[0], *VIEWS)), st.sampled_from(["Ann", "Ann", "Bob"])
verdicts, comments = st.sampled_from(["agree", "disagree", "query"]), st.sampled_from(["", "why?"])
places = st.integers(0, 2)


def version_of(part, view):
    """What the words and formulas of each part depend on, written out by hand."""
    return {
        "25.13": (view.is_amended, view.is_edited),
        "25.13/2": (view.is_amended, view.is_edited),
        "25.13/4": (),
        "25.15A": view.reading == "literal",
        "25.17/7": (),
        "25.17/8": view.reading == "practice",
    }[part]


@cache
def review_for(view):
    def edit(path):
        edited(LEGAL.path, path, re.compile(r"(?<= a )negative(?=\s+number)"), "positive")

    change = rewrite("revenue_not_to_share", "revenue_not_to_share + £1m")
    files = [once("levy.toml", lambda path: amendment(path, change))] * view.is_amended
    model = pcdm.Model(reading=view.reading, amendments=files)
    text = once("edited-25-13.txt", edit) if view.is_edited else LEGAL.path
    findings = LEGAL.check(text, model.specification())
    under_review = signoffs.UnderReview(signoffs.in_each_form(model), LEGAL.fingerprints, findings)
    return Review(under_review, model, pcdm.example())


@dataclass(eq=False)
class Objection:
    author: str
    part: str
    view: View
    state: str = "open"

    def is_about(self, view):
        return version_of(self.part, self.view) == version_of(self.part, view)


@dataclass
class Sheet:
    """`showed` are the objections that there were when it was made."""

    path: Path
    part: str
    view: View
    showed: list
    moment: int


@dataclass
class Rules:
    """The independent model."""

    objections: list = field(default_factory=list)
    agreed: set = field(default_factory=set)
    taken: set = field(default_factory=set)

    def covered(self, part, view):
        return [o for o in self.objections if o.is_about(view) and part in (o.part, o.part[:5])]

    def give(self, name, part, view, verdict, may_end):
        for each in self.covered(part, view):
            is_own = (each.author, each.view.reading) == (name, view.reading)
            if is_own and each.state == "open" and each in may_end:
                each.state = "withdrawn" if verdict == "agree" else "replaced"
        if verdict == "agree":
            self.agreed.add((part, version_of(part, view)))
        else:
            self.objections.append(Objection(name, part, view))

    def bearing_on(self, part, view):
        related = (o for o in self.objections if part in (o.part, o.part[:5]) or o.part == part[:5])
        return [each for each in related if each.is_about(view)]


class Reviewing(RuleBasedStateMachine):
    sheets, copies = Bundle("sheets"), Bundle("copies")

    def __init__(self):
        super().__init__()
        self.folder, self.rules = Path(tempfile.mkdtemp()), Rules()
        self.file = self.folder / "reviews.toml"

    def teardown(self):
        shutil.rmtree(self.folder)

    def new_path(self):
        return self.folder / f"{len(list(self.folder.iterdir()))}.xlsx"

    def part(self, place):
        return self.parts[place % len(self.parts)]

    def record(self, view, part, name, verdict, comment):
        review = review_for(view)
        given = [review.sign_off(part, name, DAY, verdict, comment)]
        add_sign_off(self.file, *review.under_review.given_now(given, read_sign_offs(self.file)))

    @initialize(target=sheets, parts=st.sampled_from(FAMILIES))
    def start(self, parts):
        self.parts = parts
        return self.make_sheet(VIEWS[0], 0)

    @rule(view=views, place=places, name=names, verdict=verdicts, comment=comments)
    def sign(self, view, place, name, verdict, comment):
        if not (view.is_edited and self.part(place) == "25.13/4"):  # see `make_sheet`
            self.record(view, self.part(place), name, verdict, comment)
            self.rules.give(name, self.part(place), view, verdict, self.rules.objections)

    @rule(view=views, place=places)
    def close(self, view, place):
        ended = [o for o in self.rules.covered(self.part(place), view) if o.state == "open"]
        if not ended:
            with pytest.raises(pcdm.InputError, match="no open objection"):
                self.record(view, self.part(place), "Chair", "close", "Noted.")
            return
        self.record(view, self.part(place), "Chair", "close", "Noted.")
        for each in ended:
            each.state = "closed"

    @rule(target=sheets, view=views, place=places)
    def make_sheet(self, view, place):
        # While its paragraph differs, a sentence is signed with the whole paragraph's words.
        part = "25.13/2" if view.is_edited and self.part(place) == "25.13/4" else self.part(place)
        earlier, path = read_sign_offs(self.file), self.new_path()
        assert write_sheet(path, review_for(view), [part], "", earlier) == 1
        return Sheet(path, part, view, list(self.rules.objections), len(earlier))

    @rule(
        target=copies,
        sheet=sheets,
        name=names,
        verdict=verdicts,
        comment=comments,
        now=st.booleans(),
    )
    def fill_in(self, sheet, name, verdict, comment, now):
        book, path = openpyxl.load_workbook(sheet.path), self.new_path()
        book["Review"]["C2"], book["Review"]["D2"], book["Review"]["E2"] = verdict, name, comment
        book.save(path)
        if now:
            self.take((path, sheet, name, verdict, comment), sheet.view)
        return path, sheet, name, verdict, comment

    @rule(copy=copies, view=views)
    def take(self, copy, view):
        path, sheet, name, verdict, comment = copy
        taken = sheet_taking.taken_from(
            [path], review_for(view), read_sign_offs(self.file), "", DAY
        )
        if taken.new:
            add_sign_off(self.file, *taken.new)
        made_for = sheet.view._replace(is_edited=False), version_of(sheet.part, sheet.view)
        said = sheet.part, made_for, sheet.moment, name, verdict, comment
        if version_of(sheet.part, view) != version_of(sheet.part, sheet.view):
            assert taken.stale and not taken.new
        elif said in self.rules.taken:
            assert not taken.new
        elif verdict != "agree":
            assert taken.new, "an objection was lost"
            self.rules.taken.add(said)
            self.rules.give(name, sheet.part, sheet.view, verdict, sheet.showed)
        elif taken.new:  # an agreement may be refused, but must not end what it never saw
            self.rules.taken.add(said)
            self.rules.give(name, sheet.part, sheet.view, verdict, sheet.showed)
        else:
            own = [o for o in self.rules.bearing_on(sheet.part, view) if o.author == name]
            assert taken.repeated or any(each not in sheet.showed for each in own)

    @invariant()
    def every_view_has_the_status_that_the_rules_give(self):
        sign_offs = read_sign_offs(self.file)
        for view in VIEWS:
            under_review = review_for(view).under_review
            for part in self.parts:
                status = under_review.status(part, under_review.states(part, sign_offs))
                about = self.rules.bearing_on(part, view)
                is_agreed = (part, version_of(part, view)) in self.rules.agreed
                is_blocked = view.is_edited and part.startswith("25.13")
                if any(each.state == "open" for each in about):
                    assert status in ("disputed", "queried"), "an objection is hidden"
                elif is_blocked:
                    assert status not in ("current", "closed")
                else:
                    assert status not in ("disputed", "queried")
                    assert status == "current" or about or not is_agreed
                    assert status != "current" or is_agreed or "/" in part

    @invariant()
    def every_objection_is_on_record_with_its_outcome(self):
        under_review, number = review_for(VIEWS[0]).under_review, self.parts[0].partition("/")[0]
        found = under_review.objections(number, read_sign_offs(self.file))
        assert [(o.sign_off.name, o.outcome.replace("lapsed", "open")) for o in found] == [
            (each.author, each.state) for each in self.rules.objections
        ]


@pytest.fixture(autouse=True)
def one_row_for_a_part(monkeypatch):
    monkeypatch.setattr("pcdm.reviewing.sheet._TALLEST_PARAGRAPH", float("inf"))


def run(**more):
    examples = settings.default.max_examples // 3
    run_state_machine_as_test(
        Reviewing, settings=settings(max_examples=examples, stateful_step_count=25, **more)
    )


@pytest.mark.slow
def test_an_objection_ends_only_as_the_rules_say():
    run()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "name", "fault"),
    [
        (signoffs, "is_same_reading", lambda *_: True),
        (signoffs, "_gives_way", lambda old, new, _: old.sign_off.name == new.sign_off.name),
        (sheet_taking, "_says_the_same", lambda one, other: one.name == other.name),
    ],
    ids=["any reading withdraws", "the last verdict counts", "a second verdict is a repeat"],
)
def test_the_machine_finds_a_fault(monkeypatch, module, name, fault):
    monkeypatch.setattr(module, name, fault)
    with pytest.raises(AssertionError) as failure:
        run(phases=[Phase.generate], report_multiple_bugs=False)
    assert failure.traceback[-1].name.startswith(("every_", "take", "close"))
