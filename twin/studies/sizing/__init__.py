"""The least fleet that meets a service target, found by simulation, and what it needs."""

from .result import FleetSizing
from .sizer import size_fleet
from .target import ServiceTarget

__all__ = ["FleetSizing", "ServiceTarget", "size_fleet"]
