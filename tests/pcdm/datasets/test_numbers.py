from decimal import Decimal

import pytest

import pcdm
from pcdm.datasets.numbers import decimal_mark, in_declared_unit, parse


def read(text, name="net_incentive_revenue", unit="£", mark=None, **options):
    info = pcdm.Model().catalogue.inputs[name]
    return in_declared_unit(parse(text, mark, **options), unit, info)


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,234,567", None, "1234567"),
        ("£1,234", None, "1234"),
        ("(1,234)", ".", "-1234"),
        ("−1,234", ".", "-1234"),
        ("£(1,234.50)", None, "-1234.5"),
        ("-£3m", None, "-3000000"),
        ("1234-", None, "-1234"),
        ("1,234", ",", "1.234"),
        ("1.234", ",", "1234"),
        ("1.234.567,8", None, "1234567.8"),
        ("1\u202f234,5", None, "1234.5"),
        ("1'234.5", None, "1234.5"),
        ("0,125", None, "0.125"),
        (" 300.1e6 ", None, "300100000"),
        ("1,5E+03", ",", "1500"),
        ("2.5 £k", None, "2500"),
        ("'12", None, "12"),
        ("-", None, "0"),
        ("£ –", None, "0"),
    ],
)
def test_numbers_as_people_write_them(text, mark, value):
    assert read(text, mark=mark) == Decimal(value)


@pytest.mark.parametrize(
    ("text", "name", "unit", "value"),
    [
        ("23.5%", "lv_mains_usage", "fraction", "0.235"),
        ("23.5%", "lv_mains_usage", "%", "0.235"),
        ("23.5", "lv_mains_usage", "%", "0.235"),
        ("£5", "allowed_revenue", "£m", "5e6"),
        ("5", "allowed_revenue", "£'000", "5e3"),
        ("5", "allowed_revenue", "£ million per year", "5e6"),
        ("5", "unit_meav", "£k", "5e3"),
        ("1500", "losses", "mwh", "1.5"),
        ("1500 MWh", "losses", "GWh", "1.5"),
    ],
)
def test_units(text, name, unit, value):
    assert read(text, name, unit) == Decimal(value)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1,234", {}, "could be 1234 or 1.234"),
        ("1.234", {"point_is_usual": False}, "could be 1234 or 1.234"),
        ("12,34", {"mark": "."}, "does not fit this file"),
        ("1,23,456", {}, "not a number"),
        ("12 34", {}, "not a number"),
        ("(-5)", {}, "not a number"),
        ("5-3", {}, "not a number"),
        ("nan", {}, "not a number"),
        ("=1+1", {}, "not a number"),
        ("10²", {}, "not a unit"),
        ("5%", {}, "not a unit"),
        ("£5", {"name": "losses", "unit": "GWh"}, "not a unit"),
        ("5", {"unit": ""}, "no unit is given"),
        ("1e309", {}, "too large"),
        ("1e-9999", {}, "too small"),
    ],
)
def test_what_is_refused(text, options, message):
    with pytest.raises(pcdm.InputError, match=message):
        read(text, **options)


def test_the_decimal_mark_comes_from_the_unambiguous_numbers():
    assert decimal_mark(["1,234", "0.5"]) == "."
    assert decimal_mark(["1.234", "0,5"]) == ","
    assert decimal_mark(["1,234", "12", "words"]) is None
