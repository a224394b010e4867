"""How the compiled engine reads each sampled series, and each vehicle's row."""

import numpy as np

from ...model.counters import MINUTES_FLOWN
from ...model.stages import ON_LINK, Stage
from ..rules import counting
from .battery import charge_now, share_charged
from .chargers import drawn
from .resources import violations
from .world import PASSENGERS_MODE, World


def sample(world: World, row: int) -> None:
    # Unsigned indices spare the check for negative ones, which lets these loops be vectorized.
    at = np.uint64(row)
    for here in range(np.uint64(len(world.vertiports))):
        world.sampled_queue_length[at, here] = world.queued[here].used
        world.sampled_in_service[at, here] = world.pads[here].used
        count = world.counters[here].violations
        if world.queued[here].used:
            count = violations(world, np.int64(here))  # type: ignore[arg-type]
        world.sampled_violations[at, here] = count
    for link in range(np.uint64(len(world.in_flight))):
        world.sampled_in_flight[at, link] = world.in_flight[link]
    for tally in range(np.uint64(len(world.tallies))):
        for column in range(np.uint64(3)):
            world.sampled_tallies[at, tally, column] = world.tallies[tally, column]
    if world.run[0].layered:
        _sample_vertiports(world, row)
        _sample_fleet(world, row)


def _sample_vertiports(world: World, row: int) -> None:
    run = world.run[0]
    for here in range(len(world.vertiports)):
        if len(world.sampled_parked):
            world.sampled_parked[row, here] = world.parking[here].used
        if run.uses_slots:
            world.sampled_held[row, here] = world.held[here].used
        if run.mode == PASSENGERS_MODE:
            world.sampled_requests[row, here] = world.counters[here].requests
            world.sampled_waiting_passengers[row, here] = world.vertiports[here].waiting
            world.sampled_served_passengers[row, here] = world.counters[here].served
            world.sampled_lost_passengers[row, here] = world.counters[here].lost
        if run.has_battery:
            world.sampled_charging_power[row, here] = drawn(world, here)
        if run.shares_chargers:
            world.sampled_awaiting_charger[row, here] = world.awaiting_charger[here].used


def _sample_fleet(world: World, row: int) -> None:
    run, total, lowest = world.run[0], 0.0, np.inf
    for activity in range(world.sampled_activity.shape[1]):
        world.sampled_activity[row, activity] = 0
    for link in range(world.sampled_empty_flights.shape[1]):
        world.sampled_empty_flights[row, link] = 0
    for number in range(len(world.vehicles)):
        vehicle = world.vehicles[number]
        empty = run.mode == PASSENGERS_MODE and not vehicle.aboard
        activity = counting.activity(vehicle.stage, empty, vehicle.parked, vehicle.off_duty)
        world.sampled_activity[row, activity] += 1
        if empty and ON_LINK[vehicle.stage]:
            world.sampled_empty_flights[row, vehicle.link] += 1
        if run.mode == PASSENGERS_MODE and vehicle.stage == Stage.IN_FLIGHT:
            world.sampled_tallies[row, vehicle.aboard, MINUTES_FLOWN] += run.now - vehicle.departed
        share = share_charged(world, vehicle)
        total, lowest = total + share, min(lowest, share)
    if run.has_battery:
        world.sampled_mean_charge[row] = total / len(world.vehicles)
        world.sampled_lowest_charge[row] = lowest


def fill_rows(world: World) -> None:
    for number in range(len(world.vehicles)):
        vehicle, row = world.vehicles[number], world.rows[number]
        row.stage, row.since, row.parked = vehicle.stage, vehicle.since, vehicle.parked
        row.place = vehicle.link if ON_LINK[vehicle.stage] else vehicle.here
        row.link, row.destination = vehicle.link, vehicle.destination
        row.passengers, row.off_duty = vehicle.aboard, vehicle.off_duty
        row.arrived, row.served, row.departed = vehicle.arrived, vehicle.served, vehicle.departed
        row.booking, row.mean_time = vehicle.booking, vehicle.mean_time
        row.known_end, row.charge = vehicle.known_end, share_charged(world, vehicle)
        if world.run[0].has_battery:
            row.uncounted_energy = charge_now(world, vehicle) - vehicle.charge
            row.wanted, row.power = vehicle.wanted, vehicle.power
