"""`twin compare`."""

import math
from typing import TYPE_CHECKING

from rich.text import Text

import twin

from ..errors import InputError
from ..model.metrics import METRICS, describe
from . import intervals, options, output, studying
from .intervals import Interval

if TYPE_CHECKING:
    from ..studies import Comparison

_ALWAYS_SHOWN = ("objective", "violations", "mean_queue")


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
    studying.finish(result, _summarize, report, as_json)


def _summarize(result: "Comparison") -> None:
    metrics = [metric for metric in result.study.metrics if _worth_a_row(result, metric)]
    intervals.heading(result.study)
    _print_means(result, metrics)
    if result.differences:
        _print_differences(result, metrics)


def _worth_a_row(result: "Comparison", metric: str) -> bool:
    """Rows of nothing but zeros, such as diversions without a closure, are left to the JSON."""
    if metric in _ALWAYS_SHOWN or metric not in METRICS:
        return True
    return any(abs(figures[metric]["mean"]) > 0 for figures in result.controllers.values())


def _print_means(result: "Comparison", metrics: list[str]) -> None:
    names = [(describe(metric).label, intervals.unit(result.study, metric)) for metric in metrics]
    columns = []
    for label, means in result.controllers.items():
        figures = [intervals.figure(metric, means[metric]) for metric in metrics]
        figures.append(intervals.duration(result.decision_seconds[label]))
        columns.append((_folded(label), intervals.lined_up(figures)))
    labels = [", ".join(filter(None, name)) for name in names]
    intervals.print_columns("", [*labels, "Time per decision"], columns)


def _print_differences(result: "Comparison", metrics: list[str]) -> None:
    baseline = result.study.controllers[0]
    columns = []
    for label, changes in result.differences.items():
        cells = intervals.lined_up([intervals.figure(m, changes[m], signed=True) for m in metrics])
        if result.runs > 1:
            words = [_in_words(m, changes[m], result.controllers[baseline][m]) for m in metrics]
            left, right = (max(len(pair[part]) for pair in words) for part in (0, 1))
            for cell, (amount, word) in zip(cells, words):
                cell.append(f"  {amount:>{left}} {word.plain:<{right}}", word.style)
        columns.append((_folded(label), cells))
    labels = [describe(metric).label for metric in metrics]
    intervals.print_columns(f"Difference from\n{_folded(baseline)}", labels, columns)
    if result.runs > 1:
        output.say("Better, worse, more and less are significant at 95%; unclear is not.")


def _in_words(metric: str, change: Interval, baseline: Interval) -> tuple[str, Text]:
    """How much and which way, if the change is significant."""
    if math.isnan(change["low"]):
        return "", Text()
    if not (word := intervals.verdict(metric, change)):
        return "", Text("same" if change["low"] == change["high"] else "unclear", "dim")
    if not baseline["mean"]:
        return "", word
    percent = 100 * abs(change["mean"] / baseline["mean"])
    amount = f"{percent:,.0f}" if percent >= 10 else f"{percent:.1f}" if percent >= 0.1 else "<0.1"
    return f"{amount}%", word


def _folded(label: str) -> str:
    """Options go below the name, which keeps the columns narrow."""
    return label.replace(",", ",\n") if len(label) > 20 else label
