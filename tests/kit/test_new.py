import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from commands import twin_cli

import twin


@pytest.mark.parametrize("template", ["routing", "rebalancing", "holding", "pooling"])
def test_each_controller_passes_its_checks_without_a_warning(template):
    (path,) = twin.new("controller", "mine", template=template).files
    assert path == Path("mine.py")
    assert twin.check(path).findings == ()


def test_the_rebalancing_controller_is_nearest_and_gains_by_looking_ahead(cases):
    twin.new("controller", "mine", template="rebalancing")
    nearest, blind, ahead = (
        twin.run(cases / "commute-10.toml", controller, overrides={"run.duration": 720})
        for controller in ("shortest-path", "mine.py,ahead=0", "mine.py")
    )
    assert blind.metrics == nearest.metrics
    assert ahead.mean_passenger_wait < nearest.mean_passenger_wait
    assert ahead.served_share > nearest.served_share


def test_the_holding_controller_moves_the_queue_to_the_ground(cases):
    twin.new("controller", "mine", template="holding")
    free, held = (
        twin.run(cases / "commute-10.toml", controller, overrides={"run.duration": 720})
        for controller in ("shortest-path", "mine.py")
    )
    assert held.mean_queue < free.mean_queue / 2 and held.mean_held > 0
    assert held.served_share > free.served_share - 0.03


def test_the_pooling_controller_shortens_the_wait_while_vehicles_are_to_spare():
    twin.new("controller", "mine", template="pooling")
    full, never, early = (
        twin.run("bay-area-day", controller, overrides={"run.duration": 360})
        for controller in ("shortest-path", "mine.py,keep=99", "mine.py")
    )
    assert never.metrics == full.metrics
    assert early.mean_passenger_wait < full.mean_passenger_wait


def test_without_caution_the_controller_is_shortest_path(cases):
    twin.new("controller", "mine")
    short = {"run.duration": 400, "run.warmup": 0}
    careless, shortest, careful = (
        twin.run(cases / "metro-20.toml", controller, overrides=short).metrics
        for controller in ("mine.py,caution=0", "shortest-path", "mine.py")
    )
    assert careless == shortest
    assert careful["mean_queue"] < shortest["mean_queue"]


def test_the_scenario_runs_and_so_do_its_commented_events():
    (path,) = twin.new("scenario", "São Paulo").files
    result = twin.run(path)
    assert result.run.scenario.name == "São Paulo"
    assert result.trips > 0 and result.warnings == ()
    text, mark, events = path.read_text(encoding="utf-8").partition("# [[events]]")
    path.write_text(text + re.sub("(?m)^#", "", mark + events), encoding="utf-8")
    assert len(twin.load(path).events) == 2


def test_the_package_names_its_class_and_passes_its_own_tests():
    twin.new("controller", "my-policy", package=True)
    project = tomllib.loads(Path("my-policy/pyproject.toml").read_text())["project"]
    assert project["entry-points"]["twin.controllers"] == {"my-policy": "my_policy:MyPolicy"}
    tests = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"],
        cwd="my-policy",
        env=os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
    )
    assert "2 passed" in tests.stdout, tests.stdout


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("My-Policy", "my_policy.py"),
        ("mine.py", "mine.py"),
        ("class", "my_class.py"),
        ("none", "none.py"),
        ("2hop", "my_2hop.py"),
        ("random", "my_random.py"),
        ("numpy", "my_numpy.py"),
        ("twin", "my_twin.py"),
    ],
)
def test_awkward_names_give_a_file_that_runs_and_hides_no_module(name, file):
    assert twin.new("controller", name).files == (Path(file),)
    assert twin.run("symmetric", file, overrides={"run.duration": 21}).legs > 0


@pytest.mark.parametrize(
    ("kind", "package", "existing"),
    [
        ("controller", False, "mine.py"),
        ("controller", True, "mine"),
        ("scenario", False, "mine.toml"),
    ],
)
def test_nothing_is_overwritten(kind, package, existing):
    Path(existing).write_text("a week's work")
    with pytest.raises(twin.InputError, match=f"{existing} exists"):
        twin.new(kind, "mine", package=package)
    assert [path.read_text() for path in Path().iterdir()] == ["a week's work"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["controler", "mine"], "Did you mean 'controller'?"),
        (["controller", "greedy"], "installed already"),
        (["controller", "../mine"], "--folder"),
        (["controller", ""], "cannot name a controller"),
        (["scenario", 'a"b'], "cannot name a scenario"),
        (["scenario", "mine", "--package"], "only a controller"),
        (["holding", "mine"], "controller NAME --template holding"),
        (["scenario", "mine", "--template", "holding"], "only a controller"),
        (["controller", "mine", "--template", "rebalance"], "Did you mean 'rebalancing'?"),
    ],
)
def test_bad_requests_write_nothing(arguments, message):
    outcome = twin_cli("new", *arguments)
    assert outcome.status == 2 and message in outcome.err
    assert not list(Path().iterdir())


def test_a_folder_that_is_a_file_is_named():
    Path("notes").touch()
    with pytest.raises(twin.InputError, match="cannot be written"):
        twin.new("scenario", "mine", folder="notes")


def test_the_command_names_a_next_step_that_works():
    created = twin_cli("new", "controller", "mine", "--folder", "ideas", "--json").json
    assert created["files"] == [str(Path("ideas/mine.py"))]
    assert twin_cli(*created["next_steps"][0].split()[1:]).status == 0
