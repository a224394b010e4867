"""The worst-served vertiport, by the one rule that every summary, page and target uses."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Ints
from .wording import percent


class WorstServed(NamedTuple):
    vertiport: str
    served_share: float

    def __str__(self) -> str:
        """As a table shows it."""
        if self.served_share == 1:
            return "all 100%"
        return f"{self.vertiport} {self._percent}"

    @property
    def clause(self) -> str:
        if self.served_share == 1:
            return "everyone was served at every vertiport"
        return f"the worst-served vertiport is {self.vertiport}, with {self._percent}"

    @property
    def _percent(self) -> str:
        return percent(self.served_share, 3 if self.served_share >= 0.1 else 2)


def worst_first(shares: ArrayLike, passengers: ArrayLike) -> Ints:
    """Vertiports by the share served of those who ask to fly from them, the lowest first.

    Of two with the same share, the one with more passengers is worse. A share is NaN where nobody
    asked, and those come last.
    """
    return np.lexsort((-np.asarray(passengers, float), np.asarray(shares, float)))


def worst_served(
    names: Sequence[str], shares: ArrayLike, passengers: ArrayLike
) -> WorstServed | None:
    """The vertiport with the lowest share served, and that share; None if nobody asked to fly."""
    if not np.isfinite(shares := np.asarray(shares, float)).any():
        return None
    worst = worst_first(shares, passengers)[0]
    return WorstServed(names[worst], float(shares[worst]))


def as_dict(worst: WorstServed | None) -> dict[str, Any] | None:
    """As JSON has it."""
    return None if worst is None else worst._asdict()
