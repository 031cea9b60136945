import pytest
from playwright.sync_api import sync_playwright

from tests.support import program


@pytest.fixture
def browser():
    chromium = program("chromium", "chromium-browser")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """With no network. A script's error or a failed request fails the test."""
    page, faults = browser.new_page(viewport={"width": 1440, "height": 900}, offline=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("requestfailed", lambda request: faults.append(request.url))
    yield page
    assert faults == []
