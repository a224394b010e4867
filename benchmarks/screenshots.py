"""Redraw docs/report.png, the README's picture. Needs playwright and `chromium` on the PATH."""

import io
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import twin

PICTURE = Path(__file__).parent.parent / "docs" / "report.png"
WIDTH = 1200
SCALE = 1.5
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


def photograph(page: Path, chromium: str) -> bytes:
    """The page from its top to the end of the map's card."""
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=QUIET)
        tab = browser.new_page(viewport={"width": WIDTH, "height": 800}, device_scale_factor=SCALE)
        tab.goto(page.as_uri())
        tab.wait_for_selector("body[data-drawn]")
        bottom = tab.locator("#player").evaluate("(card) => card.getBoundingClientRect().bottom")
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": bottom + 15}
        return tab.screenshot(clip=clip, full_page=True)


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("There is no chromium on the PATH.")
    with tempfile.TemporaryDirectory() as folder:
        page = twin.report(twin.run("bay-area-day", out=Path(folder) / "day.h5"))
        picture = Image.open(io.BytesIO(photograph(page, chromium)))
    picture.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=2).save(
        PICTURE, optimize=True
    )
    print(f"{PICTURE}: {PICTURE.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
