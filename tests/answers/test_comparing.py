"""Like is compared with like, a result is worded once, and the worst-served vertiport is named."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
from commands import twin_cli
from reporting.examples import headline, readable, table

import twin
from twin.studies import read_study

pytestmark = pytest.mark.usefixtures("compiled_studies")

CASES = Path(__file__).parent / "cases"
SITES = [CASES / "new-site-called-worse" / f"{n}.toml" for n in ("two-sites", "open-c", "open-d")]
QUICK = ["--runs", "6", "--jobs", "1"]


def spaced(text):
    return " ".join(text.split())


def test_where_the_demand_differs_the_passengers_carried_lead():
    printed = twin_cli("compare", *SITES, *QUICK, "--all", "--report").out
    page, found = Path("two-sites-compare.html"), twin_cli("compare", *SITES, *QUICK, "--json").json
    carried = [
        p["controllers"]["shortest-path"]["served_passengers"]["mean"] for p in found["points"]
    ]
    assert headline(page) == "Over the whole day, open-c carries the most passengers."
    assert f"open-c carries {carried[1] - carried[0]:.0f} more passengers" in spaced(printed)
    assert [point["other_demand"] for point in found["points"]] == [False, True, True]
    judged = [
        name for name, row in table(page, "changes").items() if re.search("better|worse", str(row))
    ]
    assert judged == ["Passengers carried"]
    assert "worse" not in spaced(printed).replace("not called better or worse", "")
    assert twin.figures(found["log"])["served_share_change"].layout.title.text.count("better") == 0


def test_a_sweep_of_the_demand_does_not_crown_the_least():
    scales = ["--vary", "passengers.scale=1,2,4"]
    said = spaced(twin_cli("sweep", SITES[0], *scales, *QUICK).out)
    assert "the number of passengers carried ranges" in said
    assert "Most served" not in said and "Shortest" not in said


def test_controllers_are_still_judged_within_a_scenario_of_other_demand():
    controllers = ["-c", "shortest-path", "-c", "uniform"]
    page = twin_cli("compare", *SITES[:2], *controllers, *QUICK, "--report", "--json").json[
        "report"
    ]
    row = table(Path(page), "differences")["Passengers served (points)"]
    assert row["open-c, uniform"].endswith("worse")


def test_the_same_number_of_passengers_from_other_origins_is_other_demand():
    def asked_at(origin):
        requests = [{"from": origin, "to": "B", "at": minute} for minute in (1, 30, 60)]
        return twin.load(SITES[1], {"passengers.demand": None, "passengers.requests": requests})

    result = twin.compare([asked_at("A"), asked_at("C")], runs=2, jobs=1)
    assert [point["other_demand"] for point in result.points] == [False, True]


def test_another_penalty_makes_no_objective_better():
    said = twin_cli("sweep", SITES[1], "--vary", "control.lost_penalty=30,90", *QUICK, "--report")
    assert "Best objective" not in said.out
    Path("lenient.toml").write_text(f'extends = "{SITES[1]}"\n[control]\nlost_penalty = 30')
    said = spaced(twin_cli("compare", SITES[1], "lenient.toml", *QUICK).out)
    assert "makes no clear difference in 6 runs" in said and "better" not in said


def test_a_sweep_whose_first_point_fails_claims_nothing():
    said = spaced(twin_cli("sweep", SITES[1], "--vary", "fleet.size=0,2,12", *QUICK).out)
    assert "Nothing is judged" in said and "no clear change" not in said


def test_a_window_in_minutes_that_means_other_hours_is_pointed_out():
    scenarios = [twin.load(SITES[0], {"run.start": start}) for start in ("6:00", "8:00")]
    by_minute = twin.compare(scenarios, runs=1, jobs=1, window="60..180")
    assert any("from 9:00 to 11:00, and the first one from 7:00" in w for w in by_minute.warnings)
    by_clock = twin.compare(scenarios, runs=1, jobs=1, window="9:00..11:00")
    assert not any("is measured from" in warning for warning in by_clock.warnings)


def test_a_comparison_leads_with_what_is_clear_and_keeps_the_rest_for_all():
    command = ["compare", "bay-area-day", "hub-closed", "-c", "shortest-path", *QUICK]
    command += ["--set", "run.duration=13 h", "--window", "16:30..18:30"]
    brief, whole, found = (
        twin_cli(*command),
        twin_cli(*command, "--all"),
        twin_cli(*command, "--json"),
    )
    assert "From 16:30 to 18:30, compared with bay-area-day, hub-closed has" in spaced(brief.out)
    assert "lowest_charge" not in found.json["points"][1]["significant_change"]["shortest-path"]
    assert "Lowest charge" in whole.out and "Lowest charge" not in brief.out
    assert "Passengers lost" in brief.out and "--all shows" in brief.out
    assert brief.out.count("±") < 0.6 * whole.out.count("±")
    assert max(map(int, re.findall(r"(\d+)% (?:better|worse)", whole.out))) <= 100


def test_the_worst_served_vertiport_is_the_same_everywhere():
    runs = [twin.run(SITES[2], seed=seed) for seed in range(6)]
    shares = {name: [run.vertiports[name]["served_share"] for run in runs] for name in "ABD"}
    worst = min(shares, key=lambda name: np.mean(shares[name]))
    expected = {"vertiport": worst, "served_share": pytest.approx(np.mean(shares[worst]))}
    result = twin.compare([SITES[0], SITES[2]], runs=6, jobs=1, out="study.h5")
    assert result.points[1]["worst_served"]["shortest-path"] == expected
    assert read_study("study.h5").worst_served(1, 0)._asdict() == expected
    cell = table(twin.report("study.h5"), "scorecard")["open-d"]["Worst served"]
    assert cell.split()[0] == worst
    with (twin.export("study.h5").folder / "vertiports.csv").open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["vertiport"] == "D"]
    assert [float(row["served_share"]) for row in rows] == shares["D"]
    assert runs[0].worst_served["served_share"] == min(each[0] for each in shares.values())
    printed = spaced(twin_cli("run", SITES[2]).out)
    assert f"worst-served vertiport is {runs[0].worst_served['vertiport']}, with" in printed


@pytest.mark.parametrize(
    "command",
    [
        ["run", SITES[2]],
        ["run", "outage", "-c", "shortest-path"],
        ["compare", *SITES, *QUICK],
        ["sweep", SITES[2], "--vary", "fleet.size=3,5", *QUICK],
        ["size", SITES[2], "--served", "0.9", *QUICK],
    ],
    ids=["day", "trips", "compare", "sweep", "size"],
)
def test_the_page_has_every_sentence_of_the_terminal(command):
    printed = twin_cli(*command, "--report").out
    page = Path(printed.rpartition("Report: ")[2].strip())
    _, verdict, *_ = map(spaced, printed.split("\n\n"))
    assert verdict.startswith(headline(page))
    assert verdict.replace("'", "&#39;") in readable(page)


def test_a_curfew_is_named_where_nobody_gives_up():
    curfew = {"events": [{"at": 600, "closed": True}], "passengers.patience": None}
    result = twin.run(SITES[0], overrides=curfew, out="run.h5")
    assert table(twin.report(result), "passengers")["A"]["What binds"] == "Curfew"


def test_the_busiest_period_of_a_plan_is_not_one_of_a_closure():
    closure = {"events": [{"at": 0, "until": 600, "vertiport": "C", "closed": True}]}
    assert twin.solve(SITES[1], "mean-field", overrides=closure).load["C"] > 0.1


def test_the_cause_of_a_stranded_fleet_is_in_the_headline():
    said = twin_cli("run", CASES / "stranded-fleet-no-warning" / "city.toml").out
    assert "3 vehicles are stranded without charge at B." in spaced(said)


def test_a_page_shows_the_exact_longest_queue_and_not_the_sampled_one():
    seldom = {"run.sample_every": 120}
    result = twin.run("outage", "shortest-path", overrides=seldom, out="run.h5")
    rows = table(twin.report(result), "vertiports")
    exact = {name: figures["max_queue"] for name, figures in result.vertiports.items()}
    assert {name: int(row["Longest queue"]) for name, row in rows.items()} == exact
    assert max(exact.values()) > np.max(twin.figures(result)["queue_by_vertiport"].data[0].z)
