import io
import re
from contextlib import redirect_stdout
from pathlib import Path

import pytest
from commands import twin_cli
from studies.samples import FRAGILE, LATE_LEGS, SHORT, THREE, write

from twin.cli.streams import plain_streams
from twin.studies import Estimate
from twin.studies.wording import figure

QUICK = ["--jobs=1", "--runs=6", *(f"--set={key}={value}" for key, value in SHORT.items())]
PAIR = ["-c", "uniform", "-c", "shortest-path"]


@pytest.fixture(autouse=True)
def _narrow_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def rows(text, label):
    return [line for line in text.splitlines() if line.startswith(label)]


def test_the_table_shows_the_numbers_of_the_json_and_says_which_differ():
    figures = twin_cli("compare", THREE, *PAIR, *QUICK, "--json").json
    done = twin_cli("compare", THREE, *PAIR, *QUICK)
    assert done.status == 0 and figures["log"] == "three-compare.h5"
    means, change = rows(done.out, "Objective")
    intervals = [each["objective"] for each in figures["controllers"].values()]
    intervals.append(figures["differences"]["shortest-path"]["objective"])
    shown = re.findall(r"(\S+) ± (\S+)", f"{means} {change}")
    for (mean, margin), interval in zip(shown, intervals, strict=True):
        assert float(mean) == pytest.approx(interval["mean"], abs=0.05)
        assert float(margin) == pytest.approx(interval["high"] - interval["mean"], abs=0.05)
    assert "min per leg" in means and "better" in change
    assert "Time per decision" in " ".join(done.out.split()) and not rows(done.out, "Diversions")


def test_many_controllers_fit_80_columns_and_names_stay_text():
    long = write("[red]" + "long" * 5 + ".py", FRAGILE)
    names = ["uniform", "uniform", "greedy", "shortest-path", long, f"{long},raise_on=[99]"]
    flags = [f"--controller={name}" for name in names]
    out = twin_cli("compare", THREE, *flags, *QUICK, "--plugin", write("late.py", LATE_LEGS)).out
    assert max(map(len, out.splitlines())) <= 80
    assert long in out and "same" in out
    for label in ("Mean queue", "late [bold]legs"):
        figures = [re.findall(r"(?<!± )(?<!\S)[-+]?[\d.,]+(?!\S)", row) for row in rows(out, label)]
        assert sum(map(len, figures)) == 6 + 5


@pytest.mark.parametrize(
    ("mean", "margin", "shown"),
    [
        (28.0441, 0.523, ("28.04", "± 0.52")),
        (123456.7, 345.6, ("123,457", "± 346")),
        (2.5e-6, 1e-6, ("2.5e-06", "± 1e-06")),
        (12, 0, ("12", "± 0")),
        (1.23456, float("nan"), ("1.235", "")),
    ],
)
def test_a_mean_has_the_digits_that_its_interval_supports(mean, margin, shown):
    assert figure(Estimate(mean, mean - margin, mean + margin, 8)) == shown


def test_a_sweep_prints_its_points_and_fails_only_after_that():
    flags = ["sweep", THREE, *PAIR, *QUICK, "--vary", "fleet.size=20,-1"]
    done = twin_cli(*flags)
    assert done.status == 1 and "12 of 24 runs failed" in done.err
    assert [row.count("±") for row in rows(done.out, "20")] == [4, 4]
    assert "▼" in rows(done.out, "20")[1] and "failed" in rows(done.out, "-1")[0]
    assert Path("three-sweep.h5").exists()
    points = twin_cli(*flags, "--json").json["points"]
    assert [point["values"] for point in points] == [{"fleet.size": 20}, {"fleet.size": -1}]


def test_a_sweep_prints_each_points_paired_change():
    flags = ["sweep", THREE, "-c", "uniform", *QUICK, "--vary", "fleet.size=20,40"]
    legs = twin_cli(*flags, "--json").json["points"][1]["change"]["uniform"]["legs"]
    *_, (mean, margin) = re.findall(r"\+(\S+) ± (\S+) +▲", rows(twin_cli(*flags).out, "40")[1])
    assert float(mean) == pytest.approx(legs["mean"], abs=0.5)
    assert float(margin) == pytest.approx(legs["high"] - legs["mean"], abs=0.5)


@pytest.mark.parametrize(
    ("flag", "values"),
    [
        ("run.duration=2 h, 90", ["2 h", 90]),
        ("fleet.start={A=10,B=20},{C=30}", [{"A": 10, "B": 20}, {"C": 30}]),
        ("fleet.size=5,10..31:10,3..1", [5, 10, 20, 30, 3, 2, 1]),
        ("network.service_time=0.1..0.3:.1", [0.1, 0.2, 0.3]),
        ("network.service_distribution=fixed,exponential", ["fixed", "exponential"]),
    ],
)
def test_values_to_vary_may_be_text_or_tables(flag, values):
    done = twin_cli("sweep", THREE, "-c", "uniform", *QUICK, "--runs=1", "--vary", flag, "--json")
    assert done.status == 0
    assert [point["values"][flag.partition("=")[0]] for point in done.json["points"]] == values


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compare"], "-c shortest-path"),
        (["sweep"], "needs a key"),
        (["sweep", "--vary", "fleet.size"], "KEY=V1,V2"),
        (["sweep", "--vary", "fleet.size=1", "--vary", "fleet.size=2"], "twice"),
        (["sweep", "--vary", "network.service_time=0.1..0.5"], "needs a step"),
        (["sweep", "--vary", "run.duration=1 h..2 h"], "not a range"),
        (["sweep", "--vary", f"fleet.size=1..{10**15}"], "past the limit"),
        (["compare", "-c", "uniform", "--window", "17:00"], "its start and its end"),
        (["compare", "-c", "uniform", "--window", "90..30"], "run forward"),
        (["compare", "-c", "uniform", "--window", "noon..3"], "'noon' is not a time"),
        (["compare", "-c", "uniform", "--out", "."], "folder"),
    ],
)
def test_bad_flags_exit_with_2(arguments, message):
    done = twin_cli(*arguments, THREE)
    assert (done.status, done.out) == (2, "") and message in done.err


@pytest.mark.parametrize("command", [["compare"], ["sweep", "--vary=fleet.size=10,20"]])
def test_a_report_is_written_on_request(command):
    done = twin_cli(*command, THREE, *PAIR, *QUICK, "--report", "--json")
    assert "shortest-path" in Path(done.json["report"]).read_text(encoding="utf-8")


def test_a_sweeps_marks_keep_their_meaning_in_ascii():
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "ascii")) as stream, plain_streams():
        print("3 ± 1 ▲, 2 ± 1 ▼")
    assert stream.buffer.getvalue().strip() == b"3 +- 1 ^, 2 +- 1 v"
