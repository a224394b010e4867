"""The queues, the violations and the objective of a run, over time."""

from collections.abc import Sequence

import numpy as np

from ...model.arrays import Floats
from ..history import History
from ..theme import (
    PALETTE,
    WAITING_SCALE,
    Chart,
    Spec,
    axis,
    colour_bar,
    compact,
    distinct_labels,
    figure,
    tint,
    trace,
)
from ..thinning import extremes
from ..timeline import Timeline
from ..words import span
from .metrics import RunMetrics

_BUCKETS = 750
_MOST_ROWS = 24
_ROW_PIXELS = 20
_OBJECTIVES = {
    "fixed": "Flight time less the reward for arriving",
    "trips": "Flight time plus the penalty for stops",
    "passengers": "Passengers' time, the penalty for the lost, and time flown empty",
}

NAMES_PIXELS = 104
"""The left margin of the charts that stand one above the other, so that their times line up."""


def run_charts(history: History, measured: RunMetrics | None) -> dict[str, Chart]:
    return {
        "queue": _queue(history, measured),
        "queue_by_vertiport": _queue_by_vertiport(history),
        "violations": _violations(history),
        "objective": _objective(history),
    }


def _queue(history: History, measured: RunMetrics | None) -> Chart:
    line = _line(history, history.queue, PALETTE["waiting"], "%{y:,} waiting")
    line |= {"fill": "tozeroy", "fillcolor": tint(PALETTE["waiting"], 0.25)}
    line["line"] |= {"width": 1, "shape": "hv"}
    spec = history.timeline.figure(
        [line], _count_axis("Vehicles waiting", history.queue), left=NAMES_PIXELS
    )
    note = f"Sampled every {span(history.scenario.sample_every)}."
    if len(line["x"]) < len(history.time):
        note += " Thinned for drawing, with the highest samples kept."
    if measured and measured.exact and (longest := measured.network["max_queue"]):
        note += f" Samples can miss a peak: the exact one {history.timeline.scope} was {longest:,}."
    return Chart("Queue in the whole network", note, spec)


def _queue_by_vertiport(history: History) -> Chart:
    steps, names = history.steps, history.scenario.network.names
    minutes = steps.length * history.scenario.sample_every
    edges = np.append(steps.start, steps.start[-1] + minutes)
    spec, rest = by_vertiport(
        history.timeline, edges, steps.longest_queue, names, "Vehicles waiting", WAITING_SCALE
    )
    note = f"As sampled, the worst first. The table of vertiports has the exact peaks.{rest}"
    if steps.length > 1:
        note += f" Each cell is the highest sample in {span(minutes)}."
    return Chart("Queue by vertiport", note, spec)


def by_vertiport(
    timeline: Timeline,
    edges: Floats,
    values: Floats,
    names: Sequence[str],
    title: str,
    colours: object,
) -> tuple[Spec, str]:
    """A heat map of `[time, vertiport]`, the largest row first, and a note on any rows merged."""
    order = np.argsort(-np.nansum(np.abs(values), axis=0), kind="stable")
    rows, labels, note = values.T[order], [names[vertiport] for vertiport in order], ""
    if len(order) > _MOST_ROWS:
        kept = _MOST_ROWS - 1
        rows = np.vstack([rows[:kept], rows[kept:].max(axis=0)])
        labels[kept:] = [f"{len(order) - kept} others"]
        note = " The last row is the worst of the others."
    top = float(np.nan_to_num(np.abs(rows)).max(initial=1))
    height, below = _ROW_PIXELS * max(len(labels), 4), 112 + timeline.footroom
    times = [timeline.say(start) for start in edges[:-1].tolist()]
    heat_map = trace("heatmap", x=timeline.place(edges), z=compact(rows), zmin=0, zmax=top, ygap=2)
    heat_map |= {
        "colorscale": colours,
        "hoverongaps": False,
        "colorbar": colour_bar(title, height, 54 + timeline.footroom)
        | ({"dtick": 1} if top < 5 else {}),
        "text": [[f"<b>{name}</b>, {at}" for at in times] for name in distinct_labels(labels, 40)],
        "hovertemplate": f"%{{text}}<br>{title}: %{{z:,}}<extra></extra>",
    }
    yaxis = axis(
        tickvals=list(range(len(labels))),
        ticktext=distinct_labels(labels, 14),
        range=[len(labels) - 0.5, -0.5],
        showgrid=False,
    )
    spec = figure(
        [heat_map],
        timeline.headroom + height + below,
        yaxis=yaxis,
        margin={"l": NAMES_PIXELS, "r": 20, "t": timeline.headroom, "b": below},
        **timeline.layout(shaded=False),
    )
    return spec, note


def _violations(history: History) -> Chart:
    """The violations so far. The count restarts with measuring, to end at the summary's figure."""
    first, counted = history.measured.start, history.totals["violations"]
    sample = np.arange(len(counted))
    early = np.where(sample <= first, counted, np.nan)
    late = np.where(sample >= first, counted - counted[min(first, len(counted) - 1)], np.nan)
    late[history.measured.stop :] = np.nan
    lines = [
        _line(history, early, tint(PALETTE["waiting"], 0.35), "%{y:,} before measuring"),
        _line(history, late, PALETTE["waiting"], "%{y:,} violations"),
    ]
    yaxis = _count_axis("Violations (count)", np.fmax(early, late))
    note = "Counted so far: the steeper, the less safe."
    left = NAMES_PIXELS if history.scenario.passengers else 8  # Then it stands under the queues.
    return Chart("Safety violations", note, history.timeline.figure(lines, yaxis, left=left))


def _objective(history: History) -> Chart:
    mode, objective = history.scenario.mode, history.totals["objective"]
    unit = mode.objective_unit
    line = _line(history, objective, PALETTE["ink"], f"%{{y:.4~g}} {unit}")
    spec = history.timeline.figure([line], axis(f"Objective ({unit})"))
    note = f"{_OBJECTIVES[mode.name]}, measured so far."
    if not line["x"]:
        spec["layout"]["yaxis"] |= {"showticklabels": False}
        note = "Undefined: too few trips were measured."
    elif limits := _settled_range(objective):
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
        "text": [history.timeline.say(time) for time in history.time[kept].tolist()],
        "hovertemplate": f"{hover} at %{{text}}<extra></extra>",
    }


def _count_axis(title: str, values: Floats) -> Spec:
    top = max(float(np.nanmax(values)), 1)
    return axis(title, range=[-0.01 * top, 1.14 * top], **({"dtick": 1} if top < 5 else {}))
