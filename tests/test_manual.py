"""Every command and code sample in the README, the tutorial, the guides and the model's pages."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from commands import twin_cli
from pages import ROOT, follow, read, save_files
from typer.main import get_command

from twin.cli import application
from twin.model.metrics import METRICS, VERTIPORT_METRICS

PAGES = [
    "README.md",
    *sorted(page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md")),
]
# Each guide, and those whose files it tells its reader to use beside the tutorial's.
GUIDES = {
    "fleet-size": [],
    "chargers": [],
    "costs": ["chargers"],
    "next-two-hours": ["chargers"],
    "closure": [],
    "new-site": [],
    "my-controller": [],
}


pytestmark = pytest.mark.usefixtures("compiled_studies")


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
    assert "The network" in Path("city.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("guide", GUIDES)
def test_a_guide_works(guide):
    save_files("docs/tutorial.md", *(f"docs/guides/{name}.md" for name in GUIDES[guide]))
    assert follow(f"docs/guides/{guide}.md")


def test_every_guide_is_run_and_every_page_can_be_found():
    assert {page.stem for page in ROOT.glob("docs/guides/*.md")} == set(GUIDES)
    assert [page for page in PAGES[1:] if f"({page}" not in read("README.md")] == []


def pages_to_run():
    """Those with an example that no other test follows."""
    tests = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    others = (page for page in PAGES if "guides" not in page and f'follow("{page}"' not in tests)
    return [page for page in others if re.search("^```(sh|console|python)", read(page), re.M)]


@pytest.mark.parametrize("page", pages_to_run())
def test_a_page_works(page):
    follow(page)


def test_the_reference_works_and_names_every_command_and_flag():
    follow("docs/reference/commands.md")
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


def test_the_tables_of_metrics_are_those_that_make_docs_writes():
    up_to_date = runpy.run_path(str(ROOT / "docs" / "generate.py"))["up_to_date"]
    page = read("docs/reference/metrics.md")
    assert up_to_date(page) == page == up_to_date(page.replace("`legs`", "`arms`"))
    for name, metric in (METRICS | VERTIPORT_METRICS).items():
        assert metric.meaning and f"`{name}`" in page
