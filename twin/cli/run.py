"""`twin run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import twin

from ..model.metrics import describe, readable
from . import options, output

if TYPE_CHECKING:
    from ..runtime import RunResult

_BUSIEST = 5


def command(
    scenario: options.Scenario,
    controller: options.Controller = None,
    settings: options.Set = None,
    seed: options.Seed = None,
    plugins: options.Plugins = None,
    engine: Annotated[
        str, Option(metavar="simpy|compiled", help="Both give the same run.")
    ] = "simpy",
    out: Annotated[
        Path | None, Option(metavar="FILE.h5", help="The log. Default: the scenario's name.")
    ] = None,
    legs: Annotated[bool, Option("--legs", help="Keep every leg in the log.")] = False,
    report: options.Report = False,
    as_json: options.Json = False,
) -> None:
    """Simulate one run in closed loop, and write its log."""
    overrides = options.overrides(settings)
    loaded = twin.load(scenario, overrides)
    repeating = loaded.folder is None
    result = twin.run(
        scenario if repeating else loaded,  # A log also says which plugins it was made with.
        controller,
        overrides=overrides if repeating else None,
        seed=seed,
        plugins=plugins or (),
        engine=engine,
        out=out or options.default_out(loaded.name, "-repeat.h5" if repeating else ".h5"),
        legs=legs,
        progress=True,
    )
    page = twin.report(result) if report else None
    if as_json:
        output.print_json(result.to_dict() | ({"report": str(page)} if page else {}))
        return
    _print_setting(result)
    _print_metrics(result)
    _print_busiest(result)
    output.say_path("Log", result.log)
    if page:
        output.say_path("Report", page)


def _print_setting(result: "RunResult") -> None:
    run, scenario = result.run, result.run.scenario
    added = f" with {', '.join(run.plugins)}" if run.plugins else ""
    output.say(f"{scenario.name} under {run.controller}{added}", style="bold")
    warmup = f" (the first {readable(scenario.warmup)} left out)" if scenario.warmup else ""
    output.say(
        f"{scenario.fleet_size:,} vehicles, {len(scenario.network.names):,} vertiports, "
        f"{readable(scenario.duration)} min{warmup}, seed {scenario.seed}\n"
    )


def _print_metrics(result: "RunResult") -> None:
    scenario = result.run.scenario
    units = {
        "violations": f"waits over {readable(scenario.max_wait)} min",
        "mean_queue": "vehicles, whole network",
        "mean_wait": "min per landing",
    }
    rows = []
    for name, value in result.metrics.items():
        if name in ("diversions", "cancelled_trips") and not (value or scenario.events):
            continue
        metric = describe(name, scenario.trips)
        rows.append((metric.label, readable(metric.scale * value), units.get(name, metric.unit)))
    if result.controller_failures:
        failures = readable(result.controller_failures)
        rows.append(("Controller failures", failures, f"of {result.decisions:,} decisions"))
    output.table(None, rows, align="lrl")
    output.say()


def _print_busiest(result: "RunResult") -> None:
    pads = dict(zip(result.vertiports, result.run.scenario.network.pads.tolist()))
    ranked = sorted(result.vertiports.items(), key=lambda v: (-v[1]["mean_queue"], -v[1]["load"]))
    output.table(
        ("Longest queues", "Mean queue", "Pads in use", "Violations"),
        [
            (
                name,
                f"{figures['mean_queue']:.2f}",
                f"{figures['load']:.1f} of {pads[name]}",
                readable(figures["violations"]),
            )
            for name, figures in ranked[:_BUSIEST]
        ],
    )
    output.say()
