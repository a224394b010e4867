"""Passengers, and the lines that they wait in."""

import math

from ...model.measurements import Outcome
from ..rules import boarding
from .heap import GIVING_UP, LINE_DUE, REQUEST, schedule
from .resources import alert
from .world import World


def join_line(world: World, number: int) -> None:
    passenger = world.passengers[number]
    line = passenger.origin, passenger.destination
    if world.line_lengths[line]:
        world.passengers[world.line_last[line]].behind = number
    else:
        world.line_first[line], world.line_since[line] = number, passenger.requested
    world.line_last[line] = number
    world.line_lengths[line] += 1
    world.vertiports[passenger.origin].waiting += 1


def pop_line(world: World, origin: int, destination: int) -> int:
    line = origin, destination
    number = world.line_first[line]
    world.line_lengths[line] -= 1
    world.vertiports[origin].waiting -= 1
    world.line_since[line] = 0.0
    if world.line_lengths[line]:
        behind = world.line_first[line] = world.passengers[number].behind
        world.line_since[line] = world.passengers[behind].requested
    return number


def offer(world: World, origin: int) -> None:
    if world.vertiports[origin].idle:
        alert(world, origin)


def await_request(world: World) -> None:
    run = world.run[0]
    run.request_scheduled = run.next_request < len(world.requests)
    if run.request_scheduled:
        schedule(world, world.passengers[world.requests[run.next_request]].requested, REQUEST, 0)


def request(world: World) -> None:
    run = world.run[0]
    while run.next_request < len(world.requests):
        number = world.requests[run.next_request]
        passenger = world.passengers[number]
        if passenger.requested > run.now:
            break
        run.next_request += 1
        world.counters[passenger.origin].requests += 1
        join_line(world, number)
        offer(world, passenger.origin)
        wait(world, number)
    await_request(world)


def wait(world: World, number: int) -> None:
    run, passenger = world.run[0], world.passengers[number]
    if run.pooling and passenger.requested + run.pooling >= run.now:
        passenger.has_timer = True
        schedule(world, passenger.requested + run.pooling, LINE_DUE, number)
    else:
        await_giving_up(world, number)


def fall_due(world: World, number: int) -> None:
    passenger = world.passengers[number]
    passenger.has_timer = False
    if passenger.outcome == Outcome.WAITING:
        offer(world, passenger.origin)
        await_giving_up(world, number)


def await_giving_up(world: World, number: int) -> None:
    passenger, patience = world.passengers[number], world.run[0].patience
    if patience < math.inf:
        passenger.has_timer = True
        due = max(boarding.gives_up_at(passenger.requested, patience), world.run[0].now)
        schedule(world, due, GIVING_UP, number)


def give_up(world: World, number: int) -> None:
    passenger = world.passengers[number]
    passenger.has_timer = False
    if passenger.outcome == Outcome.WAITING:
        pop_line(world, passenger.origin, passenger.destination)
        world.counters[passenger.origin].lost += 1
        ended = boarding.gave_up_at(passenger.requested, world.run[0].patience, world.run[0].now)
        end_journey(world, number, Outcome.GAVE_UP.value, ended)


def end_journey(world: World, number: int, outcome: int, time: float) -> None:
    run, passenger = world.run[0], world.passengers[number]
    passenger.outcome, passenger.ended = outcome, time
    world.journeys[run.journeys_kept] = number
    run.journeys_kept += 1
