"""The page of a comparison or a sweep: its description, and its charts."""

import textwrap
from dataclasses import replace

from ...model.wording import capitalized, series
from ...studies.study import OWN_CONTROLLER
from ..assumptions import assumptions
from ..content import Card, Content
from ..theme import Chart
from .comparison_charts import comparison_charts
from .describing import describe_study
from .losses import loss_charts
from .settings import typed
from .sweep_charts import MOST_PANELS, panels, sweep_charts
from .view import StudyView
from .what_differs import what_differs

_PAIRED = "on the same random numbers, with 95% intervals."
_ALLOWING = "allowing for all the comparisons of this study."


def study_content(view: StudyView) -> Content:
    description = describe_study(view)
    charts = sweep_charts(view) if view.study.kind == "sweep" else comparison_charts(view)
    cards = _heat_map_cards(view, charts) if view.keys[1:] else _chart_cards(view, charts)
    losses = loss_charts(view)
    lost = Card("Where and when passengers were lost", charts=losses, marks=view.timeline.marks)
    cards = [differences_card(view), _options(view), lost, *Card.of(description, "lost"), *cards]
    cards += Card.of(description, *(name for name in description.exhibits if name != "lost"))
    return Content(
        description,
        charts | losses,
        cards,
        study_assumptions(view),
        view.timeline.clock is not None,
    )


def study_assumptions(view: StudyView) -> list[str]:
    """What the scenarios assume. A sentence that holds for only some of them names those."""
    holds: dict[str, list[str]] = {}
    for name, scenario in zip(view.point_names, view.scenarios):
        for sentence in assumptions(scenario, view.study.varied):
            holds.setdefault(sentence, []).append(name)
    return [
        sentence if len(names) == len(view.scenarios) else f"In {series(names)}: {sentence}"
        for sentence, names in holds.items()
    ]


def differences_card(view: StudyView) -> Card:
    (base, *others), (baseline, *names) = view.scenarios, view.point_names
    own = view.study.controllers == (OWN_CONTROLLER,) or view.study.kind == "forecast"
    lists = {
        name: what_differs(base, other, own_controllers=own) for name, other in zip(names, others)
    }
    return Card(f"What differs from {baseline}", lists=lists)


def _options(view: StudyView) -> Card:
    """A card that spells out the values which the charts only call "option 1" and so on."""
    lists = {
        key.title: [
            f"{capitalized(label)}: {textwrap.shorten(typed(value), 400)}"
            for label, value in zip(key.labels, key.values)
        ]
        for key in view.keys
        if any(label.startswith("option") for label in key.labels)
    }
    return Card("The options", lists=lists)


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
    means = Card(title, view.intervals, small_charts=pick(""))
    return [
        Card("What changes", changes, small_charts=pick("_change")),
        *((means, glance) if "served_share" in view.metrics else (glance, means)),
        Card("Paired differences", differences, small_charts=pick("_difference")),
    ]


def _heat_map_cards(view: StudyView, charts: dict[str, Chart]) -> list[Card]:
    note = f"Means {view.study.during}, on one scale. The table below has their intervals."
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
