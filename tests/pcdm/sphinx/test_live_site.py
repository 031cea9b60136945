"""The site's live figures, in Chromium, from disk and with no network."""

import random
import shutil

import pytest

import pcdm
from pcdm.api.user_code import amended
from pcdm.datasets.numbers import parse
from tests.readers_folder import readers_folder, site
from tests.support import shared

from .sites import AMENDMENT, ODD_COMPANY, ODD_TEXT, odd_dataset, odd_site, plain_site

PENALTY = "net_incentive_revenue"


def open_panel(page):
    if not page.locator(".pcdm-any input").is_visible():
        page.locator(".pcdm-panel > summary").click()


def put(page, name, text):
    open_panel(page)
    page.locator(".pcdm-any select").select_option(name)
    page.locator(".pcdm-any input").fill(text)


def figures(page):
    found = page.eval_on_selector_all(
        "span[data-figure]", "all => all.map(s => [s.dataset.figure, s.dataset.value])"
    )
    return {name: float(value) for name, value in found if value}


def agrees(page, results, at_least=20):
    shown = figures(page)
    assert len(shown) >= at_least
    assert shown == pytest.approx({name: results[name] for name in shown}, rel=1e-12, abs=1e-12)


def downloaded(page, model):
    open_panel(page)
    with page.expect_download() as download:
        page.locator("button", has_text="Download the dataset").click()
    return model.load(shutil.copy(download.value.path(), f"{download.value.path()}.json"))


@pytest.mark.slow
def test_a_reader_tries_a_company_s_dataset(browser, page):
    path, model = readers_folder() / "ENWL.yml", pcdm.Model()
    folder, dataset = plain_site(), pcdm.load(path)
    page.goto((folder / "index.html").as_uri())
    page.locator(f".pcdm-panel [data-input={PENALTY}]").focus()
    page.keyboard.press("Control+A")
    page.keyboard.type("-£20m")
    assert page.locator(".pcdm-panel mark").all_inner_texts() == ["cap"] * 4

    page.goto((folder / "method.html").as_uri())  # the change follows the reader
    changes = {
        PENALTY: "-£20m",
        "cost_at_level[Faults, EHV and 132kV]": "(£9,000,000)",
        "network_length_split[EHV]": "35%",
    }
    for name, text in changes.items():
        put(page, name, text)
    changed = dataset.with_inputs(changes)
    agrees(page, model.evaluate(changed), 900)
    assert (
        "floor"
        in page.locator('[data-figure="floored_cost[Faults, EHV and 132kV]"]').text_content()
    )
    assert set(page.locator(".pcdm-panel .pcdm-notes li").all_text_contents()) <= set(
        model.evaluate(changed).notes
    )
    assert downloaded(page, model).values.items() >= changed.values.items()

    page.locator(".pcdm-panel summary", has_text="Open questions").click()
    read = {}
    for question, options in model.catalogue.questions.items():
        read[question] = next(option for option in options if option != model.options[question])
        page.locator(f"select[name={question}]").select_option(read[question])
        agrees(page, pcdm.Model(read=read).evaluate(changed))
    assert "by another formula" in page.locator("[data-figure=u]").text_content()

    page.locator("button", has_text="Reset").click()
    agrees(page, model.evaluate(dataset))
    assert page.locator(".pcdm-moved").count() == 0
    for name, text, words in [
        ("losses", "lots", "Losses: 'lots' is not a number."),
        ("losses", "", "Losses: this is empty."),
        ("losses", "-1", "Losses: -1 is out of range"),
        ("losses", "£5", "is not a unit of"),
        (PENALTY, "£20000,000", "Net incentive revenue: '£20000,000' is not a number."),
        ("network_length_split[EHV]", "35", "write 35% or 0.35"),
        ("allowed_revenue", "0", "comes to zero (Allowed Revenue)"),
        ("units_distributed[LV]", "0", "“Units distributed, LV” is zero."),
    ]:
        put(page, name, text)
        assert words in " ".join(page.locator(".pcdm-problems li").all_text_contents())
        assert figures(page) == {}
        page.locator("button", has_text="Reset").click()

    page.goto((folder / "proofs.html").as_uri())
    assert page.get_by_role("button", name="Load this counterexample").count() == 8
    page.locator("#claim-discounts-never-negative button").click()
    assert min(figures(page).values()) < 0
    agrees(page, model.evaluate(downloaded(page, model)))

    plain = browser.new_page(java_script_enabled=False)
    plain.goto((folder / "method.html").as_uri())
    assert plain.locator("article input, .pcdm-panel").count() == 0
    assert f"£{dataset[PENALTY]:,.0f}" in plain.locator(f"[data-figure={PENALTY}]").inner_text()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["method", "edge-cases"])
def test_a_mouse_and_a_keyboard_work_the_panel_at_any_width(page, name):
    page.goto((plain_site() / f"{name}.html").as_uri())
    button, field = page.get_by_text("Try your own figures"), f".pcdm-panel [data-input={PENALTY}]"

    def click(element):  # wherever it is on the screen, and whatever covers it
        element.scroll_into_view_if_needed()
        box = element.bounding_box()
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    for width in (390, 768, 1024, 1280, 1366, 1440, 1536, 1920):
        page.set_viewport_size({"width": width, "height": 768})
        if page.locator(field).is_visible():
            click(button)
        assert not page.locator(field).is_visible(), width
        click(button)
        click(page.locator(field))
        page.keyboard.press("Control+A")
        page.keyboard.type(f"-£{width}k")
        assert f"Net incentive revenue = -£{width}k" in page.locator(".pcdm-panel").inner_text(), (
            width
        )
    button.focus()
    page.keyboard.press("Enter")
    assert not page.locator(field).is_visible()


@pytest.mark.slow
def test_the_page_reads_a_number_as_set_does_with_a_decimal_point(page, example):
    generator = random.Random(0)
    parts = (
        ["", "", "", "-", "−", "+", "(", "£", "-£", "£-", "(£", "££", " ", "'", "$"],
        ["0", "1", "12", "123", "1234", "00", "", "1 000", "1'000", "1\u00a0000", "٣", "nil"],
        ["", "", ".", ",", ".5", ",5", ",500", ".500", ",500,000", ".500,25", ",500.25", ",50,0"],
        ["", "", "", "", "e3", "E-2", "e", "e999", "e-999"],
        [
            "",
            "",
            "",
            "m",
            " m",
            "k",
            "bn",
            "%",
            " per cent",
            ")",
            "m)",
            "-",
            " GWh",
            "TWh",
            "£",
            "p",
        ],
    )
    names = (PENALTY, "losses", "network_length_split[EHV]", "unit_meav[66kV pole]")
    typed = [
        (generator.choice(names), "".join(map(generator.choice, parts))) for _ in range(30_000)
    ]
    page.goto((plain_site() / "index.html").as_uri())
    read = "all => all.map(one => { try { return pcdmEngine.read(...one) } catch { return null } })"

    def as_set(name, text):
        try:
            value, unit = parse(text, ".")
            return example.with_inputs(
                {name: f"£{value:e}" if unit == "£" else f"{value:e}{unit}"}
            )[name]
        except pcdm.InputError:
            return None

    pairs = [
        (one, as_set(*one), theirs)
        for one, theirs in zip(typed, page.evaluate(read, typed), strict=True)
    ]
    assert [pair for pair in pairs if pair[2] not in (pair[1], None)] == []
    # The page knows fewer spellings of units, and refuses a number too small for a float.
    accepted = [(text, theirs) for (_, text), ours, theirs in pairs if ours is not None]
    assert len(accepted) > 1500
    refused = [text for text, theirs in accepted if theirs is None]
    assert [t for t in refused if not t.endswith("£") and "e-999" not in t] == []


@pytest.mark.slow
def test_an_amendment_the_cdcm_and_odd_text(page):
    model = amended(pcdm.Model("dcp395", "practice", cdcm=True), [AMENDMENT])
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((odd_site() / "method.html").as_uri())
    put(page, "total_cost[IT & Telecoms]", "-40m")
    changed = odd_dataset().with_inputs({"total_cost[IT & Telecoms]": -40e6})
    agrees(page, model.evaluate(changed), 900)
    assert downloaded(page, model).company == ODD_COMPANY
    assert page.locator("img[src=x]").count() == 0
    assert ODD_TEXT in page.locator(".pcdm-panel").inner_text()
    too_wide = "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).length"
    assert page.eval_on_selector_all("html, .pcdm-panel", too_wide) == 0


@pytest.mark.slow
def test_an_older_dataset_with_given_figures(page):
    path = shared("reference/older/2014-02-UKPN-SPN.yml")
    page.goto((site("--input", path, "--no-proofs") / "method.html").as_uri())
    put(page, "losses", "2 TWh")
    results = pcdm.evaluate(pcdm.load(path).with_inputs(losses=2000))
    agrees(page, results, 500)
    assert pcdm.evaluate(downloaded(page, pcdm.Model())).discounts == results.discounts


@pytest.mark.slow
def test_a_fitted_figure_is_marked_until_the_reader_changes_it(page):
    model = pcdm.Model("dcp395", "practice")
    page.goto((odd_site() / "method.html").as_uri())
    mark = page.locator("[data-fitted=losses]")
    assert f"fitted to {ODD_TEXT}" in mark.inner_text()
    assert downloaded(page, model).fitted == odd_dataset().fitted
    put(page, "losses", "1000")
    assert not mark.is_visible()
    assert downloaded(page, model).fitted == {}


@pytest.mark.slow
def test_the_page_says_when_it_cannot_tell_a_figure_from_rounding(page):
    dataset = pcdm.load(readers_folder() / "ENWL.yml")
    page.goto((plain_site() / "index.html").as_uri())
    put(page, PENALTY, f"-{dataset.values['total_cost[Transmission Exit Charges]']}")
    notes = page.locator(".pcdm-panel .pcdm-notes li").all_text_contents()
    assert any(note.startswith("Too close for this page to tell: The 100% cap") for note in notes)
    assert not any(note.startswith("The 100% cap") for note in notes)

    # One cost that cancels all the others, to the last digit that a float holds.
    name = "total_cost[Faults]"
    solution = pcdm.solve(dataset, name, "total_expensed_cost = 0")
    put(page, name, repr(float(solution.intervals[0].low)))
    (problem,) = page.locator(".pcdm-problems li").all_text_contents()
    assert "cannot tell the result from rounding" in problem
    assert figures(page) == {}
