import json

import pytest

from tests.support import records, words_of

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
    "divisor not checked": "25.17",
    "whole counts": "25.6",
}


def without(key, replies):
    return [{name: value for name, value in each.items() if name != key} for each in replies]


def skipping(replies, is_skipped):
    return [{"id": r["id"], "skipped": True} if is_skipped(r["id"]) else r for r in replies]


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


@pytest.mark.slow
@pytest.mark.parametrize(("mistake", "paragraph"), PLANTED.items())
def test_a_planted_mistake_is_caught_and_placed_from_discounts(
    verdict, replies, mistake, paragraph
):
    found = verdict(without("values", replies(mistake)))
    assert found["status"] == "differs"
    assert paragraph in found["paragraphs"][:2]


@pytest.mark.slow
@pytest.mark.parametrize("form", ["totals", "full"])
@pytest.mark.parametrize(
    "mistake", ["zero total skipped", "whole counts", "divisor not checked", "no cap", "52.75%"]
)
def test_a_natural_mistake_is_caught_by_either_form_of_capex(verdict, replies, mistake, form):
    found = verdict(
        skipping(replies(mistake), lambda name: ("in-full" in name) != (form == "full"))
    )
    assert found["status"] == "differs"


@pytest.mark.slow
def test_a_cap_that_the_method_does_not_have_is_caught(verdict, replies):
    found = verdict(replies("ratio capped"))
    assert (found["status"], "out-of-range" in found["simplest"]["id"]) == ("differs", True)


def test_a_sound_program_conforms_in_whatever_order_it_works(verdict, replies):
    assert verdict(replies("another order"))["names"]["wrong"] == []


@pytest.mark.slow
def test_two_mistakes_are_both_named_if_the_values_show_them(judge, verdict, replies):
    given = replies("no penalty", "HV units through HV/LV")
    assert sorted(verdict(given)["paragraphs"][:2]) == ["25.13", "25.14C"]
    assert "2 separate mistakes" in judge(given).out
    assert "separate" not in judge(replies("no penalty")).out


@pytest.mark.slow
def test_the_nearest_reading_is_named_with_its_open_question(judge, verdict, replies):
    given = replies("practice", "no splits")
    found = verdict(given)
    assert (found["conforms_to"], found["nearest"]["reading"]) == ([], "practice")
    assert 0 < found["nearest"]["wrong"] < found["wrong"] / 3
    assert "Open question u, in 25.17" in judge(given).out
    assert verdict(replies("no splits"))["nearest"] is None


@pytest.mark.slow
def test_the_command_that_it_prints_explains_the_failing_case(cli, judge, replies):
    for mistake, words in {"no penalty": "£7,375,000", "divisor not checked": "is zero"}.items():
        command = judge(replies(mistake)).out.partition("To see the working: ")[2].splitlines()[0]
        run = cli(*words_of(command)[1:])
        assert run.code == 0
        assert words in run.out + run.err
    assert "neither a file nor a case" in cli("explain", "u", "no-such-case").err


@pytest.mark.slow
def test_the_simplest_failure_is_shown_from_its_earliest_wrong_figure(judge, replies):
    out = judge(replies("no penalty")).out
    assert "in order: 25.13" in out
    assert "It is the base case, with this change: net_incentive_revenue = -£2,125,000." in out
    assert "revenue_not_to_share: expected £7,375,000, given £9,500,000." in out


@pytest.mark.slow
def test_another_reading_that_would_conform_is_said_first(judge, replies):
    lines = judge(replies("practice")).out.splitlines()
    assert lines[0].endswith("--method dcp212 --reading practice")
    assert "25.17" in next(line for line in lines if "in order:" in line)


@pytest.mark.slow
def test_a_wider_tolerance_lets_rounded_answers_through(verdict, replies):
    text = json.dumps(without("values", replies()))
    rounded = json.loads(text, parse_float=lambda digits: round(float(digits), 4))
    assert verdict(rounded)["status"] == "differs"
    assert verdict(rounded, "--tolerance=1e-4")["status"] == "conforms"


@pytest.mark.slow
def test_only_a_whole_form_of_capex_may_be_skipped(judge, verdict, replies):
    out = judge(skipping(replies(), lambda name: name.startswith("capex-in-full"))).out
    assert "CONFORMS to dcp212, text reading, but it does not take net capex in full" in out
    assert "Only skipped cases test" in out
    assert verdict(skipping(replies(), lambda name: True))["status"] == "unknown"
    assert verdict(skipping(replies(), lambda name: name == "cap-binds"))["status"] == "unknown"
    assert verdict(skipping(replies(), lambda name: name == "no-costs"))["status"] == "conforms"


def test_an_absent_field_may_be_null(verdict, replies):
    nulls = dict.fromkeys(["discounts", "undefined", "skipped"])
    assert verdict([nulls | each | {"values": None} for each in replies()])["status"] == "conforms"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_answers_may_be_saved_as_powershell_saves_them(cli, replies, tmp_path, encoding):
    text = "\r\n".join(map(json.dumps, replies()))
    (tmp_path / "answers").write_bytes(text.encode(encoding))
    assert cli("conform", "--answers", tmp_path / "answers").code == 0


def test_no_reply_is_not_a_skip(verdict, replies):
    found = verdict([each for each in replies() if each["id"] != "scotland"])
    assert (found["status"], found["names"]["silent"]) == ("differs", ["scotland"])
    assert found["paragraphs"] == []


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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("Starting up", "not a JSON object"),
        ("[1]", "not a JSON object"),
        ('{"skipped": true}', 'no "id"'),
        ('{"id": "plane", "skipped": true}', "Did you mean 'plain'"),
        ('{"id": "scotland", "skipped": true}', "answered twice. See line 1"),
        ('{"id": "plain"}', "exactly one of"),
        ('{"id": "plain", "skipped": true, "undefined": true}', "exactly one of"),
        ('{"id": "plain", "skipped": "no"}', "true or false"),
        ('{"id": "plain", "id": "example", "skipped": true}', "given twice"),
        ('{"id": "plain", "discounts": {"0000": {"LV demand": "93%"}}}', "not a number"),
        ('{"id": "plain", "discounts": {"0000": {"LV demand": true}}}', "not a number"),
        ('{"id": "plain", "discounts": [0.9]}', "does not have the layout"),
    ],
)
def test_a_bad_reply_is_an_error_that_names_its_line(judge, line, cause):
    run = judge(['{"id": "scotland", "skipped": true}', "", line])
    assert run.code == 2
    assert "line 3" in run.err
    assert cause in run.err
