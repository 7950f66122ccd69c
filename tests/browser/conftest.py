"""Real Chromium. Every test also fails on a console error, or on a request that leaves the service."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.console import Console
from tests.support.programs import require_program

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
]
_PATIENCE_MS = 90_000  # It only bounds a failure.


# Not for the session: Playwright keeps an event loop running, in which other tests could not start theirs.
@pytest.fixture(scope="package")
def tab():
    """One for all tests, since opening a tab costs more than most of them do."""
    chromium = require_program("chromium", "chromium-browser", "google-chrome")
    expect.set_options(timeout=_PATIENCE_MS)
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium, args=_QUIET) as browser,
    ):
        page = browser.new_page()
        page.set_default_timeout(_PATIENCE_MS)
        yield Console(page)


@pytest.fixture
def console(tab, service):
    tab.begin(service.url)
    yield tab
    assert tab.errors() == []
    assert tab.outside_requests() == []
