"""What a program can see of uam-twin: names, arguments, flags, JSON keys and seeded runs.

Run as a script with a release installed and its commit as the argument, it prints that pin.
"""

import dataclasses
import enum
import hashlib
import inspect
import json
import sys
from pathlib import Path

import numpy as np
import twin.controllers
from commands import twin_cli
from typer.main import get_command

import twin
import twin.hooks
import twin.rl
from twin.cli import application
from twin.inputs.schema import ScenarioFile
from twin.inputs.table_options import TableFile

FILES = Path(__file__).parent / "files"
SHORT = ["--set", "run.duration=40"]
STUDY = ["--runs", "2", "--jobs", "1", "--engine", "simpy", *SHORT]
COMMANDS = {
    "run": ["run", "symmetric", "-c", "uniform", *SHORT],
    "compare": ["compare", "symmetric", "-c", "uniform", "-c", "greedy", *STUDY],
    "sweep": ["sweep", "symmetric", "-c", "uniform", "--vary", "fleet.size=9,12", *STUDY],
    "solve": ["solve", "symmetric"],
    "predict": ["predict", "symmetric", "-c", "uniform", *SHORT],
    "size": ["size", "symmetric"],
    "export": ["export", FILES / "run.h5", "--out", "tables"],
    "report": ["report", FILES / "run.h5", "--out", "page.html"],
    "calibrate": ["calibrate", FILES / "flights.csv", "--out", "fitted.toml"],
    "new": ["new", "controller", "mine"],
    "check": ["check", "uniform", "--scenario", FILES / "ties.toml"],
    "list": ["list"],
}
RUNS = [
    ("symmetric", "uniform", 0),
    ("heterogeneous", "greedy", 1),
    ("bay-area", "shortest-path", 2),
    ("outage", "shortest-path", 3),
    ("storm", "uniform", 4),
    ("ties.toml", "uniform", 5),
    ("ties.toml", "shortest-path", 6),
]

TOWN = FILES / "200d472" / "town.toml"
WHAT_IF = TOWN.with_name("town-requests.toml")
TOWN_STUDY = ["--runs", "2", "--jobs", "1", "--engine", "simpy", "--window", "7:30..9:00"]
LAYERED_COMMANDS = {
    "run with layers": ["run", TOWN, "--window", "7:30..9:00", "--passengers", "--report"],
    "compare scenarios": ["compare", TOWN, WHAT_IF, *TOWN_STUDY],
    "compare with layers": ["compare", TOWN, "-c", "uniform", "-c", "greedy", *TOWN_STUDY],
    "sweep with layers": ["sweep", TOWN, "--vary", "fleet.size=6,8", *TOWN_STUDY],
    "solve with layers": ["solve", TOWN, "-c", "mean-field"],
    "predict with layers": ["predict", TOWN],
    "size with layers": ["size", TOWN],
    "size for a share": ["size", TOWN, "--served", "0.5", *TOWN_STUDY],
}
LAYERED_RUNS = [
    ("bay-area-day", "shortest-path", 7),
    ("hub-closed", "shortest-path", 8),
    ("stormy-day", "greedy", 9),
    ("200d472/town.toml", "shortest-path", 10),
    ("200d472/town.toml", "uniform", 11),
    ("200d472/town-requests.toml", "shortest-path", 12),
    ("200d472/ties-layers.toml", "uniform", 13),
]
RELEASES = {
    "9c07f47": (FILES, COMMANDS, RUNS),
    "200d472": (FILES / "200d472", COMMANDS | LAYERED_COMMANDS, RUNS + LAYERED_RUNS),
}
"""Each one's folder, and the commands and runs that its pin holds."""


def public_objects():
    modules = {"twin": twin, "twin.rl": twin.rl, "twin.controllers": twin.controllers}
    found = {
        f"{m}.{n}": getattr(module, n) for m, module in modules.items() for n in module.__all__
    }
    return found | {n: hook for n, hook in vars(twin.hooks).items() if n.startswith("twin_")}


def arguments(value):
    """Each as [name, kind, default]; None for what has no signature of ours."""
    if not (inspect.isfunction(value) or inspect.isclass(value)):
        return None
    if isinstance(value, enum.EnumType):  # Its signature is Python's, and differs by version.
        return None
    try:
        parameters = inspect.signature(value).parameters.values()
    except ValueError:
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters
    ]


def members(value):
    if not inspect.isclass(value):
        return []
    fields = [f.name for f in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    own = [name for base in value.__mro__ if "twin" in base.__module__ for name in vars(base)]
    return sorted({name for name in fields + own if not name.startswith("_")})


def numbers():
    """Logs and controllers hold these as plain integers."""
    return {str(each.name): int(each) for kind in (twin.Stage, twin.Outcome) for each in kind}


def scenario_keys():
    """As section.key, with the fields of a table's rows below its key."""
    schema = ScenarioFile.model_json_schema()

    def below(node, above):
        if "$ref" in node:
            yield from below(schema["$defs"][node["$ref"].rpartition("/")[2]], above)
        for key, value in node.get("properties", {}).items():
            yield above + key
            yield from below(value, f"{above}{key}.")
        for inner in (*node.get("anyOf", ()), *node.get("oneOf", ()), node.get("items", {})):
            yield from below(inner, above) if inner else ()

    return sorted({*below(schema, ""), *(f"file option {key}" for key in TableFile.model_fields)})


def flags():
    commands = get_command(application()).commands.items()
    return {n: sorted(f for p in c.params for f in p.opts if f[0] == "-") for n, c in commands}


def json_keys(command):
    outcome = twin_cli(*(COMMANDS | LAYERED_COMMANDS)[command], "--json")
    assert outcome.status == 0, outcome.err
    return sorted(set(_paths(outcome.json, "")))


def seeded_run(scenario, controller, seed, engine):
    """The metrics, and a digest of who flew which link in which order."""
    batches = []

    @twin.hookimpl
    def twin_legs(legs):
        batches.append(legs)

    source = FILES / scenario if "." in scenario else scenario
    result = twin.run(source, controller, seed=seed, engine=engine, plugins=[twin_legs])
    legs = np.concatenate(batches)
    moves = np.column_stack([legs["vehicle"], legs["link"], legs["destination"]]).astype("<i8")
    return {
        "metrics": result.metrics,
        "vertiports": result.vertiports,
        "moves": hashlib.sha256(moves.tobytes()).hexdigest(),
        "landed": float(legs["landed"].sum()),
    }


def _paths(value, above):
    if isinstance(value, dict) and not above.startswith("/policy/"):
        for key, item in value.items():
            yield f"{above}/{key}"
            yield from _paths(item, f"{above}/{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _paths(item, above)


if __name__ == "__main__":
    _, commands, runs = RELEASES[sys.argv[1]]
    pin = {
        "arguments": {name: arguments(value) for name, value in public_objects().items()},
        "members": {name: members(value) for name, value in public_objects().items()},
        "numbers": numbers(),
        "scenario keys": scenario_keys(),
        "flags": flags(),
        "json": {command: json_keys(command) for command in commands},
        "runs": [seeded_run(*run, "simpy") for run in runs],
    }
    json.dump(pin, sys.stdout, indent=1)
