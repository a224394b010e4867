import shutil

import pytest

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--disable-gpu",
    "--disable-software-rasterizer",
]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("there is no chromium on the PATH")
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=chromium, args=QUIET)
        window = launched.new_context(offline=True)
        window.new_page()  # It keeps the window open: a new one takes longer than a report.
        yield window


@pytest.fixture
def visit(browser):
    """Opens a report. The test fails if the page logs an error or asks for anything else."""
    tabs, problems = [], []

    def open_page(path, width=1280):
        tab = browser.new_page()
        tab.set_viewport_size({"width": width, "height": 800})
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
