import json

import pytest

from tests.support import records

PLANTED = {
    "52.75%": "25.5",
    "no negative remainder": "25.5",
    "floor in 25.6A": "25.6A",
    "generation counted": "25.9",
    "exit charges": "25.7",
    "no penalty": "25.13",
    "HV units through HV/LV": "25.14C",
    "no floor": "25.14E",
    "Scotland": "25.15",
    "asset misplaced": "25.15A",
    "no splits": "25.17",
    "no cap": "25.17",
    "floor at zero": "25.17",
}


def without(key, replies):
    return [{name: value for name, value in each.items() if name != key} for each in replies]


@pytest.fixture
def verdict(judge):
    def run(replies, *options):
        run = judge(replies, "--format=json", *options)
        (found,) = records(run.out)
        assert run.code == (found["status"] != "conforms")
        return found

    return run


def test_a_program_of_our_own_conforms(verdict, replies):
    found = verdict(replies())
    assert (found["status"], found["failed"], found["skipped"]) == ("conforms", 0, 0)
    assert found["right"] + found["apart"] == found["cases"] > 20 * found["apart"]


@pytest.mark.parametrize(("mistake", "paragraph"), PLANTED.items())
def test_a_planted_mistake_is_caught_and_placed_from_discounts(
    verdict, replies, mistake, paragraph
):
    found = verdict(without("values", replies(mistake)))
    assert found["status"] == "differs"
    assert paragraph in found["paragraphs"][:2]


def test_the_simplest_failure_is_shown_from_its_earliest_wrong_figure(judge, replies):
    out = judge(replies("no penalty")).out
    assert "in order: 25.13" in out
    assert "It differs from the case plain in: net_incentive_revenue = -£2,125,000." in out
    assert "revenue_not_to_share: expected £7,375,000, given £9,500,000." in out


def test_another_reading_that_would_conform_is_said_first(judge, replies):
    lines = judge(replies("practice")).out.splitlines()
    assert lines[0].endswith("--method dcp212 --reading practice")
    assert "25.17" in next(line for line in lines if "in order:" in line)


def test_a_wider_tolerance_lets_rounded_answers_through(verdict, replies):
    text = json.dumps(without("values", replies()))
    rounded = json.loads(text, parse_float=lambda digits: round(float(digits), 4))
    assert verdict(rounded)["status"] == "differs"
    assert verdict(rounded, "--tolerance=1e-4")["status"] == "conforms"


def test_what_was_skipped_is_said(judge, verdict, replies):
    def skipping(start):
        return [
            {"id": r["id"], "skipped": True} if r["id"].startswith(start) else r for r in replies()
        ]

    out = judge(skipping("capex-in-full")).out
    assert "CONFORMS to dcp212, text reading, in what it did not skip" in out
    assert "Only skipped cases are aimed at" in out
    assert verdict(skipping(""))["status"] == "unknown"


def test_no_reply_is_not_a_skip(verdict, replies):
    found = verdict([each for each in replies() if each["id"] != "scotland"])
    assert (found["status"], found["names"]["silent"]) == ("differs", ["scotland"])


def test_a_figure_where_there_is_none_is_wrong_and_so_is_the_reverse(verdict, replies):
    given = {each["id"]: each for each in without("values", replies())}
    given["no-assets"] = given["plain"] | {"id": "no-assets"}
    given["scotland"] = {"id": "scotland", "undefined": True}
    del given["cap-binds"]["discounts"]["EHV"]["LV demand"]
    given["no-losses"]["discounts"]["EHV"]["LV demand"] = float("nan")
    wrong = verdict(given.values())["names"]["wrong"]
    assert sorted(wrong) == ["cap-binds", "no-assets", "no-losses", "scotland"]


def test_a_case_that_rounding_decides_fails_nobody(verdict, replies):
    odd = replies()[0] | {"id": "no-costs"}
    found = verdict([odd if each["id"] == "no-costs" else each for each in replies()])
    assert found["status"] == "conforms"
    assert "no-costs" in found["names"]["apart"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("Starting up", "not a JSON object"),
        ("[1]", "not a JSON object"),
        ('{"skipped": true}', 'no "id"'),
        ('{"id": "plane", "skipped": true}', "Did you mean 'plain'"),
        ('{"id": "scotland", "skipped": true}', "answered again. See line 1"),
        ('{"id": "plain"}', "just one of"),
        ('{"id": "plain", "skipped": true, "undefined": true}', "just one of"),
        ('{"id": "plain", "skipped": "no"}', "true or false"),
        ('{"id": "plain", "id": "example", "skipped": true}', "given twice"),
        ('{"id": "plain", "discounts": {"0000": {"LV demand": "93%"}}}', "not a number"),
        ('{"id": "plain", "discounts": {"0000": {"LV demand": true}}}', "not a number"),
        ('{"id": "plain", "discounts": [0.9]}', "not laid out"),
    ],
)
def test_a_bad_reply_is_an_error_that_names_its_line(judge, line, cause):
    run = judge(['{"id": "scotland", "skipped": true}', "", line])
    assert run.code == 2
    assert "line 3" in run.err
    assert cause in run.err
