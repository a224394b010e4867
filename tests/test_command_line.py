"""`twin run` and `twin list` as a person and a script see them."""

import json
from pathlib import Path

import pytest
from commands import twin_cli

import twin

METRICS = (
    "objective violations wait_probability mean_queue max_queue mean_wait legs trips "
    "mean_trip_time diversions cancelled_trips"
)


def test_json_is_what_python_returns():
    printed = twin_cli("run", "storm", "-c", "uniform", "--seed", 4, "--json").json
    returned = twin.run("storm", "uniform", seed=4).to_dict()
    assert printed["diversions"] > 0
    for key in [*METRICS.split(), "vertiports"]:
        assert printed[key] == returned[key]
    assert Path(printed["log"]).is_file()


@pytest.mark.parametrize("name", twin.list().scenarios)
def test_every_bundled_scenario_runs_and_its_summary_fits_a_terminal(name):
    outcome = twin_cli("run", name, "--set", "run.duration=200")
    assert outcome.status == 0
    assert "Mean queue" in outcome.out
    assert max(map(len, outcome.out.splitlines())) <= 80


def test_routing_matters_in_the_bay_area():
    blind, planned = (twin.run("bay-area", name) for name in ("shortest-path", "mean-field"))
    assert planned.mean_queue < blind.mean_queue / 2
    assert not planned.warnings


def test_names_stay_text_and_cannot_choose_where_the_log_goes():
    Path("odd.toml").write_text(
        'name = "../[bold]x"\n[fleet]\nsize = 4\n[network]\npads = 1\nservice_time = 1\n'
        f"flight_time = 1\nvertiports = {json.dumps(['[/red]', ':smile:'])}"
    )
    outcome = twin_cli("run", "odd.toml", "-c", "uniform")
    assert all(text in outcome.out for text in ("../[bold]x", "[/red]", ":smile:"))
    assert [path.name for path in Path().glob("*.h5")] == ["bold-x.h5"]


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (["--set", "fleet.size"], "KEY=VALUE"),
        (["--set", "fleet.sise=3"], "Did you mean"),
        (["--set", "run.warmup=200"], "warmup"),
        (["--seed", "-1"], "whole number"),
        (["--engine", "compield"], "Did you mean 'compiled'?"),
        (["--out", "."], "folder"),
    ],
)
def test_bad_input_is_status_2_without_a_traceback(flags, advice):
    outcome = twin_cli("run", "symmetric", "--json", *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert advice in outcome.err
    assert "Traceback" not in outcome.err


def test_a_failing_controller_is_status_1_and_leaves_a_log_that_opens():
    Path("frail.py").write_text(
        "import twin\n@twin.hookimpl\ndef twin_routing_policy(state):\n    1 / (35 - state.time)"
    )
    outcome = twin_cli("run", "symmetric", "-c", "frail.py")
    assert outcome.status == 1
    for part in ("minute 35", 'frail.py", line 4', "ZeroDivisionError", "symmetric.partial.h5"):
        assert part in outcome.err
    assert twin_cli("export", "symmetric.partial.h5", "--out", "tables").status == 0


def test_list_shows_the_built_in_controllers():
    built_in = {"mean-field", "mean-field-feedback", "uniform", "greedy", "shortest-path"}
    outcome = twin_cli("list", "--json")
    assert built_in <= outcome.json["controllers"].keys()
    assert not outcome.err


def test_a_warning_that_explains_a_refusal_is_shown_with_it():
    Path("links.csv").write_text("from,to,flight_time_ms\nA,B,600000\nB,A,600000\n")
    Path("town.toml").write_text('[network]\nlinks = "links.csv"\n[fleet]\nsize = 2\n')
    outcome = twin_cli("run", "town.toml")
    assert outcome.status == 2
    assert outcome.err.startswith("Warning: ") and "flight_time_ms" in outcome.err
