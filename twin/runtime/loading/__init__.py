"""Finding controllers and plugins, and building them afresh for each run."""

from .discovery import PluginLike, PluginSet, resolve, resolve_controller, resolve_plugins
from .listing import list_installed
from .specs import PluginSpec, own_traceback

__all__ = [
    "PluginLike",
    "PluginSet",
    "PluginSpec",
    "list_installed",
    "own_traceback",
    "resolve",
    "resolve_controller",
    "resolve_plugins",
]
