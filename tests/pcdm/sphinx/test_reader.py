"""What a reader of the site does, by real clicks and keys. A script's error fails any test."""

import pytest

from .sites import plain_site
from .test_live_site import PENALTY, open_panel, put


def visit(page, address):
    name, _, anchor = address.partition("#")
    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{(plain_site() / name).as_uri()}#{anchor}")


@pytest.mark.slow
def test_a_search_lands_on_the_paragraph_or_term(page):
    for words, anchor in [
        ("25.17", "paragraph-25-17"),
        ("25.1", "paragraph-25-1"),
        ("loss adjustment", "paragraph-25-14b"),
        ("Revenue not to share", "quantity-revenue-not-to-share"),
        ("25.17/2", "sentence-25-17-2"),
        ("capped at 100% and has no floor", "paragraph-25-17"),
    ]:
        visit(page, "index.html")
        page.locator("input[name=q]").fill(words)
        page.keyboard.press("Enter")
        page.get_by_text("Search finished").wait_for()
        page.locator("ul.search a").first.click()
        page.wait_for_url(f"**/method.html#{anchor}")


@pytest.mark.slow
def test_a_word_that_is_also_in_a_picture_s_title_is_highlighted(page):
    page.goto(f"{(plain_site() / 'index.html').as_uri()}?highlight=light+discount")
    page.locator("span.highlighted", has_text="discount").first.wait_for()


@pytest.mark.slow
def test_an_edited_counterexample_no_longer_claims_to_be_one(page):
    visit(page, "proofs.html")
    page.locator("#claim-discounts-never-negative button").click()
    assert page.get_by_text("A counterexample to:").count() == 1
    put(page, PENALTY, "0")
    assert page.get_by_text("A counterexample to:").count() == 0
    assert page.get_by_text("may no longer refute").count() == 1


@pytest.mark.slow
def test_a_closed_panel_still_gives_the_notes_of_run(page):
    visit(page, "method.html")
    for name, text, note in [
        ("allowed_revenue", "260", "Check"),
        ("total_cost[Network Rates]", "£1m", "has no effect"),
    ]:
        put(page, name, text)
        page.locator(".pcdm-panel > summary").click()
        assert page.locator(".pcdm-alarm").is_visible()
        assert note in page.locator(".pcdm-alarm").inner_text()


@pytest.mark.slow
def test_each_counterexample_shows_what_fails_and_can_be_undone(page):
    visit(page, "proofs.html")
    put(page, PENALTY, "-20,000")
    buttons = page.get_by_role("button", name="Load this counterexample").all()
    for button in buttons:
        button.click()
        failing = page.locator(".pcdm-failing li").all_inner_texts()
        assert failing and not any("no value" in line for line in failing)
    page.locator("#claim-hv-lv-ratio-at-most-1 button").click()
    assert (
        float(page.locator(".pcdm-failing [data-figure=hv_lv_ratio]").get_attribute("data-value"))
        > 1
    )

    visit(page, "method.html")
    captions = set(page.locator(".pcdm-fold summary [data-subject]").all_inner_texts())
    assert captions == {"Example Networks, as changed"}
    open_panel(page)
    for _ in range(len(buttons) + 1):
        page.get_by_role("button", name="Undo").click()
    assert page.locator(f".pcdm-panel [data-input={PENALTY}]").first.input_value() == "-20,000"
    incentives = page.evaluate(f"pcdmEngine.read('{PENALTY}', '-20,000')")
    assert incentives == -20_000


@pytest.mark.slow
def test_one_switch_changes_the_reading_its_caption_and_its_formula(page):
    visit(page, "method.html#quantity-u")
    card = page.locator("#quantity-u")
    assert "over Allowed Revenue" in card.inner_text()
    open_panel(page)
    page.locator("select[name=reading]").select_option("practice")
    assert "over Allowed Revenue" not in card.inner_text()
    assert "over the 25.14D total" in card.inner_text()
    with page.context.expect_page() as opened:
        page.evaluate("window.open('index.html', '_blank', 'noopener')")
    opened.value.wait_for_selector(".pcdm-panel")
    assert "practice reading" in opened.value.locator("[data-model]").inner_text()


@pytest.mark.slow
def test_net_capex_leads_back_to_the_form_that_the_dataset_has(page):
    visit(page, "method.html#quantity-net-capex-share")
    page.locator("#quantity-net-capex-share .pcdm-key a", has_text="of a network level").click()
    card = page.locator(".pcdm-card:target")
    assert card.locator("[data-figure]").count() == 5
    card.locator(".pcdm-key a", has_text="Net capex total").click()
    assert page.locator(".pcdm-card:target input").count() == 5


@pytest.mark.slow
def test_the_reader_keeps_their_place_when_the_panel_opens(page):
    page.set_viewport_size({"width": 1366, "height": 650})
    visit(page, "method.html")
    page.evaluate("document.fonts.ready")
    page.add_style_tag(content="html { scroll-behavior: auto !important }")
    page.locator(".toc-tree a", has_text="25.17").click()
    heading = page.locator("#paragraph-25-17 > h2")
    before = heading.bounding_box()
    open_panel(page)
    assert heading.bounding_box() == before
    assert page.locator(".toc-tree").is_visible()
    cut = "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).length"
    assert page.eval_on_selector_all("#paragraph-25-17 .table-wrapper", cut) == 0


@pytest.mark.slow
def test_on_a_phone_an_error_moves_no_field(page):
    page.set_viewport_size({"width": 390, "height": 700})
    visit(page, "index.html")
    put(page, "units_distributed[LV]", "5")
    before = page.locator(".pcdm-any input").bounding_box()
    put(page, "units_distributed[LV]", "0")
    assert page.locator(".pcdm-problems li").count() > 1
    assert page.locator(".pcdm-any input").bounding_box() == before


@pytest.mark.slow
def test_the_keyboard_reaches_any_paragraph_in_a_few_dozen_keys(page):
    visit(page, "method.html")
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.textContent") == "25.17":
            break
    page.keyboard.press("Enter")
    assert page.url.endswith("#paragraph-25-17")
