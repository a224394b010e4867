"""`twin forecast`."""

from typing import Annotated

from typer import Argument, Option

import twin

from . import options, studying

Actions = Annotated[
    list[str] | None,
    Argument(metavar="[ACTION]...", help="What-ifs of the scenario, to set beside doing nothing."),
]
At = Annotated[
    str | None,
    Option(metavar="TIME", help="Play the run up to then first: 16:00, or in minutes."),
]


def command(
    scenario: options.Scenario,
    actions: Actions = None,
    at: At = None,
    horizon: Annotated[str, Option(metavar="MINUTES", help="How far to look ahead.")] = "120",
    runs: Annotated[int, Option(metavar="N", help="Futures to try for each action.")] = 100,
    controller: options.Controller = None,
    settings: options.Set = None,
    seed: options.Seed = None,
    plugins: options.Plugins = None,
    jobs: studying.Jobs = None,
    scheduler: studying.Scheduler = None,
    engine: studying.Engine = "auto",
    out: studying.Out = None,
    fresh: studying.Fresh = False,
    report: options.Report = False,
    everything: options.All = False,
    as_json: options.Json = False,
) -> None:
    """Say what may happen next, from where the fleet is now, and whether an action would help."""
    overrides = options.overrides(settings)
    with studying.progress_bar() as progress:
        result = twin.forecast(
            scenario,
            actions or (),
            controller=controller,
            at=at,
            horizon=horizon,
            runs=runs,
            overrides=overrides,
            seed=seed,
            plugins=plugins or (),
            jobs=jobs,
            scheduler=scheduler,
            engine=engine,
            out=out or studying.default_out(scenario, overrides, "forecast"),
            progress=progress,
            fresh=fresh,
        )
    studying.finish(result, report, everything, as_json)
