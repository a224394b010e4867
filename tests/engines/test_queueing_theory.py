"""Long runs against exact values."""

import numpy as np
import pytest
from engines.watching import timetable, watch
from scipy import stats

import twin


def assert_near(measured, exact):
    """Within four standard errors, which must themselves be small enough to mean something."""
    error = stats.sem(measured)
    assert abs(np.mean(measured) - exact) < 4 * error
    assert error < 0.05 * exact


@pytest.mark.parametrize("controller", ["uniform", "shortest-path"])
@pytest.mark.parametrize(
    ("case", "engine", "minutes"),
    [("three", "simpy", 5_000), ("three", "compiled", 100_000), ("metro-20", "compiled", 30_000)],
)
def test_long_runs_match_the_product_form(cases, expected, case, engine, minutes, controller):
    overrides = {"run.duration": minutes + 1000, "run.warmup": 1000, "control.period": 500}
    scenario = twin.load(cases / f"{case}.toml", overrides)
    runs = [twin.run(scenario, controller, seed=seed, engine=engine) for seed in range(12)]
    exact = expected[case][controller]
    assert_near([run.mean_queue for run in runs], exact["mean_queue"])
    assert_near([run.wait_probability for run in runs], exact["wait_probability"])
    assert_near([run.legs / minutes for run in runs], exact["legs_per_minute"])
    assert_near([run.objective for run in runs], exact["objective"])


def test_littles_law_holds_between_the_time_average_and_the_vehicles_own_waits(cases):
    minutes = 20_000
    run = watch(cases / "three.toml", overrides={"run.duration": minutes, "run.warmup": 0})
    waits = run.legs["served"] - run.legs["arrived"]
    rate, wait = len(run.legs) / minutes, np.nanmean(waits)
    assert run.result.mean_queue == pytest.approx(rate * wait, rel=2e-3)
    assert run.result.mean_wait == pytest.approx(wait, rel=2e-3)
    assert run.result.violations == pytest.approx((waits > 0).sum(), rel=2e-3)


@pytest.mark.parametrize(
    ("overrides", "law"),
    [
        ({"network.flight_distribution": "exponential"}, stats.expon(scale=10)),
        (
            {"network.flight_distribution": "lognormal", "network.flight_cv": 0.5},
            stats.lognorm(np.sqrt(np.log(1.25)), scale=10 / np.sqrt(1.25)),
        ),
    ],
)
def test_flight_times_follow_their_distribution(overrides, law):
    scenario = timetable({"A": 50, "B": 50}, {"AB": 10}, {"A": 50}, 5000)
    legs = watch(scenario, overrides=overrides, engine="compiled").legs
    assert stats.kstest(legs["landed"] - legs["departed"], law.cdf).pvalue > 0.01


def test_a_flight_begun_before_time_0_lasts_at_least_until_then(cases):
    overrides = {"network.flight_distribution": "lognormal", "network.flight_cv": 1}
    overrides |= {"run.duration": 60, "run.warmup": 0}
    legs = watch(cases / "metro-20.toml", overrides=overrides).legs
    assert (legs["departed"] < 0).sum() > 50
    assert legs["landed"].min() > 0
