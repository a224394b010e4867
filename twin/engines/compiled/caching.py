"""Numba's cache on disk, whose faults may cost time but never a run."""

import sys
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

from ...errors import warn


class _Announcer(event.Listener):  # type: ignore[misc]
    """Explains the wait, on a terminal."""

    said = False

    def on_start(self, _: object) -> None:
        if not self.said and sys.stderr is not None and sys.stderr.isatty():
            print("Compiling the engine. This takes up to a minute, once.", file=sys.stderr)
        self.said = True

    def on_end(self, _: object) -> None:
        pass


def compile_cached(function: Callable[..., Any], signature: str, **options: Any) -> Any:
    compiled = None
    with event.install_listener("numba:compile", _Announcer()):
        try:
            compiled = numba.njit(cache=True, **options)(function)
            try:
                compiled.compile(signature)
            except Exception as error:  # Reading a damaged cache can raise almost anything.
                if compiled.signatures or isinstance(error, numba.NumbaError):
                    raise
                warn(
                    f"Numba's cache was damaged ({_cause(error)}), so the engine is compiled again."
                )
                compiled.recompile()  # Which empties the cache.
                compiled.compile(signature)
        except (OSError, RuntimeError) as error:
            warn(
                f"Numba's cache cannot be written ({_cause(error)}), so each process compiles the "
                "engine anew. Set NUMBA_CACHE_DIR to a folder with room."
            )
        if compiled is None or not compiled.signatures:
            compiled = numba.njit(signature, **options)(function)
    compiled.disable_compile()  # So that an int for a float is converted, and compiles nothing.
    return compiled


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or type(error).__name__
