"""Whether a run of a scenario can start from a given state."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.scenario import Scenario
from ..model.stages import WITHOUT_TRIP
from ..model.state import State, network_of


def fitted_to(scenario: Scenario, state: object, window: Any) -> Scenario:
    """The scenario, made to last for the window: a controller may look past the end of its run."""
    with suppress(TypeError, ValueError):  # The window's own check says what is wrong with it.
        _, end = window
        if scenario.duration < end < math.inf:
            scenario = replace(scenario, duration=float(end))
    if not isinstance(state, State):
        raise InputError(
            f"start is {state!r}. Give a twin.State, such as a hook's `state`. For a table of "
            "vehicles, set fleet.start."
        )
    if problem := _misfit(scenario, state):
        raise InputError(f"{scenario.name} cannot start from this state: {problem}")
    return scenario


def _misfit(scenario: Scenario, state: State) -> str:
    ours, theirs, vehicles = scenario.network, network_of(state), state.vehicles
    links = (np.r_[network.source, network.target] for network in (ours, theirs))
    if ours.names != theirs.names or not np.array_equal(*links):
        return "it has other vertiports or links. Take the state from a run of this network."
    if len(vehicles) != scenario.fleet_size:
        return (
            f"it has {len(vehicles):,} vehicles, and fleet.size is {scenario.fleet_size:,}. "
            f"Pass overrides={{'fleet.size': {len(vehicles)}}}."
        )
    if not 0 <= state.time < scenario.duration:
        return (
            f"it is at minute {state.time:g}, and run.duration is {scenario.duration:g}. "
            "That counts from minute 0: give more."
        )
    has_riders = state.lines.any() or vehicles["passengers"].any()
    if not scenario.passengers and (has_riders or np.isin(vehicles["stage"], WITHOUT_TRIP).any()):
        return "it has passengers or idle vehicles, and the scenario has no [passengers]."
    if state.lines.diagonal().any():
        return "it has passengers who wait to fly to where they are. Set those lines to 0."
    if (fullest := vehicles["passengers"].max()) > scenario.seats:
        return f"a vehicle has {fullest} aboard, and fleet.seats is {scenario.seats}. Give more."
    bound_for = np.bincount(vehicles["destination"], minlength=len(ours.names))
    if scenario.class_sizes is not None and (bound_for != scenario.class_sizes).any():
        return (
            f"its vehicles are bound for the vertiports as {bound_for.tolist()}, and the "
            f"scenario's as {scenario.class_sizes.tolist()}. Set fleet.destinations to match."
        )
    return ""
