"""Stopping a call that takes too long.

The call stays on the caller's thread, so a limit that is never reached changes nothing. Another
thread watches the clock, and raises an exception in the call once its time is up. Python code is
stopped at once, and so is a sleep or a wait on the main thread; other C code, when it returns.
"""

import ctypes
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from itertools import takewhile
from time import monotonic
from types import FrameType
from typing import TypeVar

_T = TypeVar("_T")
_LOOK_EVERY, _INSIST_EVERY = 0.01, 1.0  # Seconds.
_WAKE_UP = getattr(signal, "SIGURG", None)  # Ignored by default, and so harmless if it comes late.


class TimedOut(Exception):
    """Its text says where the call was stopped."""


class _Stop(BaseException):
    """Not an `Exception`, so that a controller does not take it for its own."""


def call_within(seconds: float, function: Callable[[], _T]) -> _T:
    """The function's result, or `TimedOut`. Importing modules, which happens once, is not timed."""
    watch = _Watch(seconds, sys._getframe())
    try:
        try:
            watch.start()
            result = function()
        finally:
            watch.end()
    except _Stop:
        watch.end()  # It may have come during the first.
        if not watch.place:  # It belongs to a limit further out.
            raise
    if watch.place or watch.ended > watch.deadline:
        raise TimedOut(watch.place)
    return result


class _Watch(threading.Thread):
    def __init__(self, seconds: float, caller: FrameType) -> None:
        super().__init__(daemon=True)
        self.deadline, self.ended, self.place = monotonic() + seconds, 0.0, ""
        self._caller, self._watched = caller, threading.get_ident()
        self._going_on = threading.Lock()
        self._going_on.acquire()
        on_main = threading.current_thread() is threading.main_thread()
        self._wake_up = _WAKE_UP if on_main else None
        self._has_handler = False
        if self._wake_up and signal.getsignal(self._wake_up) == signal.SIG_DFL:
            self._has_handler = True
            signal.signal(self._wake_up, lambda *_: None)  # To end a wait, it needs a handler.

    def run(self) -> None:
        looked = monotonic()
        while not self._going_on.acquire(timeout=_INSIST_EVERY if self.place else _LOOK_EVERY):
            since, looked, files = looked, monotonic(), self._files_in_call()
            if any(file.startswith("<frozen importlib") for file, _ in files):
                self.deadline += looked - since
            elif looked > self.deadline and files and not self.ended:
                self.place = "{}, line {}".format(*files[0])
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(self._watched), ctypes.py_object(_Stop)
                )
                if self._wake_up:
                    signal.pthread_kill(self._watched, self._wake_up)

    def end(self) -> None:
        self.ended = self.ended or monotonic()
        if self._going_on.locked():
            self._going_on.release()
        self.join()
        if self._wake_up and self._has_handler:
            signal.signal(self._wake_up, signal.SIG_DFL)

    def _files_in_call(self) -> list[tuple[str, int]]:
        """The file and the line of each function that the call is in, the innermost first."""
        frames = traceback.walk_stack(sys._current_frames()[self._watched])
        inside = takewhile(lambda pair: pair[0] is not self._caller, frames)
        return [(frame.f_code.co_filename, line) for frame, line in inside]
