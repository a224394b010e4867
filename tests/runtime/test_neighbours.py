"""Each controller file gets the modules beside it, as they are on disk now."""

import sys
from pathlib import Path

import pytest

import twin
from twin.runtime.loading.neighbours import withdraw_neighbours

POLICY = """
import importlib, pickle, twin
{top}

@twin.hookimpl
def twin_routing_policy():
    return None

@twin.hookimpl
def twin_metrics():
    {inside}
    return {{"found": found}}
"""
IMPORTS = {
    "at the top": ("from helper import VALUE", "found = VALUE"),
    "in a hook": ("", "from helper import VALUE as found"),
    "through another": ("import middle", "found = middle.value()"),
    "a package": ("import pack.inner", "found = pack.inner.VALUE"),
    "a bare folder": ("from bare import deep", "found = deep.VALUE"),
    "importlib": ("", "found = importlib.import_module('helper').VALUE"),
    "pickle": ("import helper", "found = pickle.loads(pickle.dumps(helper.Net())).value"),
}


@pytest.fixture(autouse=True)
def _nothing_left_over():
    yield
    withdraw_neighbours()


def lay_out(folder, value, top="import helper", inside="found = helper.VALUE"):
    files = {
        "policy.py": POLICY.format(top=top, inside=inside),
        "helper.py": f"VALUE = {value}\nclass Net:\n    value = VALUE",
        "middle.py": "def value():\n    import helper\n    return helper.VALUE",
        "pack/__init__.py": f"BASE = {value}",
        "pack/inner.py": "from . import BASE as VALUE",
        "bare/deep.py": f"VALUE = {value}",
    }
    for name, text in files.items():
        Path(folder, name).parent.mkdir(exist_ok=True)
        Path(folder, name).write_text(text)
    return f"{folder}/policy.py"


def start(controller):
    brief = {"run.duration": 21}
    return twin.Simulation("symmetric", controller, overrides=brief, engine="compiled")


@pytest.mark.parametrize("way", IMPORTS)
def test_namesakes_stay_apart_and_an_edit_shows_at_once(way):
    places = [("v1", 1), ("v2", 2), ("v1", 3)]
    found = [start(lay_out(*place, *IMPORTS[way])).finish().found for place in places]
    assert found == [1, 2, 3]


# There, importlib called from a hook is Python's ordinary import, which reads a file once.
@pytest.mark.parametrize("way", [way for way in IMPORTS if way != "importlib"])
def test_an_edit_shows_in_a_folder_that_the_program_imports_from_too(way, monkeypatch):
    lay_out("own", 0)
    monkeypatch.syspath_prepend("own")
    found = [start(lay_out("own", value, *IMPORTS[way])).finish().found for value in (1, 2)]
    assert found == [1, 2]


@pytest.mark.parametrize("way", IMPORTS)
def test_so_do_those_in_a_folder_that_the_file_puts_on_the_path(way):
    top, inside = IMPORTS[way]
    path, found = list(sys.path), []
    for folder, value in [("v1", 1), ("v2", 2), ("v1", 3)]:
        add = f"import sys; sys.path.insert(0, {folder!r})\n"
        Path(lay_out(folder, value, add + top, inside)).rename("policy.py")
        found.append(start("policy.py").finish().found)
    assert found == [1, 2, 3] and sys.path == path


def test_a_folder_that_a_library_puts_on_the_path_stays_there(monkeypatch):
    Path("library").mkdir()
    Path("library/adds_a_folder.py").write_text("import sys; sys.path.append('its_own')")
    monkeypatch.syspath_prepend("library")
    start(lay_out("v1", 1, "import adds_a_folder, helper")).finish()
    del sys.modules["adds_a_folder"]
    assert sys.path[-1] == "its_own"


def test_two_simulations_under_way_keep_their_own():
    both = [start(lay_out(f"v{n}", n, *IMPORTS["in a hook"])) for n in (1, 2)]
    assert [each.finish().found for each in both] == [1, 2]


def test_the_programs_own_module_of_that_name_is_neither_used_nor_lost(monkeypatch):
    lay_out("own", 1)
    monkeypatch.syspath_prepend("own")
    monkeypatch.setitem(sys.modules, "helper", None)
    del sys.modules["helper"]
    import helper

    assert start(lay_out("other", 2)).finish().found == 2
    assert sys.modules["helper"] is helper


def test_a_file_without_its_helper_does_not_borrow_one():
    start(lay_out("v1", 1)).finish()
    lonely = lay_out("v2", 2)
    Path("v2/helper.py").unlink()
    with pytest.raises(twin.InputError, match="No module named 'helper'"):
        start(lonely)


def test_a_neighbour_does_not_displace_a_library():
    policy = lay_out("v1", 1, "import json, numpy", "found = numpy.sum(json.loads('[2, 3]'))")
    for name in ("json", "numpy"):
        Path(f"v1/{name}.py").write_text("raise SystemExit")
    assert start(policy).finish().found == 5


@pytest.mark.parametrize(
    "reading",
    [
        "importlib.resources.files(__name__).joinpath('weight.txt').read_text()",
        "pkgutil.get_data(__name__, 'weight.txt')",
    ],
)
def test_a_package_beside_it_reads_its_own_data(reading):
    Path("tuning").mkdir()
    Path("tuning/weight.txt").write_text("2.5")
    Path("tuning/__init__.py").write_text(
        f"import importlib.resources, pkgutil\nWEIGHT = {reading}"
    )
    Path("mine.py").write_text(
        POLICY.format(top="import tuning", inside="found = float(tuning.WEIGHT)")
    )
    assert (
        twin.run("symmetric", "mine.py", overrides={"run.duration": 5, "run.warmup": 0}).found
        == 2.5
    )


@pytest.mark.parametrize("parent", ["work-packages", "my-importlib-trials"])
def test_the_name_of_a_users_folder_does_not_make_it_a_library(parent):
    top = "import sys, os; sys.path.insert(0, os.path.dirname(__file__) + '/lib'); import settings"
    short = {"run.duration": 5, "run.warmup": 0}
    for value in (1, 2, 0):
        (folder := Path(parent, str(value), "lib")).mkdir(parents=True)
        (folder / "settings.py").write_text(f"VALUE = {value}")
        file = folder.parent / "control.py"
        file.write_text(POLICY.format(top=top, inside="found = 2 / settings.VALUE"))
        if value:
            assert twin.run("symmetric", file, overrides=short).found == 2 / value
    with pytest.raises(twin.RunError, match=r"control\.py\", line"):
        twin.run("symmetric", file, overrides=short)
