"""`twin sweep`."""

import re
from decimal import Decimal
from typing import Annotated, Any

from typer import Option

import twin

from .. import limits
from ..errors import InputError
from . import options, studying

_NUMBER = r"\s*(-?\d*\.?\d+)\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?::{_NUMBER})?")

Vary = Annotated[
    list[str] | None,
    Option(
        "--vary",
        metavar="KEY=V1,V2",
        help="A scenario key or a controller's option, with values or a range in steps: "
        "controllers.mean-field.risk=0.1,0.3 or fleet.size=40..120:20.",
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
    window: studying.Window = None,
    fresh: studying.Fresh = False,
    report: options.Report = False,
    everything: options.All = False,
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
            window=window,
            fresh=fresh,
        )
    studying.finish(result, report, everything, as_json)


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
            values = []
            for item in filter(str.strip, text.split(",")):
                values += _range(key, item) or [parse_value(item.strip())]
        grid[key] = values
    return grid


def _range(key: str, text: str) -> list[int | float]:
    """The values of FROM..TO or FROM..TO:STEP, both ends included; none for any other text."""
    where = f"--vary {key}={text.strip()}"
    fix = "Write plain numbers as FROM..TO:STEP, as in 40..120:20 or 0.1..0.5:0.1."
    if not (found := _RANGE.fullmatch(text)):
        if re.match(r"\s*-?\d[\w:. ]*\.\.\s*-?\d", text):
            raise InputError(f"{where} is not a range. {fix}")
        return []
    whole = "." not in "".join(found.groups(""))
    first, last, step = (Decimal(part) for part in found.groups("1"))
    if not step or not (whole or found[3]):
        raise InputError(f"{where} needs a step, and one other than 0. {fix}")
    count = int(abs((last - first) / step)) + 1
    limits.enforce(where, count, "values", limits.STUDY_RUNS, "Take longer steps.")
    values = (first + n * step.copy_sign(last - first) for n in range(count))
    return [int(value) if whole else float(value) for value in values]
