"""Many runs on common random numbers: comparisons of controllers, sweeps and forecasts."""

from .comparing import compare, sweep
from .forecasting import Forecast, forecast
from .results import Comparison, Sweep
from .statistics import Estimate, estimate
from .storage import read_study
from .study import Failure, Study

__all__ = [
    "Comparison",
    "Estimate",
    "Failure",
    "Forecast",
    "Study",
    "Sweep",
    "compare",
    "estimate",
    "forecast",
    "read_study",
    "sweep",
]
