"""Sizing from start to end: the fleet, then the pads, and if it comes to that what binds."""

import json
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ... import limits
from ...errors import InputError, listing, warn, warnings_to
from ...inputs import ScenarioLike
from ...inputs.building.fleet import can_be_scaled
from ...inputs.row_schema import StartRow
from ...model.scenario import Scenario
from ...model.service import as_dict
from ...runtime import PluginLike, resolve_plugins
from ...runtime.loading import check_unused_options
from ..design import StudySettings, controller_specs, load_quietly
from ..engine_choice import choose_engine, legs_worth
from ..grid import require_count, require_seeds
from ..jobs import Job
from ..runner import Runner
from ..running import Progress
from ..windows import window_in
from .bottlenecks import what_binds
from .one_more import PAD_METRIC, rank_chargers, rank_pads
from .parking import without_parking
from .result import BY_FLEET, FleetSizing
from .search import MEETS, FleetSearch, free_trip_minutes, is_judged
from .target import ServiceTarget
from .trials import Trials, Variant

_RUNS_PER_PAD = 32
_RUNS_PER_LIMIT = 16
_USUAL_RUNS = 400  # In all. It only guides the choice of engine and the progress bar.


def size_fleet(
    source: ScenarioLike,
    target: ServiceTarget,
    controller: PluginLike,
    settings: StudySettings,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> FleetSizing:
    """`settings.runs` is the most that one fleet gets."""
    most_runs, overrides = require_count("runs", settings.runs), settings.all_overrides
    if most_runs < 2:
        raise InputError("runs is 1, but an interval takes 2 or more.")
    fix = "Lower runs: the search doubles them only until its answer is narrow."
    limits.enforce("runs", min(most_runs, 10**300), "runs of a fleet", limits.STUDY_RUNS, fix)
    scenario = _load_with_any_fleet(source, overrides)
    require_seeds(scenario.seed, most_runs)
    expected = min(_USUAL_RUNS, 25 * most_runs)
    heard: list[str] = []
    with warnings_to(heard.append):
        target.check(scenario)
        overrides = overrides | _without_listed_start(scenario)
        job = _job(scenario, controller, settings, expected)

    with closing(Runner(jobs, scheduler, most=expected)) as runner:
        trials = Trials(runner, _bar(progress, expected))

        def with_fleet(size: int) -> Variant:
            resized = load_quietly(source, overrides | {"fleet.size": size})
            return Variant(f"{size:,} vehicles", replace(job, scenario=resized))

        search = FleetSearch(trials, target, with_fleet, _too_few(job), _room(scenario))
        fewest, fleet = search.interval(most_runs)
        shown_fleet = fleet or (search.closest() if fewest else search.good_as_any())
        shown = search.tried[shown_fleet]
        trials.run([shown], search.runs)
        # Before the runs below add to them, so that the figures are those that decided.
        metrics = {name: shown.estimate(name).to_dict() for name in shown.records[0].metrics}
        tried = [_row(size, search) for size in sorted(search.tried)]
        worst = shown.worst_served()
        heard += _too_thin(shown) if target.served_each else []
        binds, binds_verdict = list[str](), ""
        parking_verdict = "" if fleet is None else without_parking(search, shown)
        if fleet is None:
            binds, binds_verdict = what_binds(search, shown_fleet, min(_RUNS_PER_LIMIT, most_runs))
        pads, pad_verdict = rank_pads(trials, shown, min(_RUNS_PER_PAD, most_runs))
        chargers, charger_verdict = rank_chargers(trials, shown, min(_RUNS_PER_PAD, most_runs))
    if progress:
        progress(trials.ended, trials.ended)

    of_runs = (text for _, run in sorted(shown.records.items()) for text in run.warnings)
    warnings = tuple(dict.fromkeys([*heard, *shown.job.scenario.warnings, *of_runs]))
    for message in warnings:
        warn(message)
    return FleetSizing(
        scenario=shown.job.scenario,
        controller=job.controller.label,
        served=target.served,
        wait=target.wait,
        served_each=target.served_each,
        window=job.window,
        runs=search.runs,
        seed=scenario.seed,
        engine=job.engine,
        fleet=fleet,
        interval=(fewest, fleet),
        shown_fleet=shown_fleet,
        metrics=metrics,
        worst_served=as_dict(worst),
        parking={name: int(places) for name, places in _used(shown, "peak_parked").items()},
        parking_verdict=parking_verdict,
        power=_used(shown, "peak_power"),
        quarter_hour_power=_used(shown, "quarter_hour_power"),
        pad_metric=PAD_METRIC,
        pads=pads,
        pad_verdict=pad_verdict,
        chargers=chargers,
        charger_verdict=charger_verdict,
        binds=binds,
        binds_verdict=binds_verdict,
        tried=tried,
        warnings=(*runner.warnings, *warnings),
    )


def _load_with_any_fleet(source: ScenarioLike, overrides: Mapping[str, Any]) -> Scenario:
    """The fleet is the question, so the scenario need not give one that fits."""
    try:
        return load_quietly(source, overrides)
    except InputError:
        with suppress(InputError):
            return load_quietly(source, {**overrides, "fleet.size": 1})
        raise


def _without_listed_start(scenario: Scenario) -> dict[str, None]:
    """The override that drops a start which fits only one size of fleet, if there is one."""
    rows = json.loads(scenario.resolved)["fleet"].get("start")
    if not isinstance(rows, list) or can_be_scaled([StartRow.model_validate(row) for row in rows]):
        return {}
    warn(
        f"{scenario.name}: fleet.start lists each vehicle, so it fits no other fleet and is left "
        "out. Each fleet starts idle, where the requests begin. To keep a start, give counts by "
        "vertiport, which are scaled."
    )
    return {"fleet.start": None}


def _too_thin(variant: Variant) -> list[str]:
    """A warning of vertiports with demand whose share served could not be judged."""
    scenario, shares = variant.job.scenario, variant.by_vertiport("served_share")
    [expected] = scenario.forecast(variant.job.window or (scenario.warmup, scenario.duration))
    thin = [n for n, trips in zip(shares, expected) if trips.any() and not is_judged(shares[n])]
    text = f"too few passengers ask at {listing(thin)} to judge the share served there. Raise runs."
    return [text] if thin else []


def _job(scenario: Scenario, controller: PluginLike, settings: StudySettings, runs: int) -> Job:
    plugins = resolve_plugins(settings.plugins).isolated()
    [spec] = controller_specs(controller, [scenario], plugins)
    if isinstance(spec, InputError):
        raise spec
    check_unused_options(scenario, [spec])
    if "fleet.size" in settings.all_overrides:
        warn("setting fleet.size changes nothing, because that is what size looks for.")
    engine = choose_engine(settings.engine, legs_worth(scenario) * runs)
    window = window_in(scenario, settings.window)
    return Job(scenario, spec, plugins, engine, window, by_vertiport=True)


def _too_few(job: Job) -> int:
    """The vehicles that would carry everyone if they were always full and never idle."""
    scenario = job.scenario
    start, end = job.window or (scenario.warmup, scenario.duration)
    passengers = scenario.forecast([start, end]).sum()
    if not passengers:
        raise InputError(
            f"{scenario.name}: nobody asks to fly between minutes {start:g} and {end:g}, so there "
            "is nothing to size. Check run.start, run.duration and the demand's times."
        )
    return max(1, int(passengers / scenario.seats * free_trip_minutes(scenario) / (end - start)))


def _room(scenario: Scenario) -> int:
    network = scenario.network
    return int(min((network.pads + network.parking).sum(), limits.VEHICLES))


def _bar(progress: Progress | None, expected: int) -> Callable[[int], None]:
    """A callback that tells `progress` of the runs so far, and of a guess at their total."""
    return lambda ended: (
        progress(ended, max(expected, ended + expected // 10)) if progress else None
    )


def _row(fleet: int, search: FleetSearch) -> dict[str, Any]:
    meets, jams, variant = search.verdict(fleet) == MEETS, search.jams(fleet), search.tried[fleet]
    row: dict[str, Any] = {"fleet": fleet, "runs": len(variant.records)}
    row |= {"meets": meets and not jams, "jams": jams}
    row |= {m: variant.estimate(m).to_dict() for m in BY_FLEET if m in variant.records[0].metrics}
    return row | {"worst_served": as_dict(variant.worst_served())}


def _used(variant: Variant, peak: str) -> dict[str, float]:
    """By vertiport, what covers the peak in 95% of the runs."""
    peaks = variant.by_vertiport(peak).items()
    return {name: float(np.quantile(each, 0.95, method="inverted_cdf")) for name, each in peaks}
