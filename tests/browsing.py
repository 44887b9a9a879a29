"""Real Chromium for tests: one browser for the session, and tabs that fail a test on any error."""

import os
import re
import shutil
import tempfile
from functools import cache

import pytest

from tests.processes import started

_WAIT_MS = 30_000
_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = (
    "--headless --no-sandbox --disable-gpu --disable-dev-shm-usage --no-first-run --no-proxy-server "
    "--no-startup-window --disable-background-networking --disable-component-update --disable-sync "
    "--disable-extensions --disable-default-apps --disable-background-timer-throttling "
    "--disable-renderer-backgrounding --disable-backgrounding-occluded-windows --hide-scrollbars "
    "--disable-back-forward-cache --password-store=basic --remote-debugging-port=0 "
    # Each window would otherwise render its own address bar, which takes as long as the page under test.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,"
    "WebUIReloadButton,PreloadTopChromeWebUI,SpareRendererForSitePerProcess,OptimizationHints,MediaRouter"
)


def expect(*subject):
    """Playwright's, imported late so that other tests do not wait for it."""
    from playwright import sync_api

    sync_api.expect.set_options(timeout=_WAIT_MS)
    return sync_api.expect(*subject)


@pytest.fixture(scope="session")
def chromium_address():
    """Chromium itself outlives each Playwright, whose event loop would be in the way of async tests."""
    if not (program := os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        flags = (*_FLAGS.split(), f"--user-data-dir={folder}/profile")
        with started(*flags, cwd=folder, command=[program]) as running:
            yield running.says(r"DevTools listening on (ws://\S+)\n")[1]


@pytest.fixture(scope="module")
def chromium(chromium_address):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.connect_over_cdp(chromium_address)


class Tabs:
    """One person's browser, unless a tab is opened `apart`."""

    def __init__(self, chromium):
        self._chromium = chromium
        self._allowed = []
        self.contexts = []
        self.errors = []
        self.heard = []
        """Every WebSocket message that any tab was sent."""

    def open(self, url, width=1280, charts=False, apart=False):
        """Without `charts`, none ever comes into view, which spares a second of parsing Plotly."""
        if apart or not self.contexts:
            self.contexts.append(self._chromium.new_context(reduced_motion="reduce"))
        page = self.contexts[-1 if apart else 0].new_page()
        page.set_default_timeout(_WAIT_MS)
        page.set_viewport_size({"width": width, "height": 844})
        page.on("console", lambda line: line.type == "error" and self._note(line.text, line.location["url"]))
        page.on("pageerror", lambda error: self._note(error.message, error.stack))
        page.on("websocket", lambda line: line.on("framereceived", lambda text: self.heard.append(text)))
        if not charts:
            page.add_init_script("window.IntersectionObserver = class { observe() {} }")
        page.goto(url)
        return page

    def allow(self, pattern):
        """Chromium logs every refused request and failed connection as an error."""
        self._allowed.append(pattern)

    def _note(self, text, place):
        self.errors.append(f"{text} ({place})")

    def unexpected_errors(self):
        return [error for error in self.errors if not any(re.search(each, error) for each in self._allowed)]


@pytest.fixture
def tabs(chromium):
    opened = Tabs(chromium)
    yield opened
    errors = opened.unexpected_errors()
    for context in opened.contexts:
        context.close()
    assert not errors, errors


@pytest.fixture
def trusting_tabs(tabs, chromium):
    """Tabs that accept a test's own certificate."""
    tabs.contexts.append(chromium.new_context(ignore_https_errors=True, reduced_motion="reduce"))
    return tabs


@cache
def _axe():
    from axe_playwright_python.sync_playwright import Axe

    return Axe()


def assert_accessible(page):
    faults = [
        (fault["id"], [(node["html"], node["failureSummary"]) for node in fault["nodes"]])
        for fault in _axe().run(page).response["violations"]
        if fault["impact"] in ("serious", "critical")
    ]
    assert not faults, faults


def assert_fits(page):
    spare = page.evaluate("document.documentElement.clientWidth - document.documentElement.scrollWidth")
    assert spare >= 0, f"the page scrolls sideways by {-spare} pixels"


def confirm(page):
    page.get_by_role("button", name="Confirm bid").click()
