"""The least-cost routing policy that keeps every vertiport's load within its limit.

Each mode has a package that states its problem and solves it on HiGHS. `parts` cuts a network into
the problems that `fixed` and `trips` take.
"""

from .plan import Plan, shortfall_of
from .planning import optimize
from .program import highs_solver
from .thresholds import least_raised_limits, least_worst_load

__all__ = [
    "Plan",
    "highs_solver",
    "least_raised_limits",
    "least_worst_load",
    "optimize",
    "shortfall_of",
]
