"""The page of a forecast: its description, and its charts."""

from dataclasses import replace

from ..content import Card, Content
from ..study.sections import differences_card, study_assumptions
from .charts import LEVELS, LOST_LATER, band_chart, case_charts, change_chart, trouble_chart
from .describing import describe_forecast
from .view import ForecastView

_ASSUMED = [
    "The scenario is right about the state, the times, the demand's mix and the coming events. "
    "The bands hold only the chance that it describes.",
    "An action is judged within the horizon alone. What it costs or gains later is not counted.",
]


def forecast_content(view: ForecastView) -> Content:
    description, course = describe_forecast(view), view.study.course
    assumptions = [*_ASSUMED, *study_assumptions(view)]
    if not description.exhibits:
        return Content(description, {}, [], assumptions, has_clock=True)
    has_actions = len(view.study.points) > 1
    count = "lost_passengers" if view.lead == "lost_passengers" else "violations"
    shown = [name for name in (*LEVELS, *[count] * (not has_actions)) if name in course]
    bands = {name: band_chart(view, name) for name in shown}
    note = "The line is the middle future, and the band holds nine in ten"
    note += (
        ", if nothing is done. A broken line is an action's middle future." if has_actions else "."
    )
    cards = [Card("What may happen", note, small_charts=bands, marks=view.timeline.marks)]
    for card in Card.of(description, "vertiports"):
        cards.append(replace(card, charts={"trouble": trouble_chart(view)}))
    if has_actions:
        paired = (
            "The mean change on the same luck, with its 95% interval. A filled dot is clear, "
            "allowing for all the comparisons of this forecast."
        )
        changes = {f"{name}_change": change_chart(view, name) for name in view.key_metrics}
        cards += [
            Card(
                "Each action beside doing nothing",
                LOST_LATER * (count != "violations"),
                small_charts=case_charts(view, count),
            ),
            Card("What each action changes", paired, small_charts=changes),
            differences_card(view),
        ]
    cards += Card.of(description, "changes", "all figures")
    charts = {key: c for card in cards for key, c in (card.charts | card.small_charts).items()}
    return Content(description, charts, cards, assumptions, has_clock=True)
