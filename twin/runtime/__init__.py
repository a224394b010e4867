"""The closed loop: plugins are found and built, and the clock drives an engine between hooks."""

from .host import PluginHost
from .loading import (
    PluginLike,
    PluginSet,
    PluginSpec,
    list_installed,
    resolve_controller,
    resolve_plugins,
)
from .questions import HOLDING, REBALANCING, ROUTING
from .rebalancing import nearest_orders
from .records import Run, RunResult, Samples, file_stamp
from .simulation import Simulation, load_seeded, run

__all__ = [
    "HOLDING",
    "REBALANCING",
    "ROUTING",
    "PluginHost",
    "PluginLike",
    "PluginSet",
    "PluginSpec",
    "Run",
    "RunResult",
    "Samples",
    "Simulation",
    "file_stamp",
    "list_installed",
    "load_seeded",
    "nearest_orders",
    "resolve_controller",
    "resolve_plugins",
    "run",
]
