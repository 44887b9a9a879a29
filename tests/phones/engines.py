"""WebKit, Firefox and Chromium at a phone's size, each with the methods that a `Student` needs."""

import base64
import shutil
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urljoin

import pytest

from tests.phones.student import HEIGHT, WIDTH
from tests.processes import eventually, free_port, is_listening, started

_OPEN_AND_LISTEN = """
    const page = open(arguments[0]);
    const errors = (page.errors = []);
    page.addEventListener("error", (event) => errors.push(event.message ?? event.target.outerHTML), true);
    page.addEventListener("unhandledrejection", (event) => errors.push(String(event.reason)));
    page.console.error = (error) => errors.push(`${error} ${error.stack}`);
"""
_LOGGED_ERRORS = """
    const storage = Cc["@mozilla.org/consoleAPI-storage;1"].getService(Ci.nsIConsoleAPIStorage);
    return storage.getEvents(window.windowGlobalChild.innerWindowId)
      .filter((line) => line.level === "error")
      .map((line) => `${line.arguments[0]} (${line.filename})`);
"""
_PREFERENCES = {
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "ui.useOverlayScrollbars": 1,
}


def _program(*names):
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.fail(f"{names[0]} is not installed: `make browsers` installs it from Debian")
    return str(program)


class Chromium:
    """A tab of the `tabs` fixture, which fails the test on any error."""

    def __init__(self, tabs):
        self.page = tabs.open("about:blank", charts=True)
        self.page.set_viewport_size({"width": WIDTH, "height": HEIGHT})

    def open(self, url):
        self.page.goto(url)

    def run(self, script):
        return self.page.evaluate(script)

    def find(self, xpath):
        return self.page.locator(f"xpath={xpath}").filter(visible=True).all()

    def tap(self, element):
        element.click()

    def type(self, element, text):
        element.fill(text)

    def screenshot(self):
        return self.page.screenshot()


class _WebDriven:
    """What Selenium and Marionette have in common."""

    def __init__(self, driver, stale):
        self.driver, self._stale = driver, stale

    def run(self, script):
        return self.driver.execute_script(f"return {script}")

    def find(self, xpath):
        with suppress(self._stale):
            return [each for each in self.driver.find_elements("xpath", xpath) if each.is_displayed()]
        return []

    def tap(self, element):
        # WebDriver itself scrolls only as far as the edge, where a pinned bar may lie over the element.
        self._call(element, "scrollIntoView({block: 'center'})")
        element.click()

    def type(self, element, text):
        self.tap(element)
        self._call(element, "select()")
        element.send_keys(text)


class WebKit(_WebDriven):
    def _call(self, element, method):
        self.driver.execute_script(f"arguments[0].{method}", element)

    def open(self, url):
        # The driver reports no errors, and runs no script before a page's own. But a new window keeps the
        # listeners that an opener of the same origin adds. It also has no toolbar to keep it wide.
        self.driver.get(urljoin(url, "."))
        opener = self.driver.current_window_handle
        self.driver.execute_script(_OPEN_AND_LISTEN, url)
        self.driver.switch_to.window(eventually(lambda: set(self.driver.window_handles) - {opener}).pop())
        self.driver.set_window_size(WIDTH, HEIGHT)

    def screenshot(self):
        return self.driver.get_screenshot_as_png()

    def errors(self):
        return self.run("window.errors")


@contextmanager
def _display(folder):
    with started("-displayfd", 2, "-nolisten", "tcp", cwd=folder, command=[_program("Xvfb")]) as xvfb:
        try:
            yield ":" + xvfb.says(r"(?m)^(\d+)\n")[1]
        finally:
            xvfb.process.terminate()  # killed, it would leave its socket behind
            xvfb.process.wait()


@contextmanager
def webkit(folder):
    """Debian's MiniBrowser, which makes no requests of its own."""
    from selenium import webdriver
    from selenium.common import StaleElementReferenceException
    from selenium.webdriver.remote.client_config import ClientConfig
    from selenium.webdriver.remote.remote_connection import RemoteConnection

    port = free_port()
    command = [_program("WebKitWebDriver"), f"--port={port}"]
    direct = ClientConfig(f"http://127.0.0.1:{port}", proxy=webdriver.Proxy({"proxyType": "direct"}))
    options = webdriver.WebKitGTKOptions()
    options.binary_location = _program("MiniBrowser", *Path("/usr/lib").glob("*/webkit2gtk-4.*/MiniBrowser"))
    options.add_argument("--automation")
    options.add_argument("--javascript-can-open-windows-automatically=true")
    homes = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "TMPDIR"), str(folder))
    with (
        _display(folder) as display,
        started(cwd=folder, command=command, DISPLAY=display, GDK_BACKEND="x11", **homes),
    ):
        eventually(lambda: is_listening(port))
        with webdriver.Remote(RemoteConnection(client_config=direct), options=options) as driver:
            yield WebKit(driver, StaleElementReferenceException)


class Firefox(_WebDriven):
    def _call(self, element, method):
        self.driver.execute_script(f"arguments[0].{method}", [element])

    def open(self, url):
        self.driver.navigate(url)

    def screenshot(self):
        return base64.b64decode(self.driver.screenshot(full=False))

    def errors(self):
        logged = self.driver.execute_script(_LOGGED_ERRORS, sandbox="system")
        with self.driver.using_context("chrome"):
            return logged + self.driver.execute_script("""
                return Services.console.getMessageArray()
                  .filter((line) => line instanceof Ci.nsIScriptError && line.flags === line.errorFlag)
                  .filter((line) => line.sourceName.startsWith("http"))  // not Firefox's own
                  .map((line) => line.message);
            """)


@contextmanager
def firefox(folder):
    """Marionette's profile turns off updates and telemetry, and here no name is looked up at all."""
    from marionette_driver.errors import StaleElementException
    from marionette_driver.marionette import Marionette

    driver = Marionette(
        bin=_program("firefox-esr"),
        app="fxdesktop",
        port=free_port(),
        headless=True,
        workspace=str(folder),
        gecko_log=str(folder / "firefox.log"),
        prefs=_PREFERENCES,
    )
    try:
        driver.start_session()
        driver.set_window_rect(width=2 * WIDTH, height=2 * HEIGHT)
        with driver.using_context("chrome"):  # no window may be as narrow as a phone, but the page in it may
            size = f"max-width: {WIDTH}px; max-height: {HEIGHT}px"
            driver.execute_script("gBrowser.selectedBrowser.style = arguments[0]", [size])
        yield Firefox(driver, StaleElementException)
    finally:
        driver.cleanup()
