"""A small made-up scenario, and ways to look at what loading makes of it."""

import json
from pathlib import Path

import pytest

from twin.errors import InputError, warnings_to
from twin.inputs import load


def triangle():
    return {
        "network": {
            "vertiports": [{"name": "A", "pads": 4}, {"name": "B"}, {"name": "C", "pads": 1}],
            "links": [
                {"from": "A", "to": "B", "flight_time": 10},
                {"from": "B", "to": "C", "flight_time": 6},
                {"from": "C", "to": "A", "flight_time": 8},
            ],
            "two_way": True,
            "pads": 2,
            "service_time": 3,
        },
        "fleet": {"size": 12},
    }


def changed(overrides):
    return load(triangle(), overrides)


def refusal(overrides, scenario=None):
    with pytest.raises(InputError) as caught:
        load(triangle() if scenario is None else scenario, overrides)
    return str(caught.value)


def notices(overrides):
    heard = []
    with warnings_to(heard.append):
        changed(overrides)
    return "\n".join(heard)


def write(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def stored(scenario, key):
    section, table = key.split(".")
    return json.loads(scenario.resolved)[section][table]


def flight_times(scenario):
    network = scenario.network
    links = zip(network.source, network.target, network.flight_time)
    return {(network.names[i], network.names[j]): minutes for i, j, minutes in links}
