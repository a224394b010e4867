"""Where the fleet and the passengers are at one moment."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, suggest
from .arrays import Bools, Floats, Ints, read_only
from .network import Network
from .passengers import Requests
from .scenario import ANY_DESTINATION, Scenario, Start
from .stages import IN_AIR, LEAVING, NOWHERE, ON_LINK, READY, VEHICLE_ROW, Stage
from .visits import Visit, expected_visits

_AS_THEY_ARE = "stage", "place", "parked", "destination", "passengers", "charge", "off_duty"


class State:
    """Where the fleet and the passengers are at one moment.

    Hooks get it as `state`, and `Simulation.advance` returns one. Its properties count vehicles and
    passengers, and `vehicles` has a row for each vehicle. They are read-only, and built when first
    read. To make one for a test, `State.build` is easier than these arguments.

    Args:
        time: The minute of the run, which is kept as the attribute `time`.
        network: The `Network` that the fleet is on.
        destination: The number of the vertiport that each `[vehicle]` is bound for.
        place: Where each `[vehicle]` is. With V vertiports, i is the queue at vertiport i, V + i a
            pad there, and 2V + k link k.

    Example:
        >>> state = twin.Simulation("symmetric", "uniform").advance(2)
        >>> state
        <State at 2 min: 6 queued, 110 on pads, 184 flying>
        >>> state.in_service.sum(axis=0)  # On the pads of A, B and C, whatever their destination.
        array([40, 37, 33])
    """

    def __init__(self, time: float, network: Network, destination: Ints, place: Ints) -> None:
        """From one number per vehicle; `State.build` is easier.

        With V vertiports, i is the queue at vertiport i, V + i a pad there, and 2V + k link k.
        """
        size, rows = len(network.names), _blank_rows(len(place), time)
        kind = np.minimum(np.asarray(place, int) // size, 2)
        rows["stage"] = np.array([Stage.QUEUED, Stage.IN_SERVICE, Stage.IN_FLIGHT])[kind]
        rows["place"], rows["destination"] = place - kind * size, destination
        self._fill(time, network, rows)

    @classmethod
    def of_rows(
        cls,
        time: float,
        network: Network,
        rows: NDArray[Any],
        lines: tuple[Ints, Floats] | None = None,
        labels: Sequence[str] | None = None,
        scenario: Scenario | None = None,
    ) -> Self:
        """From `VEHICLE_ROW`s, and each line's length and the time of its first request."""
        state = cls.__new__(cls)
        state._fill(time, network, rows, lines, labels)
        state._model = scenario, network
        return state

    @classmethod
    def build(
        cls,
        network: Network,
        time: float = 0.0,
        *,
        queued: ArrayLike | None = None,
        in_service: ArrayLike | None = None,
        in_flight: ArrayLike | None = None,
        idle: ArrayLike | Mapping[str, int] | None = None,
        held: ArrayLike | None = None,
        off_duty: ArrayLike | Mapping[str, int] | None = None,
        lines: ArrayLike | Mapping[tuple[str, str], int] | None = None,
        waited: float = 0.0,
        charge: float = np.nan,
        scenario: Scenario | None = None,
    ) -> Self:
        """Make a state from counts, to test a controller on. Whatever is left out is 0.

        Every vehicle has just begun its stage, and those that may park are parked.

        Args:
            network: The `Network` that the fleet is on.
            time: The minute of the run.
            queued, in_service, held: Vehicles `[destination, vertiport]` that wait in the air, are
                being serviced, and wait on the ground for a landing slot.
            in_flight: Vehicles `[destination, link]`.
            idle, off_duty: Vehicles `[vertiport]`, or by name: `{"A": 2}`.
            lines: Waiting passengers `[origin, destination]`, or by names: `{("A", "B"): 3}`.
            waited: The minutes that the first in each line has waited.
            charge: Every vehicle's, as a share of a full battery.
            scenario: Needed only for the `ready_in` of `vehicles` to count the time to charge.

        Returns:
            The `State`.

        Example:
            >>> network = twin.load("symmetric").network
            >>> twin.State.build(network, 30, idle={"A": 2}, lines={("B", "C"): 3})
            <State at 30 min: 0 queued, 0 on pads, 0 flying, 2 parked, 3 passengers waiting>
        """
        size = len(network.names)
        square, parts = (size, size), []
        for stage, counts in (
            (Stage.QUEUED, _counts(network, "queued", queued, square)),
            (Stage.IN_SERVICE, _counts(network, "in_service", in_service, square)),
            (Stage.IN_FLIGHT, _counts(network, "in_flight", in_flight, (size, len(network.open)))),
            (Stage.IDLE, np.diag(_counts(network, "idle", idle, (size,)))),
            (Stage.HELD, _counts(network, "held", held, square)),
            (Stage.OFF_DUTY, np.diag(_counts(network, "off_duty", off_duty, (size,)))),
        ):
            rows = _blank_rows(int(counts.sum()), time)
            rows["destination"], rows["place"] = np.repeat(
                np.nonzero(counts), counts[counts > 0], axis=1
            )
            rows["stage"], rows["parked"], rows["charge"] = stage, stage.may_park, charge
            rows["off_duty"] = stage is Stage.OFF_DUTY
            parts.append(rows)
        waiting = _counts(network, "lines", lines, square), np.full(square, time - waited)
        return cls.of_rows(time, network, np.concatenate(parts), waiting, None, scenario)

    def _fill(
        self,
        time: float,
        network: Network,
        rows: NDArray[Any],
        lines: tuple[Ints, Floats] | None = None,
        labels: Sequence[str] | None = None,
    ) -> None:
        self.time = time
        self._network, self._rows, self._lines, self._labels = network, rows, lines, labels
        self._model: tuple[Scenario | None, Network] = None, network
        """What `ready_in` is worked out from."""
        self._size, self._stage = len(network.names), rows["stage"]

    def __repr__(self) -> str:
        counts = self.queued.sum(), self.in_service.sum(), self.in_flight.sum()
        text = "<State at {:g} min: {} queued, {} on pads, {} flying".format(self.time, *counts)
        others = {"parked": self.parked.sum(), "passengers waiting": self.lines.sum()}
        return text + "".join(f", {count} {what}" for what, count in others.items() if count) + ">"

    @cached_property
    def queued(self) -> Ints:
        """Vehicles waiting in the air, `[destination, vertiport]`."""
        return self._by_destination(self._stage == Stage.QUEUED.value, self._size)

    @cached_property
    def in_service(self) -> Ints:
        """Vehicles on pads or landing, `[destination, vertiport]`."""
        on_pads = ~IN_AIR[self._stage] & ~self._rows["parked"]
        return self._by_destination(on_pads, self._size)

    @cached_property
    def in_flight(self) -> Ints:
        """Vehicles in flight or taking off, `[destination, link]`."""
        return self._by_destination(self._on_link, len(self._network.source))

    @cached_property
    def idle(self) -> Ints:
        """Vehicles that are ready and have no trip, `[vertiport]`: on a pad or parked."""
        return self._count(self._rows["place"][self._stage == Stage.IDLE.value])

    @cached_property
    def off_duty(self) -> Ints:
        """Vehicles that a shift has taken out of use, `[vertiport]`. They are not `idle`.

        One that has been pushed off a pad counts where it is going, and not as `inbound`.
        """
        return self._count(self._rows["destination"][self._rows["off_duty"]])

    @cached_property
    def held(self) -> Ints:
        """Vehicles that wait on the ground for a slot, `[vertiport]`: on a pad or parked."""
        return self._count(self._rows["place"][self._stage == Stage.HELD.value])

    @cached_property
    def parked(self) -> Ints:
        """Vehicles in parking, `[vertiport]`."""
        return self._count(self._rows["place"][self._rows["parked"]])

    @cached_property
    def inbound(self) -> Ints:
        """Vehicles, full or empty, bound for each `[vertiport]` that have no pad there yet."""
        destination = self._rows["destination"]
        arrived = ~IN_AIR[self._stage] & (self._rows["place"] == destination)
        return self._count(destination[~arrived & ~self._rows["off_duty"]])

    @cached_property
    def lines(self) -> Ints:
        """Passengers waiting, `[origin, destination]`."""
        return read_only(self._lines[0] if self._lines else np.zeros((self._size,) * 2, int))

    @cached_property
    def waited(self) -> Floats:
        """The minutes that the first in each line has waited, `[origin, destination]`."""
        since = self.time if self._lines is None else self._lines[1]
        return read_only(np.where(self.lines > 0, self.time - since, 0.0))

    @cached_property
    def vehicles(self) -> NDArray[Any]:
        """A NumPy structured array with a row per vehicle, and these fields.

        label: Its name in `fleet.start`, or else its number as text.
        stage: What it is doing, as the number of a `twin.Stage`.
        place: A link while it takes off or flies, and else a vertiport.
        vertiport: Where it is, or where that link leads.
        destination: The vertiport that it is bound for; where it is, if it is idle.
        passengers: How many are aboard.
        parked, off_duty: Whether it is in parking, and whether a shift has taken it out of use.
        charge: A share of a full battery; NaN without batteries.
        elapsed: The minutes that it has been in its stage.
        ready_in: The minutes until it is expected to be serviced and charged at `vertiport`,
            with its waits for a pad and a charger. 0 if it is, and infinite if it cannot be.
        link: The one that it flies, or has drawn while it is held or awaits a FATO; else -1.
        booked: The minute of the run for which it has booked a landing; else NaN.
        """
        rows, ready_in = self._rows, np.zeros(len(self._rows))
        link = np.where(LEAVING[self._stage], rows["link"], NOWHERE)
        link[self._on_link] = rows["place"][self._on_link]
        for visit in chain.from_iterable(self._visits.values()):
            ready_in[visit.vehicle] = visit.ready
        columns = {
            "label": np.array(self._labels or list(map(str, range(len(rows)))), dtype=object),
            **{name: rows[name] for name in _AS_THEY_ARE},
            "vertiport": np.where(self._on_link, self._network.target[link], rows["place"]),
            "elapsed": self.time - rows["since"],
            "ready_in": np.where(READY[self._stage], 0.0, ready_in),
            "link": link,
            "booked": rows["booking"],
        }
        table = np.empty(len(rows), [(name, column.dtype) for name, column in columns.items()])
        for name, column in columns.items():
            table[name] = column
        return read_only(table)

    @cached_property
    def _visits(self) -> dict[int, list[Visit]]:
        scenario, network = self._model
        rows = self._rows
        if network is not self._network:  # The true means of the stages under way are hidden too.
            rows = rows.copy()
            rows["mean_time"] *= 0
        return expected_visits(scenario, network, rows, self.time)

    @cached_property
    def _on_link(self) -> Bools:
        return ON_LINK[self._stage]

    def _count(self, vertiports: Ints) -> Ints:
        return read_only(np.bincount(vertiports, minlength=self._size))

    def _by_destination(self, chosen: Bools, width: int) -> Ints:
        cells = (self._rows["destination"] * width + self._rows["place"])[chosen]
        return read_only(np.bincount(cells, minlength=self._size * width).reshape(-1, width))


def network_of(state: State) -> Network:
    return state._network


def with_model(state: State, scenario: Scenario, network: Network) -> State:
    """The same state, with `ready_in` as that scenario and that network would have it."""
    shown = State.of_rows(state.time, state._network, state._rows, state._lines, state._labels)
    shown._model = scenario, network
    return shown


def visits_of(state: State) -> dict[int, list[Visit]]:
    return state._visits


def as_start(state: State) -> tuple[Start, Requests]:
    """The vehicles and the lines of a state, as a run begins from them. Times count from then.

    A state tells only when the first in each line came. The others get the times that are to be
    expected of them: with four in a line since 12 minutes, 9, 6 and 3 minutes ago.
    """
    rows, network = state.vehicles, network_of(state)
    link = np.where(ON_LINK[rows["stage"]], rows["place"], NOWHERE)
    start = Start(
        vertiport=np.where(link == NOWHERE, rows["place"], network.source[link]),
        link=link,
        remaining=np.full(len(rows), np.nan),
        parked=rows["parked"].astype(np.int64),
        destination=rows["destination"],
        elapsed=rows["elapsed"],
        charge=rows["charge"],
        stage=rows["stage"],
        passengers=rows["passengers"],
        off_duty=rows["off_duty"],
    )
    origin, destination = np.nonzero(state.lines)
    lengths = state.lines[origin, destination]
    line = np.repeat(np.arange(len(lengths)), lengths)
    ahead = np.arange(len(line)) - (lengths.cumsum() - lengths)[line]
    at = state.waited[origin, destination][line] * (ahead / lengths[line] - 1)
    line, at = line[at.argsort(kind="stable")], np.sort(at)
    return start, Requests(origin[line], destination[line], at, np.ones(len(at), np.int64))


def expected_start(scenario: Scenario, network: Network) -> tuple[Floats, Floats]:
    """Mean vehicles at time 0: `[destination, vertiport]` and `[destination, link]`."""
    start, size = scenario.start, len(network.names)

    def spread(chosen: Bools, place: Ints, origins: Ints) -> Floats:
        counts = np.zeros((size, len(origins)))
        drawn = start.destination == ANY_DESTINATION
        np.add.at(counts, (start.destination[chosen & ~drawn], place[chosen & ~drawn]), 1)
        if drawn.any():
            undecided = np.bincount(place[chosen & drawn], minlength=len(origins))
            counts += network.next_destination[origins].T * undecided
        return counts

    on_ground = spread(start.link < 0, start.vertiport, np.arange(size))
    return on_ground, spread(start.link >= 0, start.link, network.source)


def _blank_rows(count: int, time: float) -> NDArray[Any]:
    rows = np.zeros(count, VEHICLE_ROW)
    rows["since"], rows["charge"], rows["booking"], rows["link"] = time, np.nan, np.nan, NOWHERE
    return rows


def _counts(network: Network, name: str, given: Any, shape: tuple[int, ...]) -> Ints:
    counts = np.zeros(shape)
    if isinstance(given, Mapping):
        for key, count in given.items():
            places = (key,) if isinstance(key, str) else key
            for place in set(places) - set(network.names):
                fix = suggest(place, network.names)
                raise InputError(f"{name}: there is no vertiport {place!r}. {fix}")
            counts[tuple(map(network.names.index, places))] = count
    elif given is not None:
        counts = np.asarray(given, dtype=float)
    if counts.shape != shape:
        raise InputError(f"{name} has the shape {counts.shape}. Give counts of the shape {shape}.")
    if (wrong := ~np.isfinite(counts) | (counts < 0) | (counts != counts.round())).any():
        raise InputError(f"{name} holds {counts[wrong][0]:g}. Give whole numbers, 0 or more.")
    return counts.astype(np.int64)
