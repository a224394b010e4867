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
    """What is being run. Observers' hooks get it as `run`, and a `RunResult` keeps it.

    Attributes:
        scenario: The true `Scenario`, with all its events and the run's seed.
        controller, plugins: Their names as they were typed, with any options.
        engine: "simpy" or "compiled".
        out: Where the log is to end up; None without one.
        legs, passengers: Whether the log is to keep every leg, and every passenger.
        layers: The scenario's `layers`, and "slots" if a controller or plugin holds vehicles.
        window: The first and last minute of the metrics; None for all after the warm-up.
        began: The minute at which it was forked, or that of the state from which it started.

    Example:
        >>> run = twin.run("symmetric", "uniform", overrides={"fleet.size": 3}, seed=7).run
        >>> run.controller, run.engine, run.scenario.seed
        ('uniform', 'simpy', 7)
    """

    scenario: Scenario
    controller: str
    plugins: tuple[str, ...]
    engine: str
    out: Path | None
    legs: bool
    passengers: bool = False
    layers: frozenset[str] = frozenset()
    window: tuple[float, float] | None = None
    began: float = 0.0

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
    """A batch of consecutive samples, as `twin_samples` gets it. Every array's first axis is time.

    Attributes:
        time: The minute of each sample. They are `run.sample_every` apart.
        queue_length: Vehicles waiting in the air, `[time, vertiport]`.
        in_service: Vehicles on pads or landing, `[time, vertiport]`.
        pads: Open pads, `[time, vertiport]`.
        violations: Waits in the air over `safety.max_wait` since minute 0, `[time, vertiport]`.
        in_flight: Vehicles flying or taking off, `[time, link]`.
        objective: As measured since the warm-up, `[time]`; NaN while it is undefined.
        activity: Vehicles `[time, activity]` that are carrying, empty, queued, on pads, held, idle
            and, with shifts, off duty. This and the rest are None in a run without their layers.
        parked, held: Vehicles in parking, and waiting for a landing slot, `[time, vertiport]`.
        empty_flights: Vehicles flying without passengers, `[time, link]`.
        waiting_passengers: Those in line, `[time, origin]`.
        requests, served_passengers, lost_passengers: Those who have asked, boarded and been lost
            since minute 0, `[time, origin]`.
        mean_charge, lowest_charge: Over the fleet, as shares of a full battery, `[time]`.
        charging_power: The kW being drawn, `[time, vertiport]`.
        awaiting_charger: Vehicles that need a charger and have none, `[time, vertiport]`.

    Example:
        >>> @twin.hookimpl
        ... def twin_samples(samples):
        ...     print(samples.time, samples.in_flight.shape, samples.mean_charge)
        >>> state = twin.Simulation("symmetric", "uniform", plugins=[twin_samples]).advance(3)
        [0. 1. 2.] (3, 6) None
    """

    time: Floats
    queue_length: Ints
    in_service: Ints
    pads: Ints
    violations: Ints
    in_flight: Ints
    objective: Floats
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
    """The summary of a run. Each metric is also an attribute: `result.mean_queue`.

    Attributes:
        run: The `Run`: its scenario, controller, engine and so on.
        metrics: Numbers by name, over the window or else all after the warm-up; NaN if undefined.
            Every run has `objective` (minutes; less is better), `legs`, `trips`, `mean_queue`
            (vehicles waiting in the air) and `violations` (such waits over `safety.max_wait`).
            Passengers add `served_share` and `mean_passenger_wait`. The manual lists them all.
        vertiports: The metrics of each vertiport, by its name.
        decisions: How often the controller was asked.
        decision_time: The mean seconds per decision, on the wall clock.
        controller_failures: Failures that `control.on_error = "keep"` let pass.
        warnings: What the run warned of, including the first of those failures.
        unfinished_legs: If legs were kept, each vehicle's leg at the end, with the `vertiport` that
            it starts from. Times that have not come are NaN, and a `link` not yet taken is -1.
        passenger_waits: With passengers, rows of a wait in minutes (to within 0.4%) and how many
            waited that long.

    Example:
        >>> result = twin.run("symmetric", "uniform", overrides={"fleet.size": 6})
        >>> result.legs, result.metrics["trips"], result.vertiports["A"]["landings"]
        (734, 234, 249)
    """

    run: Run
    metrics: dict[str, float]
    vertiports: dict[str, dict[str, float]]
    decisions: int
    decision_time: float
    controller_failures: int
    warnings: tuple[str, ...]
    unfinished_legs: NDArray[Any] | None = None
    passenger_waits: Floats | None = None

    @property
    def log(self) -> Path | None:
        """The path of the run's log; None if it wrote none."""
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
        """Give the result as `twin run --json` prints it.

        Returns:
            The settings, each metric and the details in built-in types, with None where undefined.
        """
        run = self.run
        setting = run.scenario.name, run.controller, run.plugins, run.scenario.seed, run.engine
        details = {key: getattr(self, key) for key in _DETAILS}
        window = {"window": run.window} if run.window else {}
        worst = {"worst_served": self.worst_served} if "served_share" in self.metrics else {}
        return plain({**dict(zip(_SETTING, setting)), **window, **worst, **self.metrics, **details})

    def to_frame(self) -> "pd.DataFrame":
        """Give the metrics of each vertiport as a table. It needs pandas.

        Returns:
            A `DataFrame` with a row per vertiport. The whole network's metrics are in its `attrs`.
        """
        frame = data_frame(list(self.vertiports.values()), index=list(self.vertiports))
        frame.attrs.update(self.metrics)
        return frame.rename_axis("vertiport")
