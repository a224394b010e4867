"""Controllers and plugins by name, file, module and entry point."""

import textwrap
from pathlib import Path

import pytest
from commands import twin_cli

import twin

SHORT = ("symmetric", "--set", "run.duration=30", "--json")
FUNCTION = """
import twin

@twin.hookimpl
def twin_routing_policy(network, state):
    print("thinking aloud")
    crowd = state.queued.sum(axis=0)[network.target]
    return network.normalize(1 / (1 + crowd))
"""
CLASS = """
from dataclasses import dataclass
import twin

@dataclass
class Mine:
    power: float = 1
    tags: tuple = ()

    @twin.hookimpl
    def twin_routing_policy(self, network):
        return network.normalize(network.flight_time ** -self.power)

    @twin.hookimpl
    def twin_metrics(self):
        return {"power": self.power, "tags": len(self.tags)}
"""
METRIC = """
import twin

@twin.hookimpl
def twin_metrics(metrics):
    return {"legs_per_trip": metrics["legs"] / metrics["trips"]}
"""


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(textwrap.dedent(text))
    return name


@pytest.fixture
def install(tmp_path, monkeypatch):
    def installer(group, name, module, text):
        write(f"site/{module}.py", text)
        info = f"site/{module}-1.dist-info"
        write(f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {module}\nVersion: 1\n")
        write(f"{info}/entry_points.txt", f"[twin.{group}]\n{name} = {module}\n")
        monkeypatch.syspath_prepend(tmp_path / "site")

    return installer


def test_a_file_is_a_controller_and_what_it_prints_stays_out_of_the_json():
    outcome = twin_cli("run", *SHORT, "-c", write("my policy.py", FUNCTION))
    assert outcome.json["legs"] > 0
    assert "thinking aloud" in outcome.err


@pytest.mark.parametrize("name", ["mine.py", "mine.py:Mine", "mine:Mine"])
def test_typed_options_reach_a_class_and_beat_the_scenarios(name):
    write("mine.py", CLASS)
    options = ("--set", "controllers.mine.power=5", "--set", "controllers.mine.tags=[1]")
    found = twin_cli("run", *SHORT, "-c", f"{name},tags=[1,2,3]", *options).json
    assert (found["power"], found["tags"]) == (5, 3)


def test_a_scenario_finds_its_controller_beside_itself(cases):
    write("project/mine.py", CLASS)
    scenario = write("project/three.toml", (cases / "three.toml").read_text())
    overrides = {"control.controller": "mine.py,power=2", "run.duration": 9, "run.warmup": 0}
    assert twin.run(scenario, overrides=overrides).power == 2


def test_spare_keywords_and_no_plugins_do_no_harm():
    plain, spare = write("a.py", FUNCTION), write("b.py", FUNCTION.replace("state)", "state, **_)"))
    short = {"overrides": {"run.duration": 30}}
    found = twin.run("symmetric", spare, plugins=None, **short)
    assert found.metrics == twin.run("symmetric", plain, **short).metrics


def test_a_files_globals_start_afresh_in_every_run():
    write("counter.py", FUNCTION + "\nruns = []\n@twin.hookimpl\ndef twin_metrics():\n"
          "    runs.append(1)\n    return {'runs': len(runs)}\n")  # fmt: skip
    assert [twin_cli("run", *SHORT, "-c", "counter.py").json["runs"] for _ in range(2)] == [1, 1]


@pytest.mark.parametrize(
    ("controller", "text", "advice"),
    [
        ("mean_feild", "", "Did you mean 'mean-field'?"),
        ("uniform,risk", "", "KEY=VALUE"),
        ("uniform,risk=1", "", "no option 'risk'"),
        ("mine", CLASS, "write mine.py"),
        ("absent.py", "", "absent.py: No such file"),
        ("absent:Thing", "", "No module named 'absent'"),
        ("mine.py:Mien", CLASS, "Did you mean 'Mine'?"),
        ("mine.py,pwoer=2", CLASS, "Did you mean 'power'?"),
        ("mine.py,power=2", FUNCTION, "takes no options"),
        ("mine.py", FUNCTION.replace("@twin.hookimpl", ""), "Put @twin.hookimpl above it"),
        ("mine.py", FUNCTION.replace("routing", "route"), "Did you mean 'twin_routing_policy'?"),
        ("mine.py", FUNCTION.replace(", state)", ", stat)"), "Did you mean 'state'?"),
        ("mine.py", FUNCTION.replace(", state)", ", state=None)"), "no default"),
        ("mine.py", CLASS.replace("self, network", "network"), "Make self its first argument"),
        ("mine.py", FUNCTION.replace("return", "yield"), "wrapper=True"),
        ("mine.py", METRIC, "--plugin"),
        ("mine.py", CLASS + METRIC, "outside it: twin_metrics"),
        ("mine.py", CLASS + FUNCTION, "it has twin_metrics in the class Mine"),
        ("mine.py", "def broken(:", 'mine.py", line 1'),
        ("mine.py", CLASS + CLASS.replace("Mine", "Yours"), "several classes"),
    ],
)
def test_a_controller_that_cannot_be_loaded_is_bad_input(controller, text, advice):
    write("mine.py", text)
    outcome = twin_cli("run", *SHORT, "-c", controller)
    assert (outcome.status, outcome.out) == (2, "")
    assert advice in outcome.err
    assert not list(Path().glob("*.h5"))


def test_options_for_a_misspelt_controller_are_not_ignored():
    with pytest.raises(twin.InputError, match="Did you mean 'mean-field'"):
        twin.run("symmetric", overrides={"controllers.mean_field.risk": 0.3})


def test_installed_plugins_join_every_run_unless_left_out(install):
    install("plugins", "ratio", "ratio_plugin", METRIC)
    assert twin_cli("run", *SHORT, "-c", "uniform").json["legs_per_trip"] > 1
    without = twin_cli("run", *SHORT, "-c", "uniform", "--plugin", "no:ratio").json
    assert "legs_per_trip" not in without


@pytest.mark.parametrize("group", ["controllers", "plugins"])
def test_a_broken_installed_plugin_is_named_and_stops_nothing(install, group):
    install(group, "rotten", f"rotten_{group}", "import something_missing")
    listed = twin_cli("list")
    assert listed.status == 0
    assert "rotten" in listed.err
    assert "uniform" in listed.out
    assert twin_cli("run", *SHORT, "-c", "uniform").status == 0


@pytest.mark.parametrize("answer", [{"legs": 1}, {"log": 1}, {"mine": "many"}, 3])
def test_a_metric_must_be_a_number_with_a_name_of_its_own(answer):
    def twin_metrics():
        return answer

    with pytest.raises(twin.RunError, match="twin_metrics"):
        twin.run("symmetric", "uniform", overrides={"run.duration": 21}, plugins=[twin_metrics])


@pytest.mark.parametrize("name", ["mine", "Mine"])
def test_options_may_stand_under_the_files_name_or_its_classs(name):
    options = ("--set", f"controllers.{name}.power=5")
    done = twin_cli("run", *SHORT, "-c", write("mine.py", CLASS), *options)
    assert done.json["power"] == 5 and "changes nothing" not in done.err


@pytest.mark.parametrize("key", ["mien.power", "mean-field.risk"])
def test_options_for_a_controller_that_is_not_run_say_so(key):
    flags = ("-c", write("mine.py", CLASS), "--set", f"controllers.{key}=0.5")
    err = twin_cli("run", *SHORT, *flags).err
    assert f"controllers.{key.split('.')[0]} changes nothing" in err and "controllers.mine" in err


def test_a_scenario_may_keep_options_for_several_installed_controllers():
    done = twin_cli("run", "bay-area", "-c", "uniform", "--set", "run.duration=130")
    assert (done.status, done.err) == (0, "")


def test_a_controller_that_only_holds_or_rebalances_is_routed_by_shortest_paths():
    write("open.py", "import twin\n@twin.hookimpl\ndef twin_landing_rates(): return None")

    def twin_rebalance():
        return None

    def objective(controller):
        return twin.run("heterogeneous", controller, overrides={"run.duration": 60}).objective

    assert objective("open.py") == objective(twin_rebalance) == objective("shortest-path")


def test_a_log_repeats_its_run():
    first = twin_cli("run", *SHORT, "-c", "greedy", "--seed", 7).json
    again = twin_cli("run", first["log"], "--json").json
    assert again["log"] != first["log"]
    assert again | {"log": "", "decision_time": 0} == first | {"log": "", "decision_time": 0}


def test_a_log_never_runs_the_code_that_it_names():
    write("mine.py", FUNCTION + "\nopen('touched', 'w').close()")
    write("extra.py", METRIC)
    first = twin_cli("run", *SHORT, "-c", "mine.py", "--plugin", "extra.py").json
    Path("touched").unlink()
    for command in ("run", "solve", "predict"):
        refused = twin_cli(command, first["log"])
        assert (refused.status, Path("touched").exists()) == (2, False)
        assert "pass it again with -c" in refused.err
    again = twin_cli("run", first["log"], "-c", "mine.py", "--json")
    assert again.json["legs"] == first["legs"]
    assert "extra.py" in again.err
