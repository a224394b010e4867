"""Array types, and the small array helpers that several packages share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


class Frozen:
    """Makes a dataclass's arrays read-only, also after pickling, so that plugins can share them."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                read_only(value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()


def ratio(above: Any, below: Any, otherwise: float = 0.0) -> Floats:
    """`above / below`, with `otherwise` wherever `below` is 0."""
    result = np.full(np.broadcast(above, below).shape, otherwise)
    return np.divide(above, below, out=result, where=np.not_equal(below, 0))


def apportion(total: int, weights: Floats) -> Ints:
    """Whole numbers that sum to `total` and follow `weights`, by largest remainder."""
    exact = total * (weights / weights.sum())
    counts = np.floor(exact + 1e-9).astype(np.int64)
    shortage = np.round(counts - exact, 9)  # So that the unit of time does not decide ties.
    counts[np.argsort(shortage, kind="stable")[: total - counts.sum()]] += 1
    return counts
