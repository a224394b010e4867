"""A run over time."""

import numpy as np

from ...model.arrays import Floats
from ...model.metrics import objective_unit
from ..history import History
from ..theme import (
    PALETTE,
    WAITING_SCALE,
    Chart,
    Spec,
    axis,
    colour_bar,
    compact,
    figure,
    literal,
    tint,
)
from ..thinning import extremes
from ..words import clock, span

_BUCKETS = 750
_MOST_ROWS = 24
_ROW_PIXELS = 20
_NAMES_PIXELS = 104  # The left margin of the two queue charts, so that their times line up.


def run_charts(history: History) -> dict[str, Chart]:
    return {
        "queue": _queue(history),
        "queue_by_vertiport": _queue_by_vertiport(history),
        "violations": _violations(history),
        "objective": _objective(history),
    }


def _queue(history: History) -> Chart:
    line = _line(history, history.waiting, PALETTE["waiting"], "%{y:,} waiting")
    line |= {"fill": "tozeroy", "fillcolor": tint(PALETTE["waiting"], 0.25)}
    line["line"] |= {"width": 1, "shape": "hv"}
    spec = _over_time(history, [line], _count_axis("Vehicles waiting", history.waiting))
    spec["layout"]["margin"] |= {"l": _NAMES_PIXELS}
    note = f"Sampled every {span(history.scenario.sample_every)}."
    if len(line["x"]) < len(history.time):
        note += " Thinned for drawing, with the peaks kept."
    return Chart("Queue in the whole network", note, spec)


def _queue_by_vertiport(history: History) -> Chart:
    steps, timeline, names = history.steps, history.timeline, history.scenario.network.names
    order = np.argsort(-steps.queue.sum(axis=0), kind="stable")
    queues, labels = steps.queue.T[order], [names[vertiport] for vertiport in order]
    note = "Sorted by time spent waiting."
    if len(order) > _MOST_ROWS:
        kept = _MOST_ROWS - 1
        queues = np.vstack([queues[:kept], queues[kept:].max(axis=0)])
        labels[kept:] = [f"{len(order) - kept} others"]
        note += " The last row is the worst of the others."
    if steps.end[0] > steps.start[0]:
        note += f" Each cell is the longest queue in {span(steps.minutes)}."
    top = max(float(queues.max()), 1)
    height = _ROW_PIXELS * max(len(labels), 4)
    key = colour_bar("Vehicles waiting", height)
    heat_map = {
        "type": "heatmap",
        "x": timeline.place(np.append(steps.start, steps.start[-1] + steps.minutes)),
        "z": compact(queues),
        **{"zmin": 0, "zmax": top, "colorscale": WAITING_SCALE, "ygap": 2},
        "colorbar": key | ({"dtick": 1} if top < 5 else {}),
        "text": [[literal(label, 40)] * len(steps.start) for label in labels],
        "hovertemplate": f"<b>%{{text}}</b><br>%{{z:,}} waiting at %{{x}} {timeline.unit}"
        "<extra></extra>",
    }
    yaxis = axis(
        tickvals=list(range(len(labels))),
        ticktext=[literal(label, 14) for label in labels],
        range=[len(labels) - 0.5, -0.5],
        showgrid=False,
    )
    spec = figure(
        [heat_map],
        timeline.headroom + 112 + height,
        yaxis=yaxis,
        margin={"l": _NAMES_PIXELS, "r": 16, "t": timeline.headroom, "b": 112},
        **timeline.layout(shaded=False),
    )
    return Chart("Queue by vertiport", note, spec)


def _violations(history: History) -> Chart:
    """The count starts again after the warm-up, so that it ends at the summary's figure."""
    first, counted = history.first_measured, history.violations
    sample = np.arange(len(counted))
    early = np.where(sample <= first, counted, np.nan)
    late = np.where(sample >= first, counted - counted[min(first, len(counted) - 1)], np.nan)
    lines = [
        _line(history, early, tint(PALETTE["waiting"], 0.35), "%{y:,} in the warm-up"),
        _line(history, late, PALETTE["waiting"], "%{y:,} violations"),
    ]
    yaxis = _count_axis("Violations (count)", np.fmax(early, late))
    note = "Counted so far: the steeper, the less safe."
    return Chart("Safety violations", note, _over_time(history, lines, yaxis))


def _objective(history: History) -> Chart:
    unit = objective_unit(history.scenario.trips)
    line = _line(history, history.objective, PALETTE["ink"], f"%{{y:.4~g}} {unit}")
    spec = _over_time(history, [line], axis(f"Objective ({unit})"))
    note = "Flight time plus the penalty for stops, measured so far."
    if not history.scenario.trips:
        note = "Flight time less the reward for arriving, measured so far."
    if not line["x"]:
        spec["layout"]["yaxis"] |= {"showticklabels": False}
        note = "Undefined: too few vehicles arrived after the warm-up."
    elif limits := _settled_range(history.objective):
        spec["layout"]["yaxis"] |= {"range": limits}
        note += " Its first, noisy values are off the scale."
    return Chart("Objective", note, spec)


def _settled_range(running_mean: Floats) -> list[float] | None:
    """An axis without the mean's first values, if they would flatten all the rest."""
    known = running_mean[np.isfinite(running_mean)]
    settled = known[len(known) // 20 :]
    spread = np.ptp(settled)
    if not 0 < 3 * spread < np.ptp(known):
        return None
    return compact([settled.min() - spread, settled.max() + spread])


def _line(history: History, values: Floats, colour: str, hover: str) -> Spec:
    kept = extremes(values, _BUCKETS)
    return {
        "type": "scatter",
        "mode": "lines",
        "x": history.timeline.place(history.time[kept]),
        "y": compact(values[kept], 9),
        "line": {"color": colour, "width": 2},
        "text": [clock(time) for time in history.time[kept].tolist()],
        "hovertemplate": f"{hover} at %{{text}}<extra></extra>",
    }


def _count_axis(title: str, values: Floats) -> Spec:
    top = max(float(values.max()), 1)
    return axis(title, range=[-0.01 * top, 1.14 * top], **({"dtick": 1} if top < 5 else {}))


def _over_time(history: History, traces: list[Spec], yaxis: Spec) -> Spec:
    margin = {"l": 8, "r": 16, "t": history.timeline.headroom, "b": 48}
    return figure(
        traces,
        230 + history.timeline.headroom,
        yaxis=yaxis,
        margin=margin,
        hovermode="closest",
        hoverdistance=60,
        **history.timeline.layout(),
    )
