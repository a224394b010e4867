"""The compiled engine: the SimPy engine's modules and names, in the Python that Numba compiles.

A generator cannot be compiled, so each stage is a function that begins it, and `vehicle.resume`
goes on when it ends. The order in which events are scheduled matters, because it breaks ties.
"""

from .engine import CompiledEngine

__all__ = ["CompiledEngine"]
