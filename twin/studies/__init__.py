"""Many runs on common random numbers: comparisons of controllers, and sweeps of what-ifs."""

from .comparing import compare, sweep
from .results import Comparison, Sweep
from .statistics import Estimate, estimate
from .storage import read_study
from .study import Failure, Study

__all__ = [
    "Comparison",
    "Estimate",
    "Failure",
    "Study",
    "Sweep",
    "compare",
    "estimate",
    "read_study",
    "sweep",
]
