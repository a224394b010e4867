"""Finding controllers and plugins, and building them afresh for each run."""

from .copies import copy_with_plugins
from .discovery import (
    PluginLike,
    PluginSet,
    check_unused_options,
    controller_with_options,
    resolve,
    resolve_controller,
    resolve_plugins,
)
from .listing import list_installed
from .specs import Built, OnShortestPaths, PluginSpec, own_traceback

__all__ = [
    "Built",
    "OnShortestPaths",
    "PluginLike",
    "PluginSet",
    "PluginSpec",
    "check_unused_options",
    "controller_with_options",
    "copy_with_plugins",
    "list_installed",
    "own_traceback",
    "resolve",
    "resolve_controller",
    "resolve_plugins",
]
