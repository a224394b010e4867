"""Linear algebra on one thread: the order of a sum, and so a tie, must not depend on the cores."""

import sys
from contextlib import AbstractContextManager
from functools import lru_cache

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager[object]:
    return _libraries(len(sys.modules)).limit(limits=1)


@lru_cache(maxsize=1)
def _libraries(_modules: int) -> ThreadpoolController:
    """The loaded linear algebra libraries. The search is slow, so only an import repeats it."""
    return ThreadpoolController()
