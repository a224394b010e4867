"""What `size` returns for a service target."""

from dataclasses import dataclass
from typing import Any

from ...model.plain import data_frame, plain
from ...model.scenario import Scenario
from ..windows import window_in_words
from .target import ServiceTarget


@dataclass(frozen=True, eq=False, repr=False)
class FleetSizing:
    """Each estimate is a `mean` with the `low` and `high` of its 95% interval."""

    scenario: Scenario
    """With `shown_fleet` vehicles."""
    controller: str
    served: float | None
    wait: float | None
    window: tuple[float, float] | None
    """The minutes whose passengers the target concerns, if not all after the warm-up."""
    runs: int
    """Of each fleet that is close to the target. Run r has the seed `seed + r`."""
    seed: int
    engine: str
    fleet: int | None
    """The least that is shown to meet the target; None if none is."""
    interval: tuple[int | None, int | None]
    """The least fleet that the runs cannot rule out, and `fleet`."""
    shown_fleet: int
    """`fleet`, or else the one that came closest. All that follows is measured with it."""
    metrics: dict[str, dict[str, float]]
    parking: dict[str, int]
    """The places that suffice at each vertiport in 95% of the runs."""
    power: dict[str, float]
    """The same for the charging power, in kW. Empty without batteries."""
    pad_metric: str
    pads: list[dict[str, Any]]
    """Each `vertiport`, the change that one more pad there makes, and whether that is `clear`."""
    pad_verdict: str
    binds: list[str]
    """What keeps every fleet from the target, the strongest first."""
    binds_verdict: str
    tried: list[dict[str, Any]]
    """Each `fleet`, its `runs`, whether it `meets` the target or `jams`, and how it serves."""
    warnings: tuple[str, ...]
    log = None

    def __repr__(self) -> str:
        return f"<{self.scenario.name} under {self.controller}: {self.headline}>"

    @property
    def headline(self) -> str:
        target, fewest = str(ServiceTarget(self.served, self.wait)), self.interval[0]
        if self.window:
            target += f" during {window_in_words(self.scenario.resolved, self.window)}"
        if self.fleet is not None:
            doubt = f" As few as {fewest:,} may do." if fewest != self.fleet else ""
            vehicles = f"{self.fleet:,} vehicles meet" if self.fleet > 1 else "One vehicle meets"
            return f"{vehicles} the target of {target}.{doubt}"
        served, wait = (self.metrics[m]["mean"] for m in ("served_share", "p95_passenger_wait"))
        best = ServiceTarget(round(served, 3), None if self.wait is None else wait)
        closest = f"None does much better than a fleet of {self.shown_fleet:,}, with {best}."
        if fewest is not None:
            return (
                f"No fleet clearly meets the target of {target}; more runs may show one. {closest}"
            )
        if any(row["jams"] for row in self.tried):
            target += " without a jam"
        return f"No fleet meets the target of {target}. {closest}"

    def to_dict(self) -> dict[str, Any]:
        """What `twin size --json` prints."""
        return plain(vars(self) | {"scenario": self.scenario.name, "headline": self.headline})

    def to_frame(self) -> Any:
        """A pandas table with the means of each fleet that was tried."""
        return data_frame(
            [
                {k: v["mean"] if isinstance(v, dict) else v for k, v in row.items()}
                for row in self.tried
            ]
        )
