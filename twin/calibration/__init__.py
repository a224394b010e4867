"""A scenario fitted to a log of real flights, and checked against it."""

from .calibrating import calibrate
from .result import Calibration

__all__ = ["Calibration", "calibrate"]
