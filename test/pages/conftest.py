"""Real Chromium and Firefox, at a laptop's size, on pages that are opened from the disk."""

import shutil

import pytest
from downloads import FIREFOX_FOLDERS

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = ["--disable-gpu", "--disable-quic", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"]
FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
OFFLINE = {"network.dns.disabled": True, "network.proxy.type": 0, "network.trr.mode": 5}  # no name resolves
LAPTOP = {"width": 1366, "height": 768}
PATIENCE = 60_000  # milliseconds after which a step counts as hung


@pytest.fixture(scope="module")
def playwright():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as started:
        yield started


@pytest.fixture(scope="module")
def chromium(playwright):
    if CHROMIUM is None:
        pytest.skip("needs chromium on the PATH")
    with playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS) as browser:
        yield browser


@pytest.fixture(scope="module")
def firefox(playwright, tmp_path_factory):
    """The channel speaks WebDriver BiDi to a stock Firefox, which needs no driver. It makes no double clicks."""
    if FIREFOX is None:
        pytest.skip("needs firefox-esr or firefox on the PATH")
    folder = tmp_path_factory.mktemp("downloads")
    options = {"executable_path": FIREFOX, "firefox_user_prefs": OFFLINE, "downloads_path": folder}
    with playwright.firefox.launch(channel="moz-firefox", **options) as browser:
        FIREFOX_FOLDERS[browser] = folder
        yield browser


@pytest.fixture
def browser(request):
    """Chromium, unless the test has `@pytest.mark.parametrize("browser", ["chromium", "firefox"], indirect=True)`."""
    return request.getfixturevalue(getattr(request, "param", "chromium"))


@pytest.fixture
def open_page(browser):
    """Opens a file in a new tab of one profile. The test fails if a page has an error or asks for anything else."""
    profile, faults = browser.new_context(viewport=LAPTOP), []
    profile.set_default_timeout(PATIENCE)

    def opened(path):
        page, own = profile.new_page(), (path.as_uri(), "data:", "blob:")
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield opened
    profile.close()
    assert not faults


@pytest.fixture
def review(open_page, tmp_path, monkeypatch):
    """Makes the review page of an input and opens it. The current folder is the test's own."""
    from review_user import Reviewer, make_page

    monkeypatch.chdir(tmp_path)
    return lambda *arguments, **options: Reviewer(open_page(make_page(*arguments, **options)))


@pytest.fixture
def start(open_page, tmp_path):
    """Makes the calibration page of some inputs and opens it."""
    from calibrate_user import starter

    return starter(open_page, tmp_path)


@pytest.fixture
def south(tmp_path):
    from calibrate_user import write_image

    return write_image(tmp_path / "south.png")
