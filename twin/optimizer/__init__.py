"""The least-cost routing policy that keeps every vertiport's load within its limit.

Both modes are solved by column generation on HiGHS: `trips` is one linear program, and `fixed`
branches on each class's mean leg time. `parts` cuts a network into the problems that they take.
"""

from .plan import Plan, shortfall_of
from .planning import optimize
from .thresholds import least_worst_load

__all__ = ["Plan", "least_worst_load", "optimize", "shortfall_of"]
