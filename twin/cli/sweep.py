"""`twin sweep`."""

from typing import Annotated, Any

from typer import Option

import twin

from ..errors import InputError
from . import options, studying

Vary = Annotated[
    list[str] | None,
    Option(
        "--vary",
        metavar="KEY=V1,V2",
        help="A scenario key or a controller's option: controllers.mean-field.risk=0.1,0.3.",
    ),
]


def command(
    scenario: options.Scenario,
    vary: Vary = None,
    controllers: options.Controllers = None,
    runs: studying.Runs = 8,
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
    """Try every combination of the values to vary, under one controller or several."""
    overrides = options.overrides(settings)
    with studying.progress_bar() as progress:
        result = twin.sweep(
            scenario,
            _grid(vary or []),
            controllers or None,
            runs=runs,
            overrides=overrides,
            seed=seed,
            plugins=plugins or (),
            jobs=jobs,
            scheduler=scheduler,
            engine=engine,
            out=out or studying.default_out(scenario, overrides, "sweep"),
            progress=progress,
        )
    studying.finish(result, report, as_json)


def _grid(flags: list[str]) -> dict[str, list[Any]]:
    from ..inputs import parse_value

    grid = {}
    for flag in flags:
        key, _, text = (part.strip() for part in flag.partition("="))
        if not key or not text:
            raise InputError(f"--vary got {flag!r}. Write KEY=V1,V2, as in fleet.size=40,60.")
        if key in grid:
            raise InputError(f"--vary got {key} twice. Give all its values in one flag.")
        values = parse_value(f"[{text}]")  # As TOML first, where a value may hold commas itself.
        if not isinstance(values, list):
            values = [parse_value(value.strip()) for value in text.split(",") if value.strip()]
        grid[key] = values
    return grid
