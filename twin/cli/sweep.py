"""`twin sweep`."""

import re
from typing import TYPE_CHECKING, Annotated, Any

from rich.text import Text
from typer import Option

import twin

from ..errors import InputError
from ..model.metrics import METRICS, describe
from . import intervals, options, output, studying

if TYPE_CHECKING:
    from ..studies import Sweep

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
    studying.finish(result, _summarize, report, as_json)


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


def _summarize(result: "Sweep") -> None:
    study = result.study
    baseline, *rivals = study.controllers
    metrics = ["objective", "mean_queue", "violations", "trips" if study.trips else "legs"]
    metrics += [metric for metric in study.metrics if metric not in METRICS]
    intervals.heading(study)
    keys = [re.sub(r"^(controllers|network\.vertiports)\.", "", key) for key in study.varied]
    labels = [", ".join(study.settings(point)) for point in range(len(study.points))]
    for label in study.controllers:
        output.say(Text.assemble((label, "bold"), _decision_time(result, label)))
        columns = [_column(result, label, metric) for metric in metrics]
        intervals.print_columns(",\n".join(keys), labels, columns)
    if rivals and study.runs > 1:
        output.say(f"▲ ▼: significantly above or below {baseline} at that point.")


def _decision_time(result: "Sweep", label: str) -> str:
    seconds = (point["decision_seconds"][label] for point in result.points)
    if not (known := [each for each in seconds if each >= 0]):
        return ""
    number, unit = intervals.duration(sum(known) / len(known))
    return f", {number} {unit} per decision"


def _column(result: "Sweep", label: str, metric: str) -> intervals.Column:
    failed = {f.point for f in result.failures if f.controller == label and f.runs == result.runs}
    figures, marks = [], []
    for number, point in enumerate(result.points):
        mean = point["controllers"][label][metric]
        figures.append(("failed", "") if number in failed else intervals.figure(metric, mean))
        changes = point["differences"].get(label)
        if changes and (word := intervals.verdict(metric, changes[metric])):
            marks.append(Text("▲" if changes[metric]["mean"] > 0 else "▼", word.style))
        else:
            marks.append(Text(" "))
    cells = intervals.lined_up(figures)
    if len(result.study.controllers) > 1:
        cells = [cell + " " + mark for cell, mark in zip(cells, marks)]
    name, unit = describe(metric).label, intervals.unit(result.study, metric)
    return (f"{name},\n{unit}" if unit else name.replace(" ", "\n", 1)), cells
