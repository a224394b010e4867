"""Passengers, the fleet and its batteries, by time of day."""

from collections.abc import Sequence

import numpy as np

from ...model.arrays import Floats
from ...model.stages import ACTIVITIES
from ..history import History
from ..theme import (
    LOST_SCALE,
    PALETTE,
    Chart,
    Spec,
    annotation,
    axis,
    compact,
    figure,
    rule,
    tint,
    trace,
)
from ..words import number, percent, span
from .charts import NAMES_PIXELS, by_vertiport
from .losses import Losses
from .periods import Periods

_ACTIVITY_LOOKS = {
    "carrying": ("Carrying", "served"),
    "empty": ("Flying empty", "empty"),
    "queued": ("Waiting to land", "waiting"),
    "on pads": ("On pads", "pads"),
    "held": ("Held", "held"),
    "idle": ("Idle", "parked"),
    "off duty": ("Off duty", "grid"),
}
_WAIT_BINS = 30
_ROUND_MINUTES = (0.1, 0.25, 0.5, 1, 2, 5, 10, 15, 30, 60)


def demand_chart(history: History, periods: Periods) -> Chart:
    totals, edges = history.totals, periods.timeline.place(periods.edges)
    bars = [
        trace("bar", marker={"color": PALETTE[fate]}, width=compact(0.9 * np.diff(edges)))
        | points(periods, fate.capitalize(), periods.growth(totals[f"{fate}_passengers"]))
        for fate in ("served", "lost")
        if fate == "served" or totals["lost_passengers"].any()
    ]
    asked = points(periods, "Asked to fly", periods.growth(totals["requests"]))
    spec = periods.timeline.figure(
        [*bars, asked | line("ink", shape="hvh", width=1.5)],
        axis(f"Passengers in {periods.length}", rangemode="tozero"),
        left=NAMES_PIXELS,
        barmode="relative",
        showlegend=True,
    )
    note = "Passengers are counted when they ask, and again when they board or give up."
    return Chart("Demand, and those served", note + periods.note, spec)


def lost_chart(history: History, periods: Periods, losses: Losses) -> Chart:
    spec, note = by_vertiport(
        periods.timeline,
        periods.edges,
        losses.by_period.round(1),
        history.scenario.network.names,
        f"Lost in {periods.length}",
        LOST_SCALE,
    )
    note = f"Each cell has those lost in {periods.length}, by origin.{periods.note}{note}"
    return Chart("Where and when passengers were lost", note, spec)


def waits_chart(wait: Floats, people: Floats, p95: float, pooling: float) -> Chart:
    """A histogram of the waits to board, where so many `people` had each `wait`."""
    longest = float(wait.max())
    width = next(
        (minutes for minutes in _ROUND_MINUTES if longest <= _WAIT_BINS * minutes),
        60 * np.ceil(longest / _WAIT_BINS / 60),
    )
    # Rounded up and less one, so that a wait of just the patience makes no bar of its own.
    last = max(int(np.ceil(longest / width)) - 1, 0)
    bar = np.minimum(wait // width, last).astype(int)
    shares = np.bincount(bar, people) / people.sum()
    lower = width * np.arange(len(shares))
    bars = trace("bar", x=compact(lower + width / 2), y=compact(100 * shares, 4), width=0.9 * width)
    bars |= {
        "marker": {"color": PALETTE["served"]},
        "hoverinfo": "text",
        "hovertext": [
            f"{percent(share)} waited {number(low)} to {number(low + width)} min"
            for share, low in zip(shares.tolist(), lower.tolist())
        ],
    }
    side = "right" if p95 > longest / 2 else "left"
    spec = figure(
        [bars],
        250,
        xaxis=axis("Wait to board (min)", rangemode="tozero", showgrid=False),
        yaxis=axis("Passengers (%)"),
        shapes=[rule(x0=p95, x1=p95)],
        annotations=[annotation(f"95% within {number(p95)} min", x=p95, xanchor=side)],
        margin={"l": 8, "r": 20, "t": 22, "b": 48},
    )
    note = "From request to boarding, for all but the lost."
    if pooling:
        note += f" Free seats hold a flight for {span(pooling)}."
    return Chart("The spread of waits", note, spec)


def waiting_chart(history: History, periods: Periods) -> Chart:
    area = points(periods, "Waiting", periods.mean(history.waiting)) | line("passengers-text")
    area |= {"fill": "tozeroy", "fillcolor": tint(PALETTE["passengers"], 0.6)}
    spec = periods.timeline.figure([area], axis("Passengers", rangemode="tozero"))
    return Chart("Passengers waiting to board", f"In the whole network.{periods.note}", spec)


def fleet_chart(history: History, periods: Periods) -> Chart:
    areas = []
    for activity, vehicles in zip(ACTIVITIES, history.totals["activity"].T):
        name, colour = _ACTIVITY_LOOKS[activity]
        if activity == "carrying" and not history.scenario.passengers:
            name, colour = "Flying", "traffic"
        if vehicles.any():
            look = {"stackgroup": "fleet", "fillcolor": PALETTE[colour]} | line(colour, width=0)
            areas.append(points(periods, name, periods.mean(vehicles)) | look)
    yaxis = axis("Vehicles", range=[0, history.scenario.fleet_size])
    spec = periods.timeline.figure(areas, yaxis, showlegend=True)
    spec["layout"]["height"] += 40  # Its legend is long, and takes several rows on a phone.
    note = "Every vehicle is in one band."
    if "Held" in [area["name"] for area in areas]:
        note += " A held one cannot leave: it waits for a slot, an open way or power."
    return Chart("What the fleet is doing", note + periods.note, spec)


def charge_chart(history: History, periods: Periods) -> Chart:
    assert history.scenario.battery is not None
    mean = 100 * periods.mean(history.totals["mean_charge"])
    lowest = 100 * periods.extreme(np.fmin, history.totals["lowest_charge"])
    reserve = np.full(len(mean), 100 * history.scenario.battery.reserve)
    lines = [
        points(periods, "Mean", mean) | line("energy"),
        points(periods, "Lowest sample", lowest) | line("pads", width=1.25),
        points(periods, "Reserve", reserve) | line("lost", width=1.25, dash="dash"),
    ]
    yaxis = axis("Charge (%)", range=[min(0, float(np.nanmin(lowest)) - 5), 108])
    spec = periods.timeline.figure(lines, yaxis, showlegend=True)
    return Chart("Charge", f"The fleet's mean, and its emptiest battery.{periods.note}", spec)


def power_chart(history: History, periods: Periods) -> Chart:
    spec = power_figure(periods, history.totals["charging_power"])
    note = "In the whole network, as sampled. The table has each vertiport's exact peak."
    return Chart("Charging power", note + periods.note, spec)


def power_figure(periods: Periods, power: Floats, limits: Sequence[Spec] = ()) -> Spec:
    """The mean and the peak of the sampled `power` in each period, under the lines `limits`."""
    area = {"fill": "tozeroy", "fillcolor": tint(PALETTE["energy"], 0.15)}
    mean = points(periods, "Mean", periods.mean(power)) | line("energy") | area
    highest = points(periods, "Highest sample", periods.extreme(np.fmax, power))
    lines = [mean, highest | line("pads", width=1.25), *limits]
    return periods.timeline.figure(lines, axis("Power (kW)", rangemode="tozero"), showlegend=True)


def duty_chart(history: History, periods: Periods) -> Chart:
    fleet = history.scenario.fleet_size
    doing = dict(zip(ACTIVITIES, history.totals["activity"].T))
    on_duty = fleet - doing["off duty"]
    area = {"fill": "tozeroy", "fillcolor": tint(PALETTE["served"], 0.25)}
    lines = [
        points(periods, "Busy", periods.mean(on_duty - doing["idle"])) | line("served") | area,
        points(periods, "On duty", periods.mean(on_duty)) | line("ink"),
    ]
    yaxis = axis("Vehicles", range=[0, 1.05 * fleet])
    note = "Those between the two lines are on duty and idle."
    spec = periods.timeline.figure(lines, yaxis, showlegend=True)
    return Chart("Vehicles on duty", note + periods.note, spec)


def points(periods: Periods, name: str, values: Floats) -> Spec:
    hover = f"{name}: %{{y:,.1~f}}<br>%{{customdata}}<extra></extra>"
    places = {"x": periods.middles, "y": compact(values), "customdata": periods.labels}
    return places | {"name": name, "hovertemplate": hover}


def line(colour: str, **style: object) -> Spec:
    return trace("scatter", mode="lines", line={"color": PALETTE[colour], "width": 2} | style)
