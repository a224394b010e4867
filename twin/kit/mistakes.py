"""Answers that keep the rules, and yet can hardly be what was meant.

Each function reads the trials that ended without an error, and gives one finding at most.
"""

from collections.abc import Iterator

import numpy as np

from ..errors import listing
from ..model.arrays import Floats, Ints
from ..runtime import HOLDING, POOLING, REBALANCING
from ..theory import landing_capacity, steady_state
from .findings import Finding
from .situations import NEEDY, Placement, Situation
from .trial import Trial

_TOO_LOW, _TOO_HIGH = 0.1, 2  # Of the capacity. Rates that are always beyond cannot be meant.


def usual_mistakes(trials: list[Trial]) -> Iterator[Finding]:
    routing = _no_policy, _unreached, _zero_weights
    orders = _never_asked, _no_orders, _too_many_orders, _orders_with_no_way
    aims = _orders_repeated, _orders_to_destinations
    rates = _no_rates, _held_for_ever, _rates_in_another_unit
    every = *routing, *orders, *aims, *rates, _no_small_parties
    return filter(None, (look_for(trials) for look_for in every))


def _no_policy(trials: list[Trial]) -> Finding | None:
    if not trials or any(trial.routed for trial in trials):
        return None
    return Finding(
        "warning",
        "It returned None every time, so vehicles are routed as under `uniform`.",
        "End the hook with `return network.normalize(weights)`.",
    )


def _unreached(trials: list[Trial]) -> Finding | None:
    for trial in trials:
        assert trial.mean_policy is not None
        if abandoned := steady_state(trial.scenario, trial.mean_policy).abandoned:
            names = listing(trial.scenario.network.names[index] for index in abandoned)
            return Finding(
                "warning",
                f"On {trial.scenario.name}, some destinations are never reached: vehicles bound "
                f"for {names} end up circling elsewhere.",
                "Let the weights depend on the destination: twin.shortest_path_costs tells how "
                "far each link is from each. Or leave every link some weight.",
            )
    return None


def _zero_weights(trials: list[Trial]) -> Finding | None:
    """Finds a controller that gave `normalize` no weight on any link out of a vertiport.

    No other warning of a trial becomes a finding: on the made-up networks, most are to be expected.
    """
    for trial in trials:
        for warning, situation in trial.warnings.items():
            if warning.kind == "empty_rows":
                problem, _, fix = warning.text.partition(". ")
                return Finding("warning", f"On {trial.scenario.name}, {situation}, {problem}.", fix)
    return None


def _never_asked(trials: list[Trial]) -> Finding | None:
    if len(trials) != 1 or trials[0].scenario.passengers:
        return None
    if not (
        hooks := [hook.name for hook in (REBALANCING, POOLING) if hook.name in trials[0].hooks]
    ):
        return None
    were = "were" if hooks[1:] else "was"
    return Finding(
        "warning",
        f"{' and '.join(hooks)} {were} not tried, since {trials[0].scenario.name} has no "
        "passengers.",
        "Check it on a scenario with [passengers], or leave out --scenario.",
    )


def _no_orders(trials: list[Trial]) -> Finding | None:
    if {orders.any() for *_, orders in _orders(trials)} != {False}:
        return None
    return Finding(
        "warning",
        "twin_rebalance never sent a vehicle, though passengers waited and vehicles stood idle "
        "elsewhere. With this hook, control.rebalancing does not apply.",
        "End the hook with `return orders`: whole numbers [from, to].",
    )


def _too_many_orders(trials: list[Trial]) -> Finding | None:
    for where, situation, orders in _orders(trials):
        state, names = situation.state, situation.network.names
        # Orders stand for a period, so they may count on those who will be idle by its end.
        soon_idle = np.bincount(state.vehicles["destination"], minlength=len(names))
        if not (excess := orders.sum(axis=1) - soon_idle).clip(0).any():
            continue
        source = excess.argmax()
        problem = (
            f"{where}, twin_rebalance ordered {orders[source].sum()} from {names[source]!r}, "
            f"where {soon_idle[source]} are idle or will be."
        )
        if (orders.sum(axis=0) <= state.idle).all():
            fix = "Orders are [from, to], and these look like [to, from]. Return orders.T."
        else:
            fix = "Keep each row's sum within state.idle. Only the shortest orders would be flown."
        return Finding("warning", problem, fix)
    return None


def _orders_with_no_way(trials: list[Trial]) -> Finding | None:
    for where, situation, orders in _orders(trials):
        network = situation.network
        for source, target in np.argwhere(orders):
            if source == target or np.isinf(network.minutes[source, target]):
                to = "itself" if source == target else f"{network.names[target]!r}, with no way"
                return Finding(
                    "warning",
                    f"{where}, twin_rebalance ordered vehicles from {network.names[source]!r} to "
                    f"{to}. They stay, and are sent nowhere else.",
                    "Order only where network.minutes[from, to] is finite and above 0.",
                )
    return None


def _orders_repeated(trials: list[Trial]) -> Finding | None:
    """Finds a controller that sends no fewer to a shortage when vehicles are on their way."""
    for trial in trials:
        sent = _sent_to_the_needy(trial)
        cases = zip(sent[Placement.SUPPLIED], sent[Placement.SHORT], sent[Placement.HELP_COMING])
        heedless = [supplied < short <= coming for supplied, short, coming in cases if short]
        if len(heedless) > 1 and all(heedless):
            return Finding(
                "warning",
                f"On {trial.scenario.name}, twin_rebalance sent as many vehicles to "
                f"{trial.scenario.network.names[NEEDY]!r} when most of the fleet was on its way "
                "there as when none was. In a run it would send them again each period.",
                "Take state.inbound off what each vertiport needs.",
            )
    return None


def _orders_to_destinations(trials: list[Trial]) -> Finding | None:
    for trial in trials:
        sent = _sent_to_the_needy(trial)
        for_others = any(sent[Placement.SHORT] + sent[Placement.SUPPLIED])
        if not for_others and all(sent[Placement.SHORT_ELSEWHERE] or [0]):
            return Finding(
                "warning",
                f"On {trial.scenario.name}, twin_rebalance sent vehicles to where passengers want "
                "to go, and none to where they wait.",
                "state.lines and the forecast are [origin, destination]. Sum over the last axis.",
            )
    return None


def _no_rates(trials: list[Trial]) -> Finding | None:
    replies = [reply for trial in trials if HOLDING.name in trial.hooks for reply in trial.replies]
    if not replies or any(reply.rates is not None for reply in replies):
        return None
    return Finding(
        "warning",
        "twin_landing_rates returned None every time, so no vehicle is ever held.",
        "End the hook with `return rates`: the landings an hour that each vertiport accepts.",
    )


def _held_for_ever(trials: list[Trial]) -> Finding | None:
    """Finds a controller whose landing rate stays 0 all day while the whole fleet is held."""
    for trial in trials:
        held = [each for each in _rates(trial) if each[0].placement is Placement.HELD]
        if held and (shut := np.all([(r == 0) & (s.state.inbound > 0) for s, r in held], 0)).any():
            names = listing(repr(trial.scenario.network.names[i]) for i in np.flatnonzero(shut))
            return Finding(
                "failure",
                f"On {trial.scenario.name}, vehicles bound for {names} are held for ever: "
                "twin_landing_rates gave 0 there at every time of the run, with all pads free.",
                "0 holds everyone, and inf nobody. Held vehicles count in state.inbound, so a "
                "rule that waits for it to fall never lets them go.",
            )
    return None


def _rates_in_another_unit(trials: list[Trial]) -> Finding | None:
    for trial in trials:
        if not (answers := _rates(trial)):
            continue
        rates = np.array([rates for _, rates in answers])
        capacity = np.array([landing_capacity(trial.scenario, each.network) for each, _ in answers])
        limited = (rates > 0) & np.isfinite(rates) & (capacity > 0)
        shares = rates[limited] / capacity[limited]
        too_low = (shares < _TOO_LOW).all()
        if limited.any() and (too_low or (shares > _TOO_HIGH).all()):
            name = trial.scenario.network.names[np.argwhere(limited)[0, 1]]
            return Finding(
                "warning",
                f"On {trial.scenario.name}, the landing rates are always far "
                f"{'below' if too_low else 'above'} what the vertiports can take: "
                f"{rates[limited][0]:.3g} at {name!r}, against {capacity[limited][0]:.3g} an hour.",
                "Rates are landings an hour, and all times are minutes. Start from "
                "twin.landing_capacity(scenario, network).",
            )
    return None


def _no_small_parties(trials: list[Trial]) -> Finding | None:
    answers = [
        (reply.party_sizes, trial.scenario.seats)
        for trial in trials
        if POOLING.name in trial.hooks and trial.scenario.parties_gather
        for reply in trial.replies
    ]
    if not answers or any(sizes is not None and sizes.min() < seats for sizes, seats in answers):
        return None
    return Finding(
        "warning",
        "twin_party_sizes never gave a size below the seats, even with vehicles idle and nobody "
        "waiting. So every flight leaves just as it would without the hook.",
        "End the hook with `return sizes`: whole numbers [origin, destination], from 1 to "
        "scenario.seats.",
    )


def _orders(trials: list[Trial]) -> Iterator[tuple[str, Situation, Ints]]:
    for trial in trials:
        for reply in trial.replies:
            if reply.orders is not None:
                where = f"On {trial.scenario.name}, {reply.situation.description}"
                yield where, reply.situation, reply.orders


def _sent_to_the_needy(trial: Trial) -> dict[Placement, list[int]]:
    """By placement, the vehicles ordered to `NEEDY` on each network where all can reach it."""
    sent: dict[Placement, list[int]] = {placement: [] for placement in Placement}
    for _, situation, orders in _orders([trial]):
        if np.isfinite(situation.network.minutes[:, NEEDY]).all():
            sent[situation.placement].append(int(orders[:, NEEDY].sum()))
    return sent


def _rates(trial: Trial) -> list[tuple[Situation, Floats]]:
    return [(reply.situation, reply.rates) for reply in trial.replies if reply.rates is not None]
