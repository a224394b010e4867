"""Every command and code sample in the README, the tutorial and the reference."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from commands import twin_cli
from pages import ROOT, follow, read
from typer.main import get_command

from twin.cli import application
from twin.model.metrics import METRICS, VERTIPORT_METRICS

PAGES = ["README.md", *(f"docs/{page.name}" for page in sorted((ROOT / "docs").glob("*.md")))]


def outside_twin(program, *arguments):
    """`make`, on the environment that the tests are running in."""
    if program == "pip":
        assert arguments == ("install", ".[all]")  # Which test_install.py runs.
        return ""
    ready = [f"BIN={Path(sys.executable).parent}", "-o", ".venv/with-core", "-o", ".venv/with-dev"]
    dry = ["--dry-run"] if arguments == ("test",) else []  # That is what is running now.
    command = [program, "-f", ROOT / "Makefile", *ready, *dry, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_the_readme_works():
    printed = follow("README.md", outside_twin)
    assert "Report: bay-area-day.html" in printed
    assert "pytest" in printed
    whole_day = twin_cli("compare", "bay-area-day", "hub-closed", "-c", "shortest-path").out
    assert re.search(r"[\d.]+ fewer in 100", whole_day)[0] in read("README.md")


def test_the_tutorial_works():
    follow("docs/tutorial.md")
    assert "43 vehicles" in Path("city-size.html").read_text(encoding="utf-8")
    assert "Repairs at Harbour" in Path("city-compare.html").read_text(encoding="utf-8")
    assert list(Path("tables").glob("*.csv"))


def test_the_page_on_forecasts_works():
    follow("docs/forecasts.md")
    assert "Each action beside doing nothing" in Path("now-forecast.html").read_text("utf-8")


def test_the_page_on_limits_works():
    follow("docs/limits.md")


def test_the_reference_works_and_names_every_command_and_flag():
    follow("docs/reference.md")
    reference = "".join(map(read, PAGES))
    for name, command in get_command(application()).commands.items():
        assert f"twin {name}" in reference
        for flag in (flag for parameter in command.params for flag in parameter.opts):
            assert not flag.startswith("-") or flag in reference


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", read(page)):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(path), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_model_page_names_every_metric():
    page = read("docs/model.md")
    assert [name for name in METRICS | VERTIPORT_METRICS if f"`{name}`" not in page] == []
