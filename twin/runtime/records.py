"""What a run hands to its plugins and to its caller."""

import json
import platform
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from ..model.arrays import Floats, Frozen, Ints
from ..model.plain import data_frame, plain
from ..model.scenario import Scenario
from ..model.service import as_dict, worst_served
from ..version import FORMAT, FORMAT_VERSION, VERSION

if TYPE_CHECKING:
    import pandas as pd

_SETTING = ("scenario", "controller", "plugins", "seed", "engine")
_DETAILS = ("vertiports", "decisions", "decision_time", "controller_failures", "warnings", "log")
RESULT_KEYS = (*_SETTING, *_DETAILS, "window", "report")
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
    passengers: bool = False
    """Whether the log is to keep every passenger."""
    layers: frozenset[str] = frozenset()
    """The scenario's layers, and slots if a plugin gives landing rates."""
    window: tuple[float, float] | None = None
    """The minutes that the summary covers, if not those from the warm-up to the end."""
    began: float = 0.0
    """The minute at which it was forked, or that of the state from which it started."""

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
            **({"window": json.dumps(self.window)} if self.window else {}),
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
    # The rest is None without its layer. twin/model/series.py gives their axes.
    activity: Ints | None = None
    parked: Ints | None = None
    held: Ints | None = None
    empty_flights: Ints | None = None
    requests: Ints | None = None
    waiting_passengers: Ints | None = None
    served_passengers: Ints | None = None
    lost_passengers: Ints | None = None
    mean_charge: Floats | None = None
    lowest_charge: Floats | None = None
    charging_power: Floats | None = None
    awaiting_charger: Ints | None = None

    def __post_init__(self) -> None:
        for name in [name for name, value in vars(self).items() if value is None]:
            del vars(self)[name]  # So that `vars(samples)` is the series that were sampled.
        super().__post_init__()


@dataclass(frozen=True, eq=False, repr=False)
class RunResult:
    """The summary of a run. Each metric is also an attribute: `result.mean_queue`."""

    run: Run
    metrics: dict[str, float]
    """After the warm-up: the built-in metrics, then the plugins'. NaN where undefined."""
    vertiports: dict[str, dict[str, float]]
    """The metrics of each vertiport, by its name."""
    decisions: int
    """How often the controller was asked."""
    decision_time: float
    """Mean seconds per decision, on the wall clock."""
    controller_failures: int
    """Failures that `on_error = "keep"` let pass. The first ones stand in `warnings`."""
    warnings: tuple[str, ...]
    unfinished_legs: NDArray[Any] | None = None
    """If legs were kept: each vehicle's leg at the end, with `vertiport`, where it starts from.

    Times that have not come are NaN, and a `link` that has not been taken is -1.
    """
    passenger_waits: Floats | None = None
    """With passengers: rows of a wait in minutes, and how many waited that long to within 0.4%."""

    @property
    def log(self) -> Path | None:
        return self.run.out

    @property
    def worst_served(self) -> dict[str, Any] | None:
        """The `vertiport` with the lowest `served_share`, and that share, if anyone asked."""
        if "served_share" not in self.metrics:
            return None
        sites = self.vertiports.values()
        shares, passengers = ([site[n] for site in sites] for n in ("served_share", "passengers"))
        return as_dict(worst_served(list(self.vertiports), shares, passengers))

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
        window = {"window": run.window} if run.window else {}
        worst = {"worst_served": self.worst_served} if "served_share" in self.metrics else {}
        return plain({**dict(zip(_SETTING, setting)), **window, **worst, **self.metrics, **details})

    def to_frame(self) -> "pd.DataFrame":
        """The metrics of each vertiport as a pandas table. The network's are in its `attrs`."""
        frame = data_frame(list(self.vertiports.values()), index=list(self.vertiports))
        frame.attrs.update(self.metrics)
        return frame.rename_axis("vertiport")
