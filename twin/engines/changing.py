"""The traffic of a fork that is to go on differently: with other luck, or in another scenario."""

from dataclasses import replace

import numpy as np

from ..model.counters import with_rows
from ..model.scenario import Scenario
from ..model.stages import IN_AIR, Stage
from .luck import Luck, time_left
from .placing import first_destinations
from .rules import draws
from .rules.charging import charge_at, minutes_to_charge
from .start import likely_bookings
from .traffic import Traffic


def with_other_luck(traffic: Traffic, scenario: Scenario, luck: Luck) -> Traffic:
    """Each flight and service keeps the time that it has taken, and the rest is drawn again."""
    vehicles, timers, now = traffic.parts["vehicles"].copy(), traffic.timers.copy(), traffic.time
    vehicles["key"] = luck.vehicle_keys(len(vehicles))
    vehicles["first_time"] = time_left(
        scenario.service, np.zeros(len(vehicles)), vehicles, draws.SERVICE
    )
    timed = vehicles[timers["vehicle"]]
    # A service that was under way at minute 0 began before its stage is said to have.
    began = np.where((timed["leg"] == 0) & (timed["since"] == 0), timed["departed"], timed["since"])
    for stage, distribution, purpose in (
        (Stage.IN_FLIGHT, scenario.flight, draws.FLIGHT),
        (Stage.IN_SERVICE, scenario.service, draws.SERVICE),
    ):
        if distribution.kind != "fixed":
            chosen = (timed["stage"] == stage) & ~np.isnan(timed["mean_time"])
            mean = timed["mean_time"][chosen]
            left = time_left(distribution, (now - began[chosen]) / mean, timed[chosen], purpose)
            timers["due"][chosen] = now + mean * left
    return replace(traffic, parts=traffic.parts | {"vehicles": vehicles}, timers=timers)


def with_other_first_trips(traffic: Traffic, scenario: Scenario) -> Traffic:
    """The traffic at minute 0, with a new draw of each destination that the start leaves open."""
    vehicles, network = traffic.parts["vehicles"].copy(), traffic.conditions.network
    vehicles["destination"] = first_destinations(scenario, scenario.start, network, vehicles)
    return replace(traffic, parts=traffic.parts | {"vehicles": vehicles})


def with_slots_booked(traffic: Traffic) -> Traffic:
    """The traffic with a slot booked for each vehicle on its way, for a fork that gains slots."""
    bookings = likely_bookings(traffic.parts["vehicles"], traffic.conditions.network)
    return replace(traffic, bookings=bookings)


def carried_over(traffic: Traffic, old: Scenario, new: Scenario) -> Traffic:
    """The traffic fitted to other seats and batteries."""
    traffic = replace(traffic, tallies=with_rows(traffic.tallies, new.mode.tally_count(new)))
    if old.battery is None or new.battery is None or old.battery == new.battery:
        return traffic
    # What was charged and used so far is counted by the old figures. Each keeps its share.
    parts = {name: rows.copy() for name, rows in traffic.parts.items()}
    vehicles, stage = parts["vehicles"], parts["vehicles"]["stage"]
    cells = vehicles.view(np.recarray)
    charge = np.array([charge_at(cell, old.battery, traffic.time) for cell in cells])
    change = charge - vehicles["charge"]
    np.add.at(parts["counters"]["energy_charged"], vehicles["here"], change * ~IN_AIR[stage])
    for cell, reached in zip(cells[change > 0], charge[change > 0]):
        minutes = minutes_to_charge(cell.charge, reached, cell.power, old.battery)
        parts["counters"]["minutes_charging"][cell.here] += minutes
    parts["network_counters"]["energy_used"] -= change[IN_AIR[stage]].sum()
    vehicles["charge"] = charge * new.battery.capacity / old.battery.capacity
    vehicles["wanted"] *= new.battery.capacity / old.battery.capacity
    vehicles["charge_since"] = traffic.time
    vehicles["power"][stage == Stage.IN_FLIGHT] = -new.battery.flight_power
    vehicles["power"][stage == Stage.QUEUED] = -new.battery.holding_power
    return replace(traffic, parts=parts)
