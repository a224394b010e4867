import shutil

import pytest

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("there is no chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def visit(browser):
    """Opens a report. The test fails if the page logs an error or asks for anything else."""
    tabs, problems = [], []

    def open_page(path, width=1280):
        tab = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
        tabs.append(tab)
        tab.on("console", lambda said: said.type == "error" and problems.append(said.text))
        tab.on("pageerror", problems.append)
        tab.on("request", lambda asked: is_own(asked.url, path) or problems.append(asked.url))
        tab.goto(path.resolve().as_uri())
        tab.wait_for_selector("body[data-drawn]", timeout=120_000)
        return tab

    yield open_page
    for tab in tabs:
        tab.close()
    assert not problems


def is_own(url, path):
    return url == path.resolve().as_uri() or url.startswith(("data:", "blob:"))
