"""HDF5 logs: written so that a crash loses next to nothing, and read without being trusted."""

from .datasets import LogContents, storable
from .files import rename, replace_atomically
from .opening import HasLog, attributes, log_kind, open_log, reading, stored_scenario
from .reader import LoggedRows, RunLog, read_run
from .writer import RunWriter

__all__ = [
    "HasLog",
    "LogContents",
    "LoggedRows",
    "RunLog",
    "RunWriter",
    "attributes",
    "log_kind",
    "open_log",
    "read_run",
    "reading",
    "rename",
    "replace_atomically",
    "storable",
    "stored_scenario",
]
