"""The closed loop: plugins are found and built, and the clock drives an engine between hooks."""

from .discovery import Lineup, PluginLike, resolve_controller, resolve_plugins
from .listing import list_installed
from .recipes import Recipe
from .records import Run, RunResult, Samples, file_stamp
from .router import Router
from .simulation import Simulation, load_seeded, run

__all__ = [
    "Lineup",
    "PluginLike",
    "Recipe",
    "Router",
    "Run",
    "RunResult",
    "Samples",
    "Simulation",
    "file_stamp",
    "list_installed",
    "load_seeded",
    "resolve_controller",
    "resolve_plugins",
    "run",
]
