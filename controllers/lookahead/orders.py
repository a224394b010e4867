"""From the program's empty flights, which come in fractions, to orders for whole vehicles."""

from __future__ import annotations

import numpy as np

import twin

from ..arrays import Floats, Ints

# Settled by trial on generated cities. benchmarks/constants.py shows what each is worth.
_ROUND_UP_FROM = 0.75  # Lower orders sooner, but a flight that has left cannot be called back.
_CARRIED = 0.9  # The share of a fraction that is still owed a step later. Less orders later.


class OrderBook:
    """It lasts for a run, since orders outlive a change of the network."""

    def __init__(self) -> None:
        self._owed: Floats = np.zeros(())
        self._pending: list[tuple[float, Ints]] = []

    def pending(self, now: float) -> list[tuple[float, Ints]]:
        """The orders that `control.delay` still holds back, each with when it takes effect."""
        self._pending = [(time, orders) for time, orders in self._pending if time > now]
        return self._pending

    def give(
        self, scenario: twin.Scenario, flights: Floats, step: float, state: twin.State
    ) -> Ints:
        """This period's orders for the `flights[from, to]` of a step, or of the period if longer.

        Where demand is thin, the program asks for a fifth of a vehicle every period. Such a
        fraction is carried on for as long as it is asked for, or nobody would ever be sent.
        """
        share, owed = min(scenario.period / step, 1), self._owed * (flights > 1e-6)
        # A period that is part of a step gets its part of the flights, but not less than one.
        orders = np.ceil(whole_flights(flights + owed) * share - 1e-9).astype(int)
        self._owed = _CARRIED**share * np.maximum(owed + flights * share - orders, 0)
        if not orders.any():
            return orders
        # No more are ordered from a vertiport than are there or bound there.
        bound = np.bincount(state.vehicles["destination"], minlength=len(orders)) - state.off_duty
        orders = np.minimum(orders.cumsum(axis=1), bound[:, None])
        orders[:, 1:] -= orders[:, :-1]
        if scenario.delay and state.time > 0:  # The first answer of a run is never late.
            self._pending.append((state.time + scenario.delay, orders))
        return orders


def whole_flights(flights: Floats) -> Ints:
    """Round `flights[from, to]` to whole vehicles, each origin's largest fractions going up.

    An origin's fractions are pooled: 0.5 and 0.3 reach `_ROUND_UP_FROM`, and become 1 and 0.
    """
    whole = np.floor(flights + 1e-6)
    missing = np.floor((flights - whole).sum(axis=1, keepdims=True) + 1 - _ROUND_UP_FROM)
    rank = (whole - flights).argsort(axis=1, kind="stable").argsort(axis=1)
    return (whole + (rank < missing)).astype(int)
