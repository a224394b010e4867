"""Interrupting a controller that does not answer.

`control.timeout` calls it on another thread, which an ordinary run does not. A check that did so
would fail a sound controller that is bound to its thread, as by an SQLite connection.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class OutOfTime(BaseException):
    """Not an `Exception`, so that neither the controller nor the run takes it for its own."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` in whatever still runs by then.

    It needs the alarm signal. Off the main thread, on Windows, or while someone else's alarm is
    set (a test runner's, say), it waits for ever.
    """
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not (on_main_thread and hasattr(signal, "SIGALRM")) or _alarm_is_set():
        yield
        return
    usual = signal.signal(signal.SIGALRM, _give_up)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)


def _alarm_is_set() -> bool:
    return signal.getitimer(signal.ITIMER_REAL)[0] > 0


def _give_up(*_: object) -> None:
    raise OutOfTime
