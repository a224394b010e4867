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
def tab():
    """One for all the pages, since a new one takes longer than most do to draw."""
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not (chromium := shutil.which("chromium-headless-shell") or shutil.which("chromium")):
        pytest.skip("there is no chromium on the PATH")
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=chromium, args=QUIET)
        yield launched.new_context(offline=True).new_page()


@pytest.fixture
def visit(tab):
    """Opens a report. The test fails if the page logs an error or asks for anything else."""
    paths, problems = [], []
    listeners = {
        "console": lambda said: said.type == "error" and problems.append(said.text),
        "pageerror": lambda error: problems.append(error),
        "request": lambda asked: is_own(asked.url, paths[-1]) or problems.append(asked.url),
    }

    def open_page(path, width=1280):
        tab.goto("about:blank")
        paths.append(path)
        tab.set_viewport_size({"width": width, "height": 800})
        tab.goto(path.resolve().as_uri())
        tab.wait_for_selector("body[data-drawn]")
        return tab

    tab.set_default_timeout(120_000)  # For a busy machine.
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield open_page
    tab.goto("about:blank")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not problems


def is_own(url, path):
    return url == path.resolve().as_uri() or url.startswith(("data:", "blob:"))
