"""The site in Firefox. Playwright cannot drive a stock Firefox, so this uses Mozilla's driver."""

import socket

import pytest
from marionette_driver import By, Wait
from marionette_driver.marionette import Marionette

import pcdm
from tests.readers_folder import readers_folder
from tests.support import program

from .sites import plain_site

PENALTY, FIGURE = "net_incentive_revenue", "revenue_not_to_share"


@pytest.fixture
def firefox(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    browser = Marionette(
        bin=program("firefox-esr", "firefox"),
        port=port,
        headless=True,
        gecko_log=str(tmp_path / "gecko.log"),
        prefs={"browser.download.folderList": 2, "browser.download.dir": str(tmp_path)},
    )
    browser.start_session()
    yield browser
    browser.quit(in_app=False, clean=True)
    browser.cleanup()


@pytest.mark.slow
def test_an_equation_a_changed_figure_a_reload_and_the_download(firefox, tmp_path):
    def find(selector):
        return firefox.find_element(By.CSS_SELECTOR, selector)

    def shown():
        return float(find(f"span[data-figure={FIGURE}]").get_attribute("data-value"))

    firefox.set_window_rect(width=1440, height=900)
    firefox.navigate((plain_site() / "method.html").as_uri())
    above, below = (find(f"#quantity-u mfrac > :nth-child({n})").rect for n in (1, 2))
    assert above["height"] > 0 and above["y"] + above["height"] <= below["y"]

    field = find(f".pcdm-panel [data-input={PENALTY}]")
    if not field.is_displayed():
        find(".pcdm-panel > summary").click()
    field.clear()
    field.send_keys("-£20m")
    dataset = pcdm.load(readers_folder() / "ENWL.yml")
    expected = float(dataset.values["total_cost[Transmission Exit Charges]"]) - 20e6
    assert shown() == pytest.approx(expected)
    firefox.refresh()
    assert shown() == pytest.approx(expected)

    button = firefox.find_element(By.XPATH, "//button[contains(., 'Download the dataset')]")
    if not button.is_displayed():
        find(".pcdm-panel > summary").click()
    button.click()
    (path,) = Wait(firefox, 30).until(
        lambda _: [p for p in tmp_path.glob("*.json") if p.stat().st_size]
    )
    assert pcdm.load(path).values[PENALTY] == -20_000_000
