"""Finding controllers and plugins, and building them afresh for each run."""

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
from .specs import OnShortestPaths, PluginSpec, own_traceback

__all__ = [
    "OnShortestPaths",
    "PluginLike",
    "PluginSet",
    "PluginSpec",
    "check_unused_options",
    "controller_with_options",
    "list_installed",
    "own_traceback",
    "resolve",
    "resolve_controller",
    "resolve_plugins",
]
