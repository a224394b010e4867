"""The SimPy engine: the readable definition of the model. Start with `vehicle.py`."""

from .engine import SimpyEngine

__all__ = ["SimpyEngine"]
