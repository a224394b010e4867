"""`twin compare`."""

from typing import Annotated

from typer import Argument

import twin

from . import options, studying

Scenarios = Annotated[
    list[str],
    Argument(metavar="SCENARIO...", help="TOML files, bundled scenarios' names, or logs."),
]


def command(
    scenarios: Scenarios,
    controllers: options.Controllers = None,
    runs: studying.Runs = 16,
    settings: options.Set = None,
    seed: options.Seed = None,
    plugins: options.Plugins = None,
    jobs: studying.Jobs = None,
    scheduler: studying.Scheduler = None,
    engine: studying.Engine = "auto",
    out: studying.Out = None,
    window: studying.Window = None,
    fresh: studying.Fresh = False,
    report: options.Report = False,
    everything: options.All = False,
    as_json: options.Json = False,
) -> None:
    """Run controllers or scenarios on the same random numbers, each against the first."""
    overrides = options.overrides(settings)
    with studying.progress_bar() as progress:
        result = twin.compare(
            scenarios,
            controllers or None,
            runs=runs,
            overrides=overrides,
            seed=seed,
            plugins=plugins or (),
            jobs=jobs,
            scheduler=scheduler,
            engine=engine,
            out=out or studying.default_out(scenarios[0], overrides, "compare"),
            progress=progress,
            window=window,
            fresh=fresh,
        )
    studying.finish(result, report, everything, as_json)
