"""`twin compare`."""

import twin

from ..errors import InputError
from . import options, studying


def command(
    scenario: options.Scenario,
    controllers: options.Controllers = None,
    runs: studying.Runs = 16,
    settings: options.Set = None,
    seed: options.Seed = None,
    plugins: options.Plugins = None,
    jobs: studying.Jobs = None,
    scheduler: studying.Scheduler = None,
    engine: studying.Engine = "auto",
    out: studying.Out = None,
    report: options.Report = False,
    as_json: options.Json = False,
) -> None:
    """Run controllers on the same random numbers, and measure each against the first."""
    if not controllers:
        raise InputError("name the controllers to compare, as in -c shortest-path -c mean-field.")
    overrides = options.overrides(settings)
    with studying.progress_bar() as progress:
        result = twin.compare(
            scenario,
            controllers,
            runs=runs,
            overrides=overrides,
            seed=seed,
            plugins=plugins or (),
            jobs=jobs,
            scheduler=scheduler,
            engine=engine,
            out=out or studying.default_out(scenario, overrides, "compare"),
            progress=progress,
        )
    studying.finish(result, report, as_json)
