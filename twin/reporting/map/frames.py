"""The map: one figure, with a frame for each step of time and for each view of the routes."""

from collections.abc import Sequence

from ..history import History
from ..theme import Chart, Spec, figure, literal
from ..words import span
from . import geometry, routes
from .traces import TRAFFIC, MapTraces


def network_map(history: History, choices: list[routes.RouteView]) -> Chart:
    drawing = MapTraces(history)
    steps = [drawing.step(step) for step in range(len(history.steps.time))]
    opening = history.telling_step()
    views = [routes.traces(view, drawing.points) for view in [None, *choices]]

    styles = drawing.link_styles() | routes.styles(len(drawing.points)) | drawing.site_styles()
    order = list(styles)
    traces = [
        {"type": "scatter", "name": name, "hoverinfo": "skip"}
        | _merged(styles[name], (steps[opening] | views[0]).get(name, {}))
        for name in order
    ]
    # Traffic gives way to the routes, whose arrows follow the same lines.
    views = [
        view | {name: {"opacity": 0 if chosen else 1} for name in TRAFFIC if name in styles}
        for chosen, view in enumerate(views)
    ]
    frames = [_frame(f"step {n}", step, order) for n, step in enumerate(steps)]
    frames += [_frame(f"view {n}", view, order) for n, view in enumerate(views)]
    spec = figure(traces, 560, **drawing.layout()) | {"frames": frames}
    return Chart("The network", _note(history, choices), spec)


def with_controls(spec: Spec, history: History, choices: list[routes.RouteView]) -> Spec:
    """Add Plotly's own slider and menus, for notebooks. The page has native ones."""

    def show(label: str, frames: Sequence[str | None], milliseconds: int = 0) -> Spec:
        pace = {"frame": {"duration": milliseconds}, "transition": {"duration": 0}}
        return {"label": label, "method": "animate", "args": [frames, pace | {"mode": "immediate"}]}

    times = {f"step {n}": history.timeline.say(at) for n, at in enumerate(history.steps.time)}
    views, names = ["Traffic"], history.scenario.network.names
    for view in choices:
        when = history.timeline.between(view.stretch.start, view.stretch.end)
        views.append(literal(f"Routes to {names[view.destination]}, {when}"))
    play = [show("Play", list(times), 120), show("Pause", [None])]
    controls = {
        "height": 680,
        "margin": {"l": 20, "r": 20, "t": 8, "b": 100},
        "sliders": [
            {"steps": [show(label, [frame]) for frame, label in times.items()]}
            | {"active": history.telling_step(), "currentvalue": {"prefix": "Time: "}}
            | {"minorticklen": 0}
        ],
        "updatemenus": [
            {"buttons": play, "type": "buttons", "direction": "right", "x": 0, "xanchor": "left"},
            {"buttons": [show(label, [f"view {n}"]) for n, label in enumerate(views)], "x": 1},
        ],
    }
    return spec | {"layout": spec["layout"] | controls}


def _merged(style: Spec, values: Spec) -> Spec:
    both = {key: style[key] | values[key] for key in {"marker"} & style.keys() & values.keys()}
    return style | values | both


def _frame(name: str, changes: dict[str, Spec], order: list[str]) -> Spec:
    return {"name": name, "data": list(changes.values()), "traces": list(map(order.index, changes))}


def _note(history: History, choices: list[routes.RouteView]) -> str:
    note = "The area of a circle, and the width of a line, grow with the number of vehicles."
    if history.scenario.passengers:
        note += " Waiting passengers have a scale of their own."
    if not geometry.has_coordinates(history.scenario):
        note += " The scenario has no coordinates, so distances follow flight times."
    if history.steps.length > 1:
        minutes = span(history.steps.length * history.scenario.sample_every)
        note += f" Each step shows the most crowded sample in {minutes}."
    offered = len({view.destination for view in choices})
    if 0 < offered < len(history.scenario.network.names):
        note += f" Routes are kept for the {offered} most wanted destinations."
    return note
