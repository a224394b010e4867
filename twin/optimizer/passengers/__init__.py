"""Passengers: the paper's program with empty flights, for demand that holds steady.

Pair (o, d) asks for λ passengers a minute. Let f[o, d] be its flights a minute, x[p] those on path
p, e[k] the empty flights on link k, and n[i] the landings at vertiport i, full or empty:

    maximise    the worth of the flights f, less the minutes of x and e
    subject to  Σ x[p] over a pair's paths = f[o, d],
                as many vehicles leave each vertiport as arrive,
                n[i] ≤ what its pads, charging and FATOs allow,
                the vehicles in flight + Σ n[i] × the turnaround at i ≤ the fleet.

A pair's flights come in tiers of falling worth, which stand for ever smaller `parties`. `flows` is
the linear program. `plan` values flights in minutes, and serves all lines at a vertiport alike,
since a controller cannot choose its passengers. `bound` counts passengers alone, as in Braverman,
Dai, Liu and Ying, "Empty-car routing in ridesharing systems".
"""

from .bound import ServiceBound, most_served
from .periods import DemandPeriod, demand_periods, typical_periods
from .plan import flow_for_all, plan_passengers

__all__ = [
    "DemandPeriod",
    "ServiceBound",
    "demand_periods",
    "flow_for_all",
    "most_served",
    "plan_passengers",
    "typical_periods",
]
