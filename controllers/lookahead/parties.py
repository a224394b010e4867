"""How many passengers a vehicle waits for.

With a passenger every 1/λ minutes and flights of k, each passenger waits (k − 1) / 2λ minutes for
the others, and bears 1/k of the flight's price P. The sum is least at the smallest k for which
k (k + 1) ≥ 2λP. At 6 passengers an hour, a vehicle leaves with one of them up to a price of 10
minutes, and with two up to 30.
"""

import numpy as np

from ..arrays import Floats, Ints


def best_party(rate: Floats, price: Floats, seats: int) -> Ints:
    """For `rate` passengers a minute, and a flight that costs the others `price` minutes."""
    least = np.sqrt(2 * rate * np.maximum(price, 0) + 0.25) - 0.5
    return np.minimum(np.maximum(np.ceil(least - 1e-6), 1), seats).astype(int)


def mean_party(joining: Floats, size: Ints | int) -> Floats:
    """1 + E min(N, size − 1), where N is Poisson with the mean `joining`."""
    party, chance = np.ones_like(joining), np.exp(-joining)
    more = 1 - chance
    for count in range(1, int(np.max(size))):
        party += more * (count < size)
        chance = chance * joining / count
        more = more - chance
    return party
