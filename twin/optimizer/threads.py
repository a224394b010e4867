"""Linear algebra on one thread: the order of a sum, and so a tie, must not depend on the cores."""

from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)  # Finding the libraries takes as long as a small plan.


def one_thread() -> AbstractContextManager[object]:
    return _controller().limit(limits=1)
