"""What `size` returns for a service target."""

from dataclasses import dataclass, field
from typing import Any

from ...model.clock import during
from ...model.plain import data_frame, plain
from ...model.scenario import Scenario
from ...model.service import WorstServed
from ...model.wording import percent
from .target import WORST_SHARE, ServiceTarget

BY_FLEET = "served_share", "p95_passenger_wait", "cost", "cost_per_passenger", "revenue", "profit"
"""The metrics that are kept of each fleet that was tried, as far as they apply."""


@dataclass(frozen=True, eq=False, repr=False)
class FleetSizing:
    """The least fleet that meets the target `served`, `served_each` and `wait`, and what it uses.

    Attributes:
        fleet: The least that is shown to meet the target; None if none is.
        interval: The least fleet that the runs cannot rule out, and `fleet`.
        shown_fleet: `fleet`, or else the one that came closest. `scenario` has so many vehicles,
            and the figures from `metrics` to `binds` are measured with them.
        window: The minutes whose passengers the target concerns, if not all after the warm-up.
        runs: The runs of each fleet that is close to the target. Run r has the seed `seed + r`.
        metrics: By name, the `mean` with the `low` and `high` of its 95% interval.
        worst_served: The `vertiport` with the lowest mean share served, and that `served_share`.
        parking: By vertiport, the peak of parked vehicles that 95% of the runs stayed within. It is
            what was used and not what is needed, since idle vehicles park although pads are free.
        power, quarter_hour_power: Likewise, the peak kW of charging at any instant, and as a mean
            over a quarter-hour. Empty without batteries.
        parking_verdict: What happens with no parking at all, in words.
        pads: For each `vertiport`, the change in `pad_metric` from one more pad, and whether that
            is `clear`.
        chargers: As `pads`, where chargers are limited. `grid` is the kW needed, if that is more.
        binds: What keeps every fleet from the target, the strongest first.
        tried: Each `fleet`, its `runs`, whether it `meets` the target or `jams`, how it serves and,
            with costs, what it costs and earns.
    """

    scenario: Scenario
    controller: str
    served: float | None
    wait: float | None
    served_each: float | None
    window: tuple[float, float] | None
    runs: int
    seed: int
    engine: str
    fleet: int | None
    interval: tuple[int | None, int | None]
    shown_fleet: int
    metrics: dict[str, dict[str, float]]
    worst_served: dict[str, Any] | None
    parking: dict[str, int]
    parking_verdict: str
    power: dict[str, float]
    quarter_hour_power: dict[str, float]
    pad_metric: str
    pads: list[dict[str, Any]]
    pad_verdict: str
    binds: list[str]
    binds_verdict: str
    tried: list[dict[str, Any]]
    warnings: tuple[str, ...]
    chargers: list[dict[str, Any]] = field(default_factory=list)
    charger_verdict: str = ""
    log = None

    def __repr__(self) -> str:
        return f"<{self.scenario.name} under {self.controller}: {self.headline}>"

    @property
    def target(self) -> ServiceTarget:
        return ServiceTarget(self.served, self.wait, self.served_each)

    @property
    def during(self) -> str:
        """The time that the figures cover, in words."""
        scenario = self.scenario
        start, end = self.window or (scenario.warmup, scenario.duration)
        return during(start, end, scenario.clock, scenario.duration)

    @property
    def headline(self) -> str:
        target, fewest = f"{self.target} {self.during}", self.interval[0]
        if self.fleet is not None:
            doubt = f" As few as {fewest:,} may do." if fewest != self.fleet else ""
            vehicles = f"{self.fleet:,} vehicles meet" if self.fleet > 1 else "One vehicle meets"
            return f"{vehicles} the target of {target}.{doubt}"
        served, wait = (self.metrics[m]["mean"] for m in ("served_share", "p95_passenger_wait"))
        best = f"{percent(served, 3)} served"
        if self.served_each is not None and self.worst_served:
            best += f" and {WorstServed(**self.worst_served)} at worst"
        best += "" if self.wait is None else f" and {ServiceTarget(None, wait)}"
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
        rows = []
        for row in self.tried:
            worst = row["worst_served"] or {}
            means = {name: row[name]["mean"] for name in BY_FLEET if name in row}
            means |= {
                "worst_served": worst.get("vertiport"),
                WORST_SHARE: worst.get("served_share"),
            }
            rows.append(row | means)
        return data_frame(rows)
