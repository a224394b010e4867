"""HDF5 logs: written so that a crash loses next to nothing, and read without being trusted."""

from .files import replace_atomically, require_room
from .opening import attributes, log_kind, open_log, reading, stored_scenario
from .reader import RunLog, read_run
from .writer import RunWriter

__all__ = [
    "RunLog",
    "RunWriter",
    "attributes",
    "log_kind",
    "open_log",
    "read_run",
    "reading",
    "replace_atomically",
    "require_room",
    "stored_scenario",
]
