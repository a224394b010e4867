"""One run in words and figures, from its log."""

import json
from typing import NamedTuple

from ...logs import RunLog
from ...model.clock import during, time_of_day
from ...model.scenario import Scenario
from ...model.wording import series
from ..cautions import for_a_page
from ..description import Description, Exhibit, Notice, Verdict
from ..history import History, read_history
from ..stretches import PredictedLoad
from ..words import count, gist, span
from .chargers import charger_table
from .losses import Losses, read_losses
from .metrics import RunMetrics, read_metrics
from .money import cost_table
from .periods import BARS, Periods
from .tables import all_figures, passenger_table, vertiport_table
from .verdict import run_verdict

_NO_PREDICTION = PredictedLoad(None, "")


class RunView(NamedTuple):
    """What is read from a log. Each part is None if the run has nothing of the kind."""

    history: History | None
    measured: RunMetrics | None
    losses: Losses | None

    @classmethod
    def of(cls, log: RunLog, scenario: Scenario) -> "RunView":
        if not len(log.samples):
            return cls(None, None, None)
        history = read_history(log, scenario)
        losses = (
            read_losses(log, history, Periods.of(history, BARS)) if scenario.passengers else None
        )
        return cls(history, read_metrics(log, history), losses)


def describe_run(
    log: RunLog, scenario: Scenario, view: RunView, predicted: PredictedLoad = _NO_PREDICTION
) -> Description:
    """The run in words and tables. Only a page has the `predicted` load, which is slow to find."""
    history, measured, losses = view
    verdict = Verdict("This run stopped before its first sample was saved.")
    exhibits: dict[str, Exhibit] = {}
    if history and measured:
        verdict = run_verdict(measured, history, losses)
        exhibits["all figures"] = all_figures(log, history, measured)
        if losses and measured.network["passengers"]:
            exhibits["passengers"] = passenger_table(measured, history, losses)
        exhibits["vertiports"] = vertiport_table(measured, history, predicted)
        of_limits = {"chargers": charger_table, "costs": cost_table}
        exhibits |= {n: shown for n, of in of_limits.items() if (shown := of(measured, history))}
    elif history:
        verdict = Verdict("This run stopped during its warm-up, before anything was measured.")
    facts, notices = _facts(log, scenario), _notices(log, scenario, history)
    warnings = for_a_page(log.warnings, scenario)
    return Description(scenario.name, "run", facts, notices, warnings, verdict, exhibits)


def _facts(log: RunLog, scenario: Scenario) -> list[str]:
    plugins = json.loads(log.attributes.get("plugins", "[]"))
    seats = f" of {scenario.seats} seats" if scenario.passengers and scenario.seats > 1 else ""
    start = "" if scenario.clock is None else f" from {time_of_day(scenario.clock)}"
    facts = [
        log.controller + (f" with {series(plugins)}" if plugins else ""),
        count(len(scenario.network.names), "vertiport"),
        count(scenario.fleet_size, "vehicle") + seats,
        span(scenario.duration) + start,
        f"seed {log.seed}",
    ]
    if log.window:
        first, last = log.window
        facts.append(f"figures {during(first, last, scenario.clock, scenario.duration)}")
    elif scenario.warmup:
        facts.append(f"the first {span(scenario.warmup)} left out")
    return facts


def _notices(log: RunLog, scenario: Scenario, history: History | None) -> list[Notice]:
    if log.complete:
        return []
    text = "This log holds no samples."
    if history:
        text = (
            f"This log ends after {span(float(history.time[-1]))} of {span(scenario.duration)}, "
            "so its figures are estimated from the samples up to then."
        )
    if why := log.diagnostics.get("stopped_by"):
        text += f" The run was stopped: {gist(why)}"
    return [Notice("Incomplete.", text)]
