"""Passengers, and the lines that they wait in."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

from ...model.measurements import Outcome
from ..requests import Batch
from ..rules import boarding
from .environment import GIVING_UP, LINE_DUE, REQUEST, Steps

if TYPE_CHECKING:
    from .engine import SimpyEngine


@dataclass(slots=True, eq=False)
class Passenger:
    origin: int
    destination: int
    requested: float
    vehicle: int = -1
    outcome: Outcome = Outcome.WAITING
    boarded: float = math.nan
    ended: float = math.nan


class Lines:
    """One vertiport's lines, by destination."""

    def __init__(self, size: int) -> None:
        self.passengers: dict[int, deque[Passenger]] = {}
        self.lengths, self.since = [0] * size, [0.0] * size
        self.waiting = 0
        self.parties: list[int] = []
        """The length at which each is due."""

    def join(self, passenger: Passenger) -> None:
        self.passengers.setdefault(passenger.destination, deque()).append(passenger)
        self._changed(passenger.destination)

    def pop(self, destination: int) -> Passenger:
        passenger = self.passengers[destination].popleft()
        self._changed(destination)
        return passenger

    def _changed(self, destination: int) -> None:
        line = self.passengers[destination]
        self.waiting += len(line) - self.lengths[destination]
        self.lengths[destination] = len(line)
        self.since[destination] = line[0].requested if line else 0.0


def request(engine: "SimpyEngine", batch: Batch) -> Steps[None]:
    """Those who come at one moment all join their lines before anyone boards."""
    rows = zip(batch.origin.tolist(), batch.destination.tolist(), batch.time.tolist())
    for time, party in groupby(rows, key=lambda row: row[2]):
        yield engine.env.at(time, REQUEST)
        for passenger in (Passenger(*row) for row in party):
            origin = engine.vertiports[passenger.origin]
            origin.counters.requests += 1
            engine.under_way[passenger] = None
            origin.lines.join(passenger)
            origin.offer_passengers()
            engine.env.process(wait(engine, passenger))


def wait(engine: "SimpyEngine", passenger: Passenger) -> Steps[None]:
    """The line falls due after `pooling`, and the passenger gives up after `patience`."""
    origin, due = engine.vertiports[passenger.origin], passenger.requested + engine.pooling
    if engine.pooling and due >= engine.env.now and passenger.outcome is Outcome.WAITING:
        yield engine.env.at(due, LINE_DUE)
        if passenger.outcome is Outcome.WAITING:
            origin.offer_passengers()
    if engine.patience < math.inf and passenger.outcome is Outcome.WAITING:
        due = max(boarding.gives_up_at(passenger.requested, engine.patience), engine.env.now)
        yield engine.env.at(due, GIVING_UP)
        if passenger.outcome is Outcome.WAITING:
            origin.lines.pop(passenger.destination)  # All are as patient, so this one is first.
            origin.counters.lost += 1
            ended = boarding.gave_up_at(passenger.requested, engine.patience, due)
            end_journey(engine, passenger, Outcome.GAVE_UP, ended)


def end_journey(engine: "SimpyEngine", passenger: Passenger, outcome: Outcome, time: float) -> None:
    passenger.outcome, passenger.ended = outcome, time
    del engine.under_way[passenger]
    engine.journeys.append(passenger)
