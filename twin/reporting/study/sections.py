"""The report of a comparison or a sweep."""

from dataclasses import dataclass, replace

from ...model.scenario import Scenario
from ...studies.study import Study
from ..content import Content, Notice
from ..theme import Chart
from ..timeline import Timeline
from ..words import count, span
from .comparison_charts import comparison_charts
from .results import StudyView, part, with_margin
from .sweep_charts import MOST_PANELS, moving_keys, panels, setting, settings, sweep_charts
from .verdict import study_verdict

_MOST_ROWS = 1000
_MOST_FAILURES = 3
_INTERVALS = "Means after the warm-up, with 95% intervals."


@dataclass(frozen=True)
class Card:
    title: str
    note: str
    charts: dict[str, Chart]
    wide: bool = False


@dataclass(frozen=True)
class FigureTable:
    note: str
    header: list[str]
    rows: list[list[str]]
    labels: int
    """How many columns say what a row is."""


def study_content(study: Study, scenario: Scenario) -> Content:
    results, sweep = StudyView(study, scenario), study.kind == "sweep"
    charts = sweep_charts(results) if sweep else comparison_charts(results)
    facts = [
        f"Sweep of {count(len(study.points), 'point')}" if sweep else "Comparison",
        count(len(study.controllers), "controller")
        if study.controllers[1:]
        else study.controllers[0],
        count(study.runs, "run") + " each",
        count(len(scenario.network.names), "vertiport"),
    ]
    if "fleet.size" not in study.varied:
        facts.append(count(scenario.fleet_size, "vehicle"))
    if "run.duration" not in study.varied:
        facts.append(span(scenario.duration))
    return Content(
        name=study.name,
        kind="sweep" if sweep else "comparison",
        facts=facts,
        notices=_notices(study),
        warnings=study.warnings,
        verdict=study_verdict(results),
        charts=charts,
        template="study.jinja",
        details={
            "sections": [section for section in _sections(results, charts) if section.charts],
            "marks": Timeline.of(scenario, scenario.duration).marks,
            "table": _sweep_table(results) if sweep else _comparison_table(results),
        },
    )


def _sections(results: StudyView, charts: dict[str, Chart]) -> list[Card]:
    study = results.study

    def pick(keys: dict[str, str]) -> dict[str, Chart]:
        """Charts under shorter titles, since the section's title says the rest."""
        return {key: replace(charts[key], title=keys[key]) for key in keys if key in charts}

    if len(moving_keys(study)) > 1:
        titles = [title for title, _, _ in panels(study)]
        note = "Means after the warm-up, on one scale. The table below has their intervals."
        if len(titles) > MOST_PANELS:
            note += f" These are the first {MOST_PANELS} of {len(titles)} heat maps."
        return [
            Card(m.label, note, pick({f"{m.name}: {title}": title for title in titles}))
            for m in results.charted
        ]
    paired = f"Each controller minus {study.controllers[0]} on the same random numbers. "
    paired += "A difference is clear where its 95% interval leaves out zero."
    means = pick({m.name: m.label for m in results.charted})
    differences = pick({f"{m.name}_difference": m.label for m in results.charted})
    overview = {key: chart for key, chart in charts.items() if key in ("trade_off", "queue")}
    return [
        Card("At a glance", "", overview, wide=True),
        Card("What if" if study.kind == "sweep" else "Side by side", _INTERVALS, means),
        Card("Paired differences", paired, differences),
    ]


def _notices(study: Study) -> list[Notice]:
    notices = []
    if not study.complete:
        text = "This study was stopped early. Its figures rest on the runs that finished."
        notices.append(Notice("Incomplete.", text))
    for failure in study.failures[:_MOST_FAILURES]:
        where = f" at {settings(study.points[failure.point], list(study.varied))}"
        title = f"{count(failure.runs, 'run')} of {failure.controller} failed"
        notices.append(Notice(f"{title}{where if study.varied else ''}.", failure.message))
    if rest := sum(failure.runs for failure in study.failures[_MOST_FAILURES:]):
        notices.append(Notice(f"{count(rest, 'more run')} failed.", "The log says why."))
    return notices


def _comparison_table(results: StudyView) -> FigureTable:
    labels, rows = results.study.controllers, []
    for measure in results.measures.values():
        means = results.means(measure)
        cells = [with_margin(part(means, (0, row))) for row in range(len(labels))]
        rows.append([measure.axis_title, *cells])
    return FigureTable(_INTERVALS, ["Metric", *labels], rows, labels=1)


def _sweep_table(results: StudyView) -> FigureTable:
    study = results.study
    means = [results.means(measure) for measure in results.charted]
    shown = study.points[: max(1, _MOST_ROWS // len(study.controllers))]
    labels = [*study.varied, "Controller"] if study.controllers[1:] else [*study.varied]
    rows = [
        [*map(setting, point.values()), label][: len(labels)]
        + [with_margin(part(mean, (index, row))) for mean in means]
        for index, point in enumerate(shown)
        for row, label in enumerate(study.controllers)
    ]
    note = f"{_INTERVALS} “twin export” writes every metric of every run."
    if len(shown) < len(study.points):
        note += f" These are the first {len(shown):,} points."
    return FigureTable(note, labels + [m.axis_title for m in results.charted], rows, len(labels))
