"""The report of a comparison or a sweep."""

import textwrap
from collections.abc import Callable
from dataclasses import replace

from ...model.scenario import Scenario
from ...studies.assembling import placed
from ...studies.evidence import Cell
from ...studies.study import OWN_CONTROLLER, Study
from ...studies.verdicts import findings
from ...studies.wording import series, with_margin
from ..assumptions import assumptions
from ..content import Card, Content, Notice, TextTable, Tile, Verdict
from ..theme import Chart
from ..words import axis_title, capitalized, count, gist, number, span
from .comparison_charts import comparison_charts
from .hazards import HAZARDS, hazard_notices
from .scorecard import scorecard
from .settings import typed, varied_keys
from .sweep_charts import MOST_PANELS, panels, sweep_charts
from .view import StudyView
from .what_differs import what_differs

_MOST_ROWS = 1000
_MOST_FAILURES = 3
_PAIRED = "on the same random numbers, with 95% intervals."
_ALLOWING = "allowing for all the comparisons of this study."


def study_content(study: Study, scenarios: list[Scenario]) -> Content:
    """`scenarios` are those that stand side by side, or else the study's one."""
    view, sweep = StudyView(study, scenarios), study.kind == "sweep"
    charts = sweep_charts(view) if sweep else comparison_charts(view)
    cards = _heat_map_cards(view, charts) if view.keys[1:] else _chart_cards(view, charts)
    if charts:
        cards += _point_cards(view) if sweep else [_all_figures(view)]
    return Content(
        name=study.name,
        kind="sweep" if sweep else "comparison",
        facts=_facts(view),
        notices=[*_gaps(view), *_hazards(view)],
        warnings=_warnings(view),
        verdict=_verdict(view),
        charts=charts,
        cards=[_what_differs(view), _options(view), *cards],
        assumptions=_assumptions(view),
        has_clock=view.timeline.clock is not None,
    )


def _facts(view: StudyView) -> list[str]:
    study, points = view.study, len(view.study.points)
    kind = f"{points} scenarios side by side" if study.side_by_side else "Comparison"
    facts = [
        f"Sweep of {count(points, 'point')}" if study.kind == "sweep" else kind,
        count(len(study.controllers), "controller")
        if study.controllers[1:]
        else study.controllers[0],
        count(study.runs, "run") + " each",
    ]
    sizes = {
        ("network.sites", "network.vertiports"): {
            count(len(each.network.names), "vertiport") for each in view.scenarios
        },
        ("fleet.size",): {count(each.fleet_size, "vehicle") for each in view.scenarios},
        ("run.duration",): {span(each.duration) for each in view.scenarios},
    }
    facts += [f.pop() for keys, f in sizes.items() if len(f) == 1 and not {*keys} & {*study.varied}]
    if view.keys:  # Those that were given one value have no axis and no column.
        every = varied_keys(study.points, view.scenarios[0])
        shown = {key.key for key in view.keys}
        facts += [key.say(study.points[0]) for key in every if key.key not in shown]
    return facts + ([f"figures {view.timeline.scope}"] if study.window else [])


def _verdict(view: StudyView) -> Verdict:
    found = findings(view.study, view.point_names, [key.words.phrase for key in view.keys])
    verdict = Verdict(found.headline, found.detail, points=found.lines)
    if view.study.kind != "sweep":
        return replace(verdict, scorecard=scorecard(view) if view.charted else None)
    tiles = [
        Tile(best.title, number(best.mean), best.note, view.study.describe(best.metric).unit)
        for best in found.bests
    ]
    return replace(verdict, tiles=tiles)


def _gaps(view: StudyView) -> list[Notice]:
    study, notices = view.study, []
    if not study.complete:
        text = "This study was stopped early. Its figures rest on the runs that finished."
        notices.append(Notice("Incomplete.", text))
    for failure in study.failures[:_MOST_FAILURES]:
        where = f" at {view.point_names[failure.point]}" if study.varied else ""
        title = f"{count(failure.runs, 'run')} of {failure.controller} failed{where}."
        notices.append(Notice(title, gist(failure.message)))
    if rest := sum(failure.runs for failure in study.failures[_MOST_FAILURES:]):
        notices.append(Notice(f"{count(rest, 'more run')} failed.", "The log says why."))
    return notices


def _hazards(view: StudyView) -> list[Notice]:
    means = {name: view.means(name).mean for name in HAZARDS if name in view.metrics}
    return hazard_notices(
        {
            name: {label: of[cell] for cell, label in view.cells.items()}
            for name, of in means.items()
        }
    )


def _assumptions(view: StudyView) -> list[str]:
    """Those of only some of the scenarios say which."""
    holds: dict[str, list[str]] = {}
    for name, scenario in zip(view.point_names, view.scenarios):
        for sentence in assumptions(scenario, view.study.varied):
            holds.setdefault(sentence, []).append(name)
    return [
        sentence if len(names) == len(view.scenarios) else f"In {series(names)}: {sentence}"
        for sentence, names in holds.items()
    ]


def _what_differs(view: StudyView) -> Card:
    (base, *others), (baseline, *names) = view.scenarios, view.point_names
    own = view.study.controllers == (OWN_CONTROLLER,)
    lists = {
        name: what_differs(base, other, own_controllers=own) for name, other in zip(names, others)
    }
    return Card(f"What differs from {baseline}", lists=lists)


def _options(view: StudyView) -> Card:
    """The lists that the charts have no better word for."""
    lists = {
        key.title: [
            f"{capitalized(label)}: {textwrap.shorten(typed(value), 400)}"
            for label, value in zip(key.labels, key.values)
        ]
        for key in view.keys
        if any(label.startswith("option") for label in key.labels)
    }
    return Card("The options", lists=lists)


def _intervals(view: StudyView) -> str:
    return f"Means {view.timeline.scope}, with 95% intervals."


def _chart_cards(view: StudyView, charts: dict[str, Chart]) -> list[Card]:
    study = view.study

    def pick(suffix: str) -> dict[str, Chart]:
        return _retitled(charts, {name + suffix: m.label for name, m in view.charted.items()})

    paired = f"{_PAIRED} A filled dot is clear, {_ALLOWING}"
    if study.kind == "sweep":
        paired = f"{_PAIRED} Among so many intervals, one in twenty misses zero by chance."
    overview = {key: chart for key, chart in charts.items() if key in ("trade_off", "queue")}
    changes = f"Each scenario minus {view.point_names[0]} {paired}"
    differences = f"Each controller minus {study.controllers[0]} {paired}"
    title = "What if" if study.kind == "sweep" else "Side by side"
    glance = Card("At a glance", small_charts=overview, marks=view.timeline.marks)
    means = Card(title, _intervals(view), small_charts=pick(""))
    return [
        Card("What changes", changes, small_charts=pick("_change")),
        *((means, glance) if "served_share" in view.metrics else (glance, means)),
        Card("Paired differences", differences, small_charts=pick("_difference")),
    ]


def _heat_map_cards(view: StudyView, charts: dict[str, Chart]) -> list[Card]:
    note = f"Means {view.timeline.scope}, on one scale. The table below has their intervals."
    if len(every := panels(view)) > MOST_PANELS:
        note += f" These are the first {MOST_PANELS} of {len(every)} heat maps."
    if len(every) == 1:
        titles = {f"{name}: {every[0].name}": metric.label for name, metric in view.charted.items()}
        note = note.replace(", on one scale", "")
        return [Card("What if", note, small_charts=_retitled(charts, titles))]
    cards = []
    for name, metric in view.charted.items():
        titles = {f"{name}: {panel.name}": panel.title for panel in every}
        cards.append(Card(metric.label, note, small_charts=_retitled(charts, titles)))
    return cards


def _retitled(charts: dict[str, Chart], titles: dict[str, str]) -> dict[str, Chart]:
    """Those charts under shorter titles, since their card's title says the rest."""
    return {key: replace(charts[key], title=titles[key]) for key in titles if key in charts}


def _all_figures(view: StudyView) -> Card:
    rows = [
        [axis_title(metric), *(with_margin(view.means(name)[cell]) for cell in view.cells)]
        for name, metric in view.metrics.items()
    ]
    header = ["Metric", *view.cells.values()]
    table = TextTable("all-figures", header, rows, sortable=False)
    return Card("All figures", _intervals(view), table=table)


def _point_cards(view: StudyView) -> list[Card]:
    study = view.study
    shown = min(len(study.points), max(1, _MOST_ROWS // len(study.controllers)))
    labels = [key.title for key in view.keys] + ["Controller"] * bool(study.controllers[1:])
    header = labels + [axis_title(metric) for metric in view.charted.values()]

    def table(name: str, first: int, text: Callable[[str, Cell], str]) -> TextTable:
        rows = [
            [
                *(key.label(study.points[cell.point]) for key in view.keys),
                study.controllers[cell.controller],
            ][: len(labels)]
            + [text(metric, cell) for metric in view.charted]
            for cell in view.cells
            if first <= cell.point < shown
        ]
        optional = header[len(labels) + 3 :]
        return TextTable(name, header, rows, len(labels), optional=optional, sortable=not first)

    def change(metric: str, cell: Cell) -> str:
        changes, clear = view.changes(metric)
        arrow = ("▲ " if changes.mean[cell] > 0 else "▼ ") if clear[cell] else ""
        return arrow + with_margin(changes[cell], signed=True)

    note = f"{_intervals(view)} “twin export” writes every metric of every run."
    if shown < len(study.points):
        note += f" These are the first {shown:,} points."
    means = table("all-figures", 0, lambda metric, cell: with_margin(view.means(metric)[cell]))
    paired = f"Each point minus the first, {_PAIRED} ▲ and ▼ mark a clear change, {_ALLOWING}"
    changes = table("changes", 1, change) if shown > 1 else None
    return [
        Card("Every point", note, table=means),
        Card(f"Change from {view.point_names[0]}", paired, table=changes),
    ]


def _warnings(view: StudyView) -> list[str]:
    """A point that is named by a whole list gets the charts' words for it."""
    study, keys = view.study, view.keys
    by_lists = any(isinstance(value, list | dict) for key in keys for value in key.values)
    if not by_lists:
        return list(study.warnings)
    return [placed(study, w.text, w.figures["points"], view.point_names) for w in study.warnings]
