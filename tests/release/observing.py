"""What a program can see of uam-twin: names, arguments, flags, JSON keys and seeded runs.

Run as a script in a checkout of a release, it prints that release's pin.
"""

import dataclasses
import hashlib
import inspect
import json
import sys
from pathlib import Path

import numpy as np
from commands import twin_cli
from typer.main import get_command

import twin
import twin.hooks
import twin.rl
from twin.cli import application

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


def public_objects():
    modules = {"twin": twin, "twin.rl": twin.rl}
    found = {
        f"{m}.{n}": getattr(module, n) for m, module in modules.items() for n in module.__all__
    }
    return found | {n: hook for n, hook in vars(twin.hooks).items() if n.startswith("twin_")}


def arguments(value):
    """Each as [name, kind, default]; None for what has no signature of ours."""
    if not (inspect.isfunction(value) or inspect.isclass(value)):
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


def flags():
    commands = get_command(application()).commands.items()
    return {n: sorted(f for p in c.params for f in p.opts if f[0] == "-") for n, c in commands}


def json_keys(command):
    outcome = twin_cli(*COMMANDS[command], "--json")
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
    pin = {
        "arguments": {name: arguments(value) for name, value in public_objects().items()},
        "members": {name: members(value) for name, value in public_objects().items()},
        "flags": flags(),
        "json": {command: json_keys(command) for command in COMMANDS},
        "runs": [seeded_run(*run, "simpy") for run in RUNS],
    }
    json.dump(pin, sys.stdout, indent=1)
