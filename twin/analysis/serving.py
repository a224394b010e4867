"""What `solve` adds with passengers: the most that can be served, in all and by time of day."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..model.arrays import Floats, ratio
from ..model.network import Network
from ..model.scenario import Scenario
from ..optimizer import Plan
from ..optimizer.passengers import DemandPeriod, demand_periods, most_served, typical_periods


@dataclass(frozen=True)
class PeriodFigures:
    """One period, as if its demand and its network lasted. Flows are by the hour."""

    at: float
    until: float
    passengers: float
    most_served: float
    vehicle_worth: float
    pad_worth: dict[str, float]
    fato_worth: dict[str, float]
    planned_share: float
    """The share that the plan serves, within its `risk` and `max_detour`."""
    empty_trips: float
    load: dict[str, float]
    limits: dict[str, float]
    binds: dict[str, str | None]


def serve(
    scenario: Scenario, plan_for: Callable[[Network], Plan], pads: Floats | None
) -> tuple[dict[str, Any], Network, Plan]:
    """The `Solution`'s fields for passengers, and the network and plan of the busiest period."""
    periods, names = typical_periods(scenario), scenario.network.names
    plans = [plan_for(period.network) for period in periods]

    def bound(over: list[DemandPeriod]) -> dict[str, Any]:
        found = most_served(scenario, over, pads)
        return {
            "most_served": found.share,
            "vehicle_worth": found.vehicle_worth,
            "pad_worth": dict(zip(names, found.pad_worth.tolist())),
            "fato_worth": dict(zip(names, found.fato_worth.tolist())),
        }

    def figures(period: DemandPeriod, plan: Plan) -> PeriodFigures:
        assert plan.served is not None and plan.empty is not None
        return PeriodFigures(
            at=period.at,
            until=period.until,
            passengers=60 * float(period.rates.sum()),
            **bound([period]),
            planned_share=float(ratio(plan.served.sum(), period.rates.sum(), float("nan"))),
            empty_trips=60 * float(plan.empty.sum()),
            load=dict(zip(names, plan.steady.load.tolist())),
            limits=dict(zip(names, plan.limits.tolist())),
            binds=plan.binds,
        )

    fields = bound(demand_periods(scenario)) | {"periods": tuple(map(figures, periods, plans))}
    flying = [period.rates.sum() * (not period.network.curfew) for period in periods]
    busiest = flying.index(max(flying))
    return fields, periods[busiest].network, plans[busiest]
