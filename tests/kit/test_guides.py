"""Runs the code of the two guides, from top to bottom, as a reader would."""

import inspect
import re
import shlex
from pathlib import Path

import pytest
from commands import twin_cli

import twin
from twin import hooks

DOCS = Path(__file__).parents[2] / "docs"


def read(page):
    return (DOCS / page).read_text(encoding="utf-8")


def follow(page):
    """Save each block that begins with a file's name and run the others. Gives what was printed."""
    printed = []
    for language, code in re.findall(r"^```(python|sh)\n(.*?)^```", read(page), re.S | re.M):
        if file := re.match(r"# (\w+\.py)\n", code):
            Path(file[1]).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, {})
        else:
            for line in code.splitlines():
                outcome = twin_cli(*shlex.split(line)[1:])
                assert outcome.status == 0, f"{line}\n{outcome.out}{outcome.err}"
                printed.append(outcome.out)
    return "".join(printed)


def test_the_guide_to_controllers_works():
    assert "mine.py passed" in follow("controllers.md")
    assert twin.check("leaning.py").findings == twin.check("wary.py").findings == ()


def test_the_guide_to_controllers_fits_on_two_screens():
    assert len(read("controllers.md").splitlines()) <= 100


def test_the_reference_for_plugins_works():
    pytest.importorskip("gymnasium")
    printed = follow("plugins.md")
    assert "share_without_queue" in printed and "energy_kwh" in printed


@pytest.mark.parametrize("hook", [name for name in vars(hooks) if name.startswith("twin_")])
def test_every_hook_is_documented_with_its_arguments(hook):
    arguments = ", ".join(inspect.signature(getattr(hooks, hook)).parameters)
    assert f"`{hook}({arguments})`" in read("plugins.md")
