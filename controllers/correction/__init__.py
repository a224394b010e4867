"""Feedback for a fleet that never idles: with trips, or with fixed destinations."""

from .fixed import FixedCorrector
from .trips import TripCorrector

__all__ = ["FixedCorrector", "TripCorrector"]
