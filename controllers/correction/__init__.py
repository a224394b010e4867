"""Feedback for a fleet that never idles: with trips, or with fixed destinations."""

from .controller import CorrectedPlan

__all__ = ["CorrectedPlan"]
