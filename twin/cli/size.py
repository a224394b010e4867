"""`twin size`."""

from typing import Annotated

from typer import Option

import twin

from ..errors import InputError
from . import options, output, studying


def command(
    scenario: options.Scenario,
    served: Annotated[
        float | None,
        Option(metavar="SHARE", help="Find the least fleet that serves this share: 0.95."),
    ] = None,
    served_each: Annotated[
        float | None,
        Option(metavar="SHARE", help="And this share at every vertiport: 0.9."),
    ] = None,
    wait: Annotated[
        float | None, Option(metavar="MINUTES", help="And with which 95% board within this time.")
    ] = None,
    controller: options.Controller = None,
    risk: Annotated[
        float | None,
        Option(metavar="R", help="The chance of waiting to size pads for. Default: load = pads."),
    ] = None,
    settings: options.Set = None,
    runs: Annotated[
        int | None, Option(metavar="N", help="The most runs of one fleet. Default: 128.")
    ] = None,
    seed: options.Seed = None,
    plugins: options.Plugins = None,
    window: studying.Window = None,
    jobs: studying.Jobs = None,
    scheduler: studying.Scheduler = None,
    engine: studying.Engine = "auto",
    report: Annotated[bool, Option("--report", help="Also write NAME-size.html.")] = False,
    everything: options.All = False,
    as_json: options.Json = False,
) -> None:
    """Find the fleet for a service target, or the pads for this fleet."""
    from ..reporting.sizing.describing import describe_sizing
    from ..studies.sizing import FleetSizing
    from .drawing import draw
    from .pad_sizes import print_sizing

    if report and served is None and served_each is None and wait is None:
        raise InputError("only a service target has a report. Add one, as in --served 0.95.")
    with studying.progress_bar() as progress:
        sizing = twin.size(
            scenario,
            overrides=options.overrides(settings),
            risk=risk,
            served=served,
            served_each=served_each,
            wait=wait,
            controller=controller,
            runs=runs,
            seed=seed,
            plugins=plugins or (),
            window=window,
            jobs=jobs,
            scheduler=scheduler,
            engine=engine,
            progress=progress,
        )
    page = None
    if isinstance(sizing, FleetSizing):
        if not as_json:
            draw(describe_sizing(sizing), everything)
        if report:
            page = twin.report(sizing, options.default_out(sizing.scenario.name, "-size.html"))
    elif not as_json:
        print_sizing(sizing)
    if as_json:
        output.print_json(sizing.to_dict() | ({"report": str(page)} if page else {}))
    elif page:
        output.say_path("Report", page)
