"""Giving up on a call that takes too long."""

import ctypes
import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from typing import TypeVar

_T = TypeVar("_T")


class TimedOut(Exception):
    def __init__(self, thread: threading.Thread) -> None:
        self.thread = thread
        """Alive for as long as the call goes on, as it may inside C code."""


class _Abandoned(BaseException):
    """Not an `Exception`, so that a controller does not take it for its own."""


def call_within(seconds: float, function: Callable[[], _T]) -> _T:
    """The function's result, or `TimedOut` once that long has passed on the wall clock.

    It runs in a thread, since an alarm signal serves neither workers' threads nor Windows.
    """
    results: list[_T] = []
    errors: list[BaseException] = []

    def call() -> None:
        try:
            results.append(function())
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=copy_context().run, args=(call,), daemon=True)
    began = time.monotonic()
    thread.start()
    thread.join(min(seconds, threading.TIMEOUT_MAX))
    # C code that keeps the interpreter's lock can be late and yet end before we wake.
    if thread.is_alive() or time.monotonic() - began > seconds:
        late = TimedOut(thread)
        ident, stop = ctypes.c_ulong(thread.ident or 0), ctypes.py_object(_Abandoned)
        if thread.is_alive():
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, stop)
        raise late
    if errors:
        raise errors[0]
    return results[0]
