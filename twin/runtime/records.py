"""What a run hands to its plugins and to its caller."""

import json
import platform
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from ..model.arrays import Floats, Frozen, Ints
from ..model.plain import plain
from ..model.scenario import Scenario
from ..version import FORMAT, FORMAT_VERSION, VERSION

_SETTING = ("scenario", "controller", "plugins", "seed", "engine")
_DETAILS = ("vertiports", "decisions", "decision_time", "controller_failures", "warnings", "log")
RESULT_KEYS = (*_SETTING, *_DETAILS, "report")
"""What stands beside the metrics in a result's JSON."""


@dataclass(frozen=True, eq=False)
class Run:
    """What is being run."""

    scenario: Scenario
    controller: str
    """The controller as it was typed."""
    plugins: tuple[str, ...]
    engine: str
    out: Path | None
    """Where the log is to end up."""
    legs: bool
    """Whether the log is to keep every leg."""

    @property
    def provenance(self) -> dict[str, str | int]:
        """What a log must hold for the run to be repeated, as HDF5 attributes."""
        resolved = json.loads(self.scenario.resolved)
        resolved["run"] = resolved.get("run", {}) | {"seed": self.scenario.seed}
        resolved["control"] = resolved.get("control", {}) | {"controller": self.controller}
        return file_stamp("run") | {
            "scenario": json.dumps(resolved),
            "seed": self.scenario.seed,
            "controller": self.controller,
            "plugins": json.dumps(self.plugins),
            "engine": self.engine,
        }


def file_stamp(kind: str) -> dict[str, str | int]:
    """The attributes that say what a file is, and which software wrote it."""
    versions = {"uam-twin": VERSION, "python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in ("numpy", "simpy", "highspy")}
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "kind": kind,
        "versions": json.dumps(versions),
    }


@dataclass(frozen=True, eq=False, repr=False)
class Samples(Frozen):
    """A batch of consecutive samples. The first axis of every array is time."""

    time: Floats
    queue_length: Ints
    """`[time, vertiport]`, as are the next three."""
    in_service: Ints
    pads: Ints
    violations: Ints
    """Counted from time 0."""
    in_flight: Ints
    """`[time, link]`."""
    objective: Floats
    """Measured so far, since the warm-up; NaN while undefined."""


@dataclass(frozen=True, eq=False, repr=False)
class RunResult:
    """The summary of a run. Each metric is also an attribute: `result.mean_queue`."""

    run: Run
    metrics: dict[str, float]
    """After the warm-up: the built-in metrics, then the plugins'. NaN where undefined."""
    vertiports: dict[str, dict[str, float]]
    """By name: `mean_queue`, `load`, `violations`, `landings` and `wait_probability`."""
    decisions: int
    """How often the controller was asked."""
    decision_time: float
    """Mean seconds per decision, on the wall clock."""
    controller_failures: int
    """Failures that `on_error = "keep"` let pass. The first ones stand in `warnings`."""
    warnings: tuple[str, ...]

    @property
    def log(self) -> Path | None:
        return self.run.out

    def __getattr__(self, name: str) -> float:
        try:
            return vars(self)["metrics"][name]
        except KeyError:
            raise AttributeError(f"a run's result has no attribute {name!r}") from None

    def __repr__(self) -> str:
        figures = ", ".join(f"{name}={value:.6g}" for name, value in self.metrics.items())
        return f"<{self.run.scenario.name} under {self.run.controller}: {figures}>"

    def to_dict(self) -> dict[str, Any]:
        run = self.run
        setting = run.scenario.name, run.controller, run.plugins, run.scenario.seed, run.engine
        details = {key: getattr(self, key) for key in _DETAILS}
        return plain({**dict(zip(_SETTING, setting)), **self.metrics, **details})
