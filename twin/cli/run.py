"""`twin run`."""

from functools import cache
from pathlib import Path
from typing import Annotated

from typer import Option

import twin

from ..errors import warnings_to
from . import options, output
from .studying import Window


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
    passengers: Annotated[
        bool, Option("--passengers", help="Keep every passenger in the log.")
    ] = False,
    window: Window = None,
    report: options.Report = False,
    everything: options.All = False,
    as_json: options.Json = False,
) -> None:
    """Simulate one run in closed loop, and write its log."""
    overrides = options.overrides(settings)
    with warnings_to(cache(output.warning)):  # A log is read twice, and each warning said once.
        loaded = twin.load(scenario, overrides)
        repeating = loaded.folder is None
        result = twin.run(
            scenario if repeating else loaded,  # A log also says its plugins and its window.
            controller,
            overrides=overrides if repeating else None,
            seed=seed,
            plugins=plugins or (),
            engine=engine,
            out=out or options.default_out(loaded.name, "-repeat.h5" if repeating else ".h5"),
            legs=legs,
            passengers=passengers,
            window=None if window is None else _minutes(loaded, window),
            progress=True,
        )
    if not as_json:
        _summarize(result, everything)
    page = twin.report(result) if report else None
    if as_json:
        output.print_json(result.to_dict() | ({"report": str(page)} if page else {}))
        return
    output.say_path("Log", result.log)
    if page:
        output.say_path("Report", page)


def _summarize(result: "twin.RunResult", everything: bool) -> None:
    """Print the summary. It is made from the log, as the page is, so the two say the same."""
    from ..logs import read_run

    assert result.log is not None
    with read_run(result.log) as log:
        from ..reporting.run.describing import RunView, describe_run
        from .drawing import draw

        if log.diagnostics.get("decision_time") != result.decision_time:
            output.warning(f"another run has just replaced {result.log}. This is its summary.")
        scenario = result.run.scenario
        draw(describe_run(log, scenario, RunView.of(log, scenario)), everything)


def _minutes(scenario: "twin.Scenario", window: str) -> tuple[float, float] | None:
    from ..studies.windows import window_in  # Studies are slow to import.

    return window_in(scenario, window)
