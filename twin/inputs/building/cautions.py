"""What a scenario that is valid may still not mean: keys it does not use, and likely surprises."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from ...errors import InputError, listing
from ...model.cautions import caution
from ...model.clock import DAY, time_of_day
from ...model.events import Event, apply_events
from ...model.modes import TRIPS
from ...model.network import BY_VERTIPORT, OF_THE_NETWORK, link_name
from ...model.scenario import ANY_DESTINATION, UNSTATED, Scenario
from ...model.stages import IN_AIR, Stage
from ...model.wording import readable
from ..document import DEMAND, START, Document, Key
from ..schema import KEYS, ScenarioFile
from .demand import USE_PASSENGERS
from .names import quoted
from .wind import closed_by_wind

Cautions = Iterator[tuple[Key, str]]
_SHARE_WORTH_SAYING = 0.005
_OF_BATTERIES = "charge", "charger", "chargers", "grid"


def warn_of_surprises(document: Document, file: ScenarioFile, scenario: Scenario) -> None:
    explained: set[Key] = set()
    for pattern, reason in _unused(file, scenario):
        if keys := _given(document, pattern):
            message = f"it is not used, and changes nothing, because {reason}."
            document.warn(keys[0], message, kind="unused_key")
            explained.update(key[:2] for key in keys)
    for number, event in enumerate(scenario.events):
        if ("events", number) not in explained and _repeats_what_holds(scenario, event):
            document.warn(("events", number), "it changes nothing: the run is the same without it.")
    found = *_of_units(file, scenario), *_of_the_fleet(file, scenario), *_of_events(scenario)
    for key, message in (*found, *_of_winds(scenario)):
        document.warn(key, message)
    for key, message in _demand_left_out(file, scenario):
        document.warn(key, message, kind="after_the_run")
    for key, message in _abandoning_wins(scenario):
        document.warn(key, message)


def refuse_unclear(document: Document, scenario: Scenario) -> None:
    """Raise the error of a column that could not be read, if this scenario has a use for it."""
    holds_vehicles = scenario.passengers or scenario.battery or scenario.slots
    for field, problem in (each for record in document.tables for each in record.unclear.items()):
        if scenario.battery if field in _OF_BATTERIES else holds_vehicles:
            raise InputError(problem)


def _unused(file: ScenarioFile, scenario: Scenario) -> Iterator[tuple[str, str]]:
    """Keys that would do nothing in this scenario, each with the reason. `*` is any row."""
    network, passengers = file.network, file.passengers
    sites = ("network", "network.vertiports.*", "events.*")
    for time in ("flight", "service"):
        if (kind := getattr(network, f"{time}_distribution")) != "lognormal":
            yield f"network.{time}_cv", f"{time}_distribution is {kind!r}"
    if network.leg_overhead and network.cruise_speed is None:
        yield "network.leg_overhead", "only flights timed by network.cruise_speed get it"
    for key, about in KEYS.items():
        if about.needs and getattr(file, about.needs) is None:
            section, name = key.split(".")
            places = sites[:2] if section == "network" and name in BY_VERTIPORT else [section]
            for place in ("events.*",) if section == "events" else places:
                yield f"{place}.{name}", f"the scenario has no [{about.needs}]"
    if passengers is not None:
        if all(row.at is not None for row in passengers.demand or ()):
            yield "passengers.profile", "every row of passengers has its own time"
        if passengers.pooling and scenario.seats == 1:
            yield "passengers.pooling", "a vehicle has one seat. Set fleet.seats"
        if passengers.demand is None:
            yield "passengers.uncertainty", "only passengers.demand is drawn"
    else:
        yield "fleet.start.*.passengers", "the scenario has no [passengers]"
    if file.battery is None:
        yield "fleet.start.*.charge", "the scenario has no [battery]"
        if file.costs and file.costs.kwh:
            yield "costs.kwh", "the scenario has no [battery]"
    times = [(event.landing_time, event.take_off_time) for event in scenario.events]
    times += [(scenario.network.landing_time.max(), scenario.network.take_off_time.max())]
    if not any(map(any, times)):
        closing = any(event.fatos == 0 for event in scenario.events)
        for site in sites[:2] if closing else sites:
            yield f"{site}.fatos", "network.landing_time and network.take_off_time are 0"


def _given(document: Document, pattern: str) -> list[Key]:
    keys: list[Key] = [()]
    for part in pattern.split("."):
        if part == "*":
            tables = [(key, rows) for key in keys if isinstance(rows := document.get(*key), list)]
            keys = [(*key, row) for key, rows in tables for row in range(len(rows))]
        else:
            keys = [(*key, part) for key in keys if document.get(*key, part) is not None]
    return keys


def _of_units(file: ScenarioFile, scenario: Scenario) -> Cautions:
    """Numbers that are allowed, and that make far more sense in another unit."""
    if (start := file.run.start) and start <= 24 and not file.is_live:
        yield ("run", "start"), f'the run starts at {time_of_day(start)}. For hours, write "6:00".'
    for number, row in enumerate(file.events):
        if row.every and isinstance(row.until, float) and row.until <= 24:
            yield ("events", number), 'its times are minutes. If they are hours, write "22:00".'
    if scenario.delay >= scenario.duration:
        yield ("control", "delay"), "it counts minutes, so no answer takes effect within the run."
    power = scenario.network.charging_power.max()
    weakest = "charger" if power == scenario.network.charger.max() else "grid"
    if scenario.battery and 0 < 24 * power < scenario.battery.capacity:
        yield (
            ("battery", "capacity"),
            f"at {power:g} kW, a full charge of {scenario.battery.capacity:,g} kWh takes more "
            f"than a day. Check that network.{weakest} is in kW, and the capacity in kWh.",
        )


def _of_the_fleet(file: ScenarioFile, scenario: Scenario) -> Cautions:
    network, start = scenario.network, scenario.start
    if scenario.slots is not None and not network.parking.any():
        yield ("control", "slots"), caution("no_parking")
    times = (max(event.at, 0) for event in scenario.events)
    networks = chain([network], (apply_events(network, scenario.events, time) for time in times))
    if scenario.battery and not any(each.charging_power.any() for each in networks):
        fix = "Raise network.chargers or grid" if network.charger.any() else "Set network.charger"
        yield ("battery",), f"no vertiport has a charger, so the fleet will run down. {fix}."
    by_default = "flight_distribution" not in file.network.model_fields_set
    if scenario.battery and scenario.battery.flight_power and by_default:
        overrun = np.exp(-1 - scenario.battery.margin)
        message = (
            f"flight times are exponential by default, so {overrun:.0%} of flights outlast the "
            'margin, and some drain the battery. Set network.flight_distribution = "lognormal".'
        )
        yield ("battery",), message
    if scenario.passengers is None or file.fleet.start is None:
        return
    stage = np.full(len(start.link), UNSTATED) if start.stage is None else start.stage
    grounded = (start.link < 0) & ((stage == UNSTATED) | ~IN_AIR[stage])
    idle = grounded & np.isin(stage, (UNSTATED, Stage.IDLE))
    if (
        idle & (start.destination != ANY_DESTINATION) & (start.destination != start.vertiport)
    ).any():
        yield (
            START,
            "with passengers a vehicle on the ground is idle, so its destination is not used. "
            "For one that is to leave, give its `stage` or its `passengers`.",
        )
    needed = min(scenario.network_at(0).max_on_duty, scenario.fleet_size)
    if (returning := needed - (stage != Stage.OFF_DUTY).sum()) > 0:
        yield (
            START,
            f"{returning:.0f} of those off duty return at once, as no shift keeps them off. Add an "
            f"event with `vehicles = {needed - returning:.0f}`, or leave them out.",
        )
    standing = np.bincount(start.vertiport[grounded], minlength=len(network.names))
    if (full := standing > network.pads + network.parking).any():
        places = quoted(network, full)
        yield START, f"{places} cannot hold all that start there, so the rest wait in the air."


def _demand_left_out(file: ScenarioFile, scenario: Scenario) -> Cautions:
    """A day's demand at hours that a shorter run does not cover."""
    passengers, start = scenario.passengers, scenario.clock or 0.0
    if passengers is None or not passengers.demand.daily or not passengers.scale:
        return
    if not len(passengers.demand.trips):
        return
    demand = passengers.demand
    before, after = demand.so_far(np.array([start, start + scenario.duration])).sum(axis=1)
    share = 1 - (after - before) / demand.trips.sum()
    of_the_past = before / demand.trips.sum() if file.is_live else 0
    if share - of_the_past < _SHARE_WORTH_SAYING:
        return
    assert file.passengers is not None
    fix = "To fly them all, change run.start and run.duration"
    if any(row.at is None for row in file.passengers.demand or ()):
        fix += (
            ", or give passengers.profile a weight of 0 outside the run: its weights are spread "
            "over all 24 hours, and without one the demand is too"
        )
    hours = f"{time_of_day(start)} to {time_of_day(start + scenario.duration)}"
    part = f"{share:.0%}" if share < 0.995 or before == after else "over 99%"
    yield (
        DEMAND,
        f"{part} of the {readable(passengers.scale * demand.trips.sum())} passengers a day fall "
        f"outside the run ({hours}) and are left out: no figure counts them. {fix}.",
    )


def _abandoning_wins(scenario: Scenario) -> Cautions:
    """Routes whose passengers cost the objective more when flown than when lost."""
    network, passengers = scenario.network, scenario.passengers
    if passengers is None or network.demand is None:
        return
    party = np.minimum(1 + network.demand / DAY * passengers.pooling, scenario.seats)
    flown = np.nan_to_num(network.minutes + network.minutes.T / party, posinf=0)
    flown *= network.demand > 0
    if not (dear := flown > (lost := passengers.patience + scenario.lost_penalty)).any():
        return
    ends = (network.names[end] for end in np.unravel_index(flown.argmax(), flown.shape))
    share = network.demand[dear].sum() / network.demand.sum()
    yield (
        ("control", "lost_penalty"),
        f"at {scenario.lost_penalty:g} min, the objective is better if {readable(100 * share, 2)}% "
        f"of the demand is abandoned than if vehicles fly back empty for it. From "
        f"{' to '.join(ends)}, a passenger then costs {flown.max():.0f} min, and a lost one only "
        f"{lost:g}. A controller that follows the objective may give such routes up. To have "
        f"them served, raise control.lost_penalty, say to {10 * np.ceil(flown.max() / 5):.0f}.",
    )


def _of_events(scenario: Scenario) -> Cautions:
    for number, event in enumerate(scenario.events):
        key, time = ("events", number), max(event.at, 0)
        closes = event.pads == 0 or event.fatos == 0
        if time >= scenario.duration or not (closes or event.curfew or scenario.battery):
            continue
        network = scenario.network_at(time)
        room = (network.pads + network.parking)[network.pads > 0].sum()
        if event.curfew and scenario.fleet_size > room:
            yield (
                key,
                f"in this curfew the pads and parking hold {room:,.0f} of {scenario.fleet_size:,} "
                "vehicles, so the rest wait in the air until it ends. Raise network.parking.",
            )
        if closes and scenario.mode is TRIPS and event.vertiport is not None:
            demand, site = network.demand, event.vertiport
            assert demand is not None
            if share := (demand[site].sum() + demand[:, site].sum()) / demand.sum():
                yield (
                    key,
                    f"closing {network.names[site]!r} drops {share:.0%} of the demand while it "
                    "lasts. The fleet flies other trips in its place, so results may look "
                    f"better. {USE_PASSENGERS}",
                )
        cuts_power = 0 in (event.charger, event.chargers, event.grid)
        lengthens = event.flight_time_factor > 1 or event.flight_time or cuts_power
        if scenario.battery and lengthens:
            allowed = apply_events(scenario.network, scenario.events, time).open
            if (too_far := np.flatnonzero(allowed & ~network.open)).size:
                links = listing((link_name(network, link) for link in too_far.tolist()), 4)
                yield key, f"it puts links beyond a full battery, which closes them: {links}."


def _of_winds(scenario: Scenario) -> Cautions:
    """A warning of the first event whose wind closes links. A table of weather may have many."""
    for number, event in enumerate(scenario.events):
        if event.wind and event.at < scenario.duration:
            alone = replace(scenario, events=(Event(0, 1, "", wind=event.wind),))
            if closed := closed_by_wind(alone.network_at(0)):
                yield ("events", number), closed
                return


def _repeats_what_holds(scenario: Scenario, event: Event) -> bool:
    """Whether an event changes nothing, because it only sets what the network has anyway.

    One that begins during another event, or adjoins one, is not counted: it may undo the other, or
    be a calm hour in a table of weather.
    """
    if event.send:
        return not event.send.vehicles
    before, during = scenario.network, apply_events(scenario.network, [event], event.at)
    parts = *BY_VERTIPORT, "flight_time", "open", *OF_THE_NETWORK
    is_alike = all(np.array_equal(getattr(before, part), getattr(during, part)) for part in parts)
    others = (other for other in scenario.events if other is not event)
    meet = (
        o.began(event.at) is not None or event.at == o.until or event.until == o.at for o in others
    )
    return is_alike and not any(meet)
