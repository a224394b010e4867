"""Scenario files and users' tables, read and checked."""

from .loading import ScenarioLike, bundled, from_resolved, load
from .overrides import parse_value
from .units import parse_minutes

__all__ = ["ScenarioLike", "bundled", "from_resolved", "load", "parse_minutes", "parse_value"]
