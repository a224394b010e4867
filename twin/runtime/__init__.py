"""The closed loop: plugins are found and built, and the clock drives an engine between hooks."""

from .branching import Branch
from .host import PluginHost
from .loading import (
    PluginLike,
    PluginSet,
    PluginSpec,
    list_installed,
    resolve_controller,
    resolve_plugins,
)
from .questions import HOLDING, POOLING, REBALANCING, ROUTING
from .rebalancing import nearest_orders
from .records import Run, RunResult, Samples, file_stamp
from .sampler import SeriesReader
from .simulation import Simulation, branch_of, load_seeded, resumed, run

__all__ = [
    "HOLDING",
    "POOLING",
    "REBALANCING",
    "ROUTING",
    "Branch",
    "PluginHost",
    "PluginLike",
    "PluginSet",
    "PluginSpec",
    "Run",
    "RunResult",
    "Samples",
    "SeriesReader",
    "Simulation",
    "branch_of",
    "file_stamp",
    "list_installed",
    "load_seeded",
    "nearest_orders",
    "resolve_controller",
    "resolve_plugins",
    "resumed",
    "run",
]
