"""Many runs on common random numbers: comparisons of controllers, and sweeps of what-ifs."""

from .statistics import Estimate, estimate
from .storage import read_study
from .study import Failure, Study

__all__ = ["Estimate", "Failure", "Study", "estimate", "read_study"]
