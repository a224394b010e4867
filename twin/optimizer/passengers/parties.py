"""How many passengers share a flight."""

import numpy as np

from ...model.arrays import Floats


def chances_of_at_least(rates: Floats, wait: float, seats: int) -> Floats:
    """`[k − 1, pair]`: that a line holds k or more, `wait` minutes after its first came."""
    others = np.minimum(rates * wait, 1e9) if wait < np.inf else np.full(len(rates), 1e9)
    counts = np.arange(seats - 1)[:, None]
    log_factorials = np.log(np.maximum(counts, 1)).cumsum(axis=0)
    exactly = np.exp(counts * np.log(np.maximum(others, 1e-300)) - others - log_factorials)
    return np.vstack([np.ones(len(rates)), (1 - exactly.cumsum(axis=0)).clip(0)])


def mean_party(rates: Floats, wait: float, seats: int) -> Floats:
    """The passengers on a flight that leaves when it is full, or its first has waited that long."""
    return chances_of_at_least(rates, wait, seats).sum(axis=0)
