import os
import shutil

import pytest

from pocketsoc.sandbox.parts.page import HEADERS
from shared.http.response import Response
from tests.pocketsoc.web.drivers import JavaScriptDriver, PythonDriver
from tests.pocketsoc.web.wire import Wire

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
NO_TRAFFIC_OF_ITS_OWN = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
SPARE_PROCESSES = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess,BackForwardCache,RenderDocument"
)
FRUGAL = ["--disable-gpu", "--disable-software-rasterizer", f"--disable-features={SPARE_PROCESSES}"]
BARE_PAGE = (
    b'<!doctype html><html lang="en"><link rel="icon" href="/web/page/icon.svg"><main></main><textarea></textarea>'
)


@pytest.fixture(scope="package")
def _browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("the browser tests need `chromium` on PATH (on Debian: apt-get install chromium)")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*FRUGAL, *NO_TRAFFIC_OF_ITS_OWN])
        yield browser
        browser.close()


@pytest.fixture(scope="package")
def _tab(_browser):
    """One for all the tests, since a new one costs a process."""
    page = _browser.new_page(viewport={"width": 1280, "height": 800})
    page.set_default_timeout(60_000)
    return page


@pytest.fixture
def tab(_tab, box):
    """A bare page under the sandbox's policy. A script error or a breach of the policy fails the test."""
    faults = []

    def logged(message):
        if message.type == "error" and not message.text.startswith("Failed to load resource: the server responded"):
            faults.append(message.text)

    def thrown(error):
        faults.append(error.message)

    box.door.controls["GET /bare"] = lambda _: Response(200, BARE_PAGE, "text/html; charset=utf-8", HEADERS)
    if _tab.url != f"{box.url}/bare":
        _tab.goto(f"{box.url}/bare")
    _tab.evaluate("sessionStorage.clear()")
    _tab.on("console", logged)
    _tab.on("pageerror", thrown)
    yield _tab
    _tab.remove_listener("console", logged)
    _tab.remove_listener("pageerror", thrown)
    assert faults == []


@pytest.fixture
def wire(box, monkeypatch):
    return Wire(box, monkeypatch)


@pytest.fixture(params=["python", "javascript"])
def new_client(request, box):
    if request.param == "python":
        return lambda **options: PythonDriver(box, **options)
    tab = request.getfixturevalue("tab")
    return lambda **options: JavaScriptDriver(box, tab, **options)


@pytest.fixture
def client(new_client):
    return new_client(max_wait_seconds=0.01)
