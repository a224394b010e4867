"""What `solve` adds with passengers: the most that can be served, in all and by time of day."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import warn
from ..model.arrays import Floats, ratio
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.service import as_dict, worst_served
from ..optimizer import Plan
from ..optimizer.passengers import DemandPeriod, demand_periods, most_served, typical_periods

_BOUND = ("most_served", "vehicle_worth", "pad_worth", "fato_worth")
_NOTICEABLE = 0.02  # A share of the passengers.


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
    worst_served: dict[str, Any] | None
    """The `vertiport` of which the plan serves the lowest share, and that `served_share`."""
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
        pads_at, fatos_at = (
            dict(zip(names, w.tolist())) for w in (found.pad_worth, found.fato_worth)
        )
        return dict(zip(_BOUND, (found.share, found.vehicle_worth, pads_at, fatos_at)))

    def figures(period: DemandPeriod, plan: Plan) -> PeriodFigures:
        assert plan.served is not None and plan.empty is not None
        asked = period.rates.sum(axis=1)
        shares = ratio(plan.served.sum(axis=1), asked, float("nan")).round(4).clip(max=1)
        return PeriodFigures(
            at=period.at,
            until=period.until,
            passengers=60 * float(period.rates.sum()),
            **bound([period]),
            planned_share=float(ratio(plan.served.sum(), period.rates.sum(), float("nan"))),
            worst_served=as_dict(worst_served(names, shares, asked)),
            empty_trips=60 * float(plan.empty.sum()),
            load=dict(zip(names, plan.steady.load.tolist())),
            limits=dict(zip(names, plan.limits.tolist())),
            binds=plan.binds,
        )

    shown, whole = tuple(map(figures, periods, plans)), demand_periods(scenario)
    fields = bound(whole) if len(whole) > 1 else {key: vars(shown[0])[key] for key in _BOUND}
    fields["periods"] = shown
    flying = [_able_to_fly(period) for period in periods]
    busiest = flying.index(max(flying))
    if len(shown) > 1:
        _warn_of_peak(scenario, fields["most_served"], shown)
    return fields, periods[busiest].network, plans[busiest]


def _able_to_fly(period: DemandPeriod) -> float:
    """The passengers a minute whom no curfew or closure stops."""
    network = period.network
    has_way = np.isfinite(network.minutes) & (network.pads > 0)[:, None]
    return float(period.rates[has_way].sum()) * network.is_operating


def _warn_of_peak(scenario: Scenario, bound: float, periods: tuple[PeriodFigures, ...]) -> None:
    """The bound lets a peak's passengers wait for the quiet hours, which they will not do."""
    short = [period for period in periods if 0 < period.planned_share < bound - _NOTICEABLE]
    if short:
        worst = max(short, key=lambda period: period.passengers * (1 - period.planned_share))
        warn(
            f"most served, {bound:.1%}, averages over busy and quiet hours. From "
            f"{scenario.moment(worst.at)} the plan keeps up with only {worst.planned_share:.1%} "
            "of the demand. `twin run` gives the share that is really served."
        )
