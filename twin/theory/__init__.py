"""What a policy does, worked out without simulating. Importing this needs NumPy alone."""

from .capacity import Turnaround, binding_limits, landing_capacity, time_on_chargers, turnaround
from .erlang import erlang_c, load_limits
from .paths import shortest_links, shortest_path_costs
from .steady import SteadyState, steady_state

__all__ = [
    "SteadyState",
    "Turnaround",
    "binding_limits",
    "erlang_c",
    "landing_capacity",
    "load_limits",
    "shortest_links",
    "shortest_path_costs",
    "steady_state",
    "time_on_chargers",
    "turnaround",
]
