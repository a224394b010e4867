"""The fitted scenario as commented TOML."""

import json
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from .distributions import Shape
from .fitting import FittedNetwork, FittedVertiport
from .operations import describe_hours


def comment(paragraphs: Iterable[str]) -> str:
    lines = (textwrap.wrap(_printable(text), 96, subsequent_indent="  ") for text in paragraphs)
    return "".join(f"# {line}\n" for paragraph in lines for line in paragraph)


def draft(name: str, model: FittedNetwork, start: list[dict[str, Any]] | None, moment: str) -> str:
    sites = [
        _row({"name": s.name, "pads": s.pads, "service_time": s.service_time}, _evidence(s))
        for s in model.vertiports
    ]
    ends = [({"from": route.source, "to": route.target}, route) for route in model.links]
    links = [_row(link | {"flight_time": r.flight_time}, f"{r.legs:,} legs") for link, r in ends]
    demand = [_row(link | {"trips": route.legs}) for link, route in ends]
    if start is None:
        fleet = [f"size = {model.fleet_size}  # In service at a typical departure."]
    else:
        fleet = [
            f"size = {len(start)}",
            f"# The fleet at {moment}. `elapsed` is the minutes spent so far on that pad or link.",
            *_table("start", map(_row, start)),
        ]
    lines = [
        f"name = {_value(_printable(name).strip() or 'calibrated')}",
        "",
        "[network]",
        "# Pads are a LOWER BOUND: the most turnarounds seen at once. Put in the real numbers.",
        "# Times are means in minutes. A logged turnaround includes any wait for a pad.",
        *_table("vertiports", sites),
        *_table("links", links),
        *_shape("flight", model.flight),
        *_shape("service", model.service),
        "",
        "[fleet]",
        *fleet,
        "# A log shows legs, not passengers, so each leg counts as one trip.",
        *_table("demand", demand),
        "",
        "[control]",
        'controller = "shortest-path"',
        f"hop_penalty = {model.hop_penalty:g}  # A turnaround or more, so that trips fly direct.",
        "",
        "[run]",
        f"duration = {60 * model.hours.sum()}  # One operating day: {describe_hours(model.hours)}.",
    ]
    return "\n".join(lines) + "\n"


def _evidence(site: FittedVertiport) -> str:
    if not site.turnarounds:
        return "no turnaround seen: the network's mean"
    return f"{site.turnarounds:,} turnarounds; up to {site.most_on_ground} here with the parked"


def _shape(kind: str, shape: Shape) -> list[str]:
    misfit = "" if shape.misfit is None else f", Kolmogorov–Smirnov distance {shape.misfit:.2f}"
    lines = [f'{kind}_distribution = "{shape.distribution}"  # {shape.samples:,} times{misfit}']
    return lines + [f"{kind}_cv = {shape.cv:.3g}"] * (shape.distribution == "lognormal")


def _table(key: str, rows: Iterable[str]) -> list[str]:
    return [f"{key} = [", *rows, "]"]


def _row(fields: Mapping[str, Any], remark: str = "") -> str:
    pairs = ", ".join(f"{key} = {_value(value)}" for key, value in fields.items())
    return f"  {{ {pairs} }}," + (f"  # {remark}" if remark else "")


def _value(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)  # TOML reads JSON's numbers and printable text.


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
