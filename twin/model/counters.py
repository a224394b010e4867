"""What an engine counts. A counter declared here exists in both engines, and starts at 0."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Floats

VERTIPORT_COUNTERS = (
    "landings",
    "waits",
    "violations",
    "minutes_queued",
    "minutes_on_pads",
    "minutes_parked",
    "minutes_held",
    "minutes_awaiting_charger",  # This and the next are kept only if chargers are limited.
    "minutes_charging",
    "push_offs",
    "energy_charged",
    "reserve_violations",
    "depletions",
    # Passengers, by their origin. Those whose trip is cancelled move from served to lost.
    "requests",
    "served",
    "lost",
)
NETWORK_COUNTERS = (
    "trip_minutes",
    "timed_trips",
    "diversions",
    "cancelled_trips",
    "energy_used",
    "minutes_off_duty",
    "minutes_flown_untallied",  # Without passengers a tally has whole flights only, once they end.
)

# The columns of a tally of legs. The scenario's mode says which legs share a tally.
LEGS, MINUTES_FLOWN, ARRIVALS = range(3)


@dataclass(frozen=True)
class Totals:
    """Sums since time 0, each counter as an attribute. Subtract two for the time between them."""

    counters: dict[str, Any]
    tallies: Floats

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["counters"][name]
        except KeyError:
            raise AttributeError(f"there is no counter {name!r}") from None

    def __sub__(self, earlier: "Totals") -> "Totals":
        change = {name: value - earlier.counters[name] for name, value in self.counters.items()}
        return Totals(change, self.tallies - earlier.tallies)

    def zeroed(self) -> "Totals":
        return self - self


def with_rows(tallies: Floats, count: int) -> Floats:
    """The tallies for another number of seats. Fuller legs than it allows count as full ones."""
    resized = np.zeros((count, tallies.shape[1]))
    np.add.at(resized, np.minimum(np.arange(len(tallies)), count - 1), tallies)
    return resized
