"""Finding controllers and plugins, and building them afresh for each run."""

from .copies import Package
from .discovery import (
    PluginLike,
    PluginSet,
    check_unused_options,
    controller_with_options,
    resolve,
    resolve_controller,
    resolve_plugins,
    with_other_options,
)
from .listing import list_installed
from .specs import Built, OnShortestPaths, PluginSpec, own_traceback
from .validation import implements

__all__ = [
    "Built",
    "OnShortestPaths",
    "Package",
    "PluginLike",
    "PluginSet",
    "PluginSpec",
    "check_unused_options",
    "controller_with_options",
    "implements",
    "list_installed",
    "own_traceback",
    "resolve",
    "resolve_controller",
    "resolve_plugins",
    "with_other_options",
]
