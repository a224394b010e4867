"""`check` on rebalancing, holding and pooling controllers, each broken in one way."""

import itertools

import numpy as np
import pytest

import twin
from twin.kit import checking
from twin.kit.made_up import made_up_scenarios


@pytest.fixture(autouse=True)
def _small_networks(monkeypatch):
    small = [s for s in made_up_scenarios() if s.passengers and len(s.network.names) <= 8]
    monkeypatch.setattr(checking, "made_up_scenarios", lambda: small)


def rebalancing(spoil):
    class Rebalancing:
        @twin.hookimpl
        def twin_rebalance(self, scenario, network, state):
            return spoil(twin.nearest_orders(scenario, network, state), network, state)

    return Rebalancing


def holding(spoil):
    class Holding:
        @twin.hookimpl
        def twin_landing_rates(self, network, state):
            return spoil(50 * network.pads / network.service_time, network, state)

    return Holding


def pooling(sizes):
    class Pooling:
        @twin.hookimpl
        def twin_party_sizes(self, scenario, state):
            return sizes(scenario.seats, state)

    return Pooling


def from_the_fullest(state, to, allowed=True):
    orders, source = np.zeros(state.lines.shape, int), state.idle.argmax()
    orders[source, to] = (
        min(state.idle[source], 2) * np.broadcast_to(allowed, orders.shape)[source, to]
    )
    return orders


def has_way(network):
    return np.isfinite(network.minutes) & (network.minutes > 0)


def to_the_longest_line(_, network, state):
    waiting = state.lines.sum(axis=1)
    return from_the_fullest(state, waiting.argmax(), has_way(network) & waiting.any())


def to_the_emptiest(_, network, state):
    return from_the_fullest(state, state.idle.argmin(), has_way(network))


def to_closed_ones(orders, network, state):
    return orders + from_the_fullest(state, 0, network.pads == 0)


def all_to_each(_, network, state):
    short = state.lines.sum(axis=1) > state.inbound
    return np.outer(state.idle, short) * has_way(network)


def to_destinations(_, network, state):
    wanted = state.lines.sum(axis=0) > state.inbound
    return from_the_fullest(state, wanted.argmax(), has_way(network) & wanted)


CALLS = itertools.count()
# name: (controller, words of the message, words of the fix)
FAILING = {
    "a party of none": (pooling(lambda seats, s: s.lines.clip(0, seats)), "size 0", "from 1"),
    "orders by vertiport": (rebalancing(lambda o, *_: o.sum(axis=1)), "shape", "[from, to]"),
    "orders in a dict": (rebalancing(lambda *_: {(0, 1): 1}), "dict", "[from, to]"),
    "fractions": (rebalancing(lambda o, *_: o / 7), "invalid orders", "whole numbers"),
    "negative orders": (rebalancing(lambda o, *_: o - o.T), "send -", "0 or more"),
    "NaN orders": (rebalancing(lambda o, *_: o * np.nan), "nan", "whole numbers"),
    "writes": (rebalancing(lambda o, n, s: s.idle.fill(0)), "read-only", ".copy()"),
    "no way": (rebalancing(lambda o, n, s: o * (int(n.minutes.max()) > 0)), "closed", "no path"),
    "curfew": (rebalancing(lambda o, n, s: o * int(1 / (1 - n.curfew))), "ZeroDiv", "Correct"),
    "power cut": (
        holding(lambda r, n, s: r if np.isinf(n.parking[0]) else r * (350 / int(n.charger[0]))),
        "no power",
        "0 kW",
    ),
    "leaking orders": (
        rebalancing(lambda o, *_: np.minimum(o, next(CALLS) % 1009 // 100)),
        "from one run to the next",
        "`self`",
    ),
    "rates by link": (holding(lambda r, n, s: r[n.target]), "shape", "each of the 3"),
    "negative rates": (
        holding(lambda r, n, s: r - 9 * s.queued.sum(axis=0)),
        "every vehicle at",
        "turn negative",
    ),
    "NaN rates": (holding(lambda r, n, s: np.where(r > 0, r, np.nan)), "'V1' closed", "0 pads"),
    "random rates": (holding(lambda r, *_: r * np.random.uniform(0.5, 1)), "np.random", "`rng`"),
    "0 for no limit": (
        holding(lambda r, n, s: np.where(s.queued.any(axis=0), r, 0)),
        "held for ever",
        "inf nobody",
    ),
    "one is never served": (holding(lambda r, *_: np.r_[r[:-1], 0]), "'V3' are held for", "inf"),
    "waits for the held": (
        holding(lambda r, n, s: r * (s.inbound < n.pads)),
        "for ever",
        "inbound",
    ),
}
DOUBTFUL = {
    "transposed": (rebalancing(lambda o, *_: o.T), "are idle or will be", "orders.T"),
    "too many": (rebalancing(lambda o, *_: 5 * o), "are idle or will be", "state.idle"),
    "to itself": (
        rebalancing(lambda o, n, s: o + np.diag(s.idle - o.sum(axis=1))),
        "to itself",
        "network.minutes",
    ),
    "to a closed one": (rebalancing(to_closed_ones), "'V1' closed", "network.minutes"),
    "again, to a line": (rebalancing(to_the_longest_line), "on its way", "state.inbound"),
    "again, to even out": (rebalancing(to_the_emptiest), "on its way", "state.inbound"),
    "all to each line": (rebalancing(all_to_each), "are idle or will be", "state.idle"),
    "wrong axis": (rebalancing(to_destinations), "where passengers want", "[origin, destination]"),
    "orders not returned": (rebalancing(lambda *_: None), "never sent", "return orders"),
    "per minute": (holding(lambda r, *_: r / 60), "far below", "landings an hour"),
    "per minute, in a jam": (
        holding(lambda r, n, s: np.where(s.queued.any(axis=0), r / 60, np.inf)),
        "far below",
        "landings an hour",
    ),
    "minutes apart": (holding(lambda r, *_: 60 / r.clip(1)), "far below", "landings an hour"),
    "per day": (holding(lambda r, *_: r * 24), "far above", "landings an hour"),
    "sizes not returned": (pooling(lambda *_: None), "never gave a size", "return sizes"),
    "always the seats": (pooling(lambda seats, _: seats), "never gave a size", "from 1"),
    "rates not returned": (holding(lambda *_: None), "None every time", "return rates"),
}
SOUND = {
    "alone if a vehicle is idle": pooling(lambda seats, s: 1 if s.idle.any() else seats),
    "nearest": rebalancing(lambda o, *_: o),
    "whole floats, one at a time": rebalancing(lambda o, *_: np.minimum(o, 1.0)),
    "None for nobody": rebalancing(lambda o, *_: o if o.any() else None),
    "steady rates": holding(lambda r, *_: r),
    "one rate for all": holding(lambda *_: 40),
    "stop while there is a queue": holding(lambda r, n, s: np.where(s.queued.any(0), 0, np.inf)),
    "slow while there is a queue": holding(
        lambda r, n, s: np.where(s.queued.any(0), r / 2, np.inf)
    ),
    "shut at night": holding(lambda r, n, s: r * (s.time > 360)),
}


@pytest.mark.parametrize(("controller", "message", "fix"), FAILING.values(), ids=FAILING)
def test_a_broken_hook_fails_with_the_cause_and_the_fix(controller, message, fix):
    report = twin.check(controller)
    assert not report.passed
    assert message in report.findings[0].message and fix in report.findings[0].fix, report


@pytest.mark.parametrize(("controller", "message", "fix"), DOUBTFUL.values(), ids=DOUBTFUL)
def test_a_usual_mistake_gets_its_own_warning_and_no_other(controller, message, fix):
    (finding,) = twin.check(controller).findings
    assert finding.level == "warning" and message in finding.message and fix in finding.fix


@pytest.mark.parametrize("controller", SOUND.values(), ids=SOUND)
def test_sound_hooks_raise_no_false_alarm(controller):
    assert twin.check(controller).findings == ()


def test_a_hook_that_the_scenario_never_calls_is_not_passed_in_silence():
    (finding,) = twin.check(SOUND["nearest"], "symmetric").findings
    assert "twin_rebalance was not tried" in finding.message
    (finding,) = twin.check(SOUND["alone if a vehicle is idle"], "symmetric").findings
    assert "twin_party_sizes was not tried" in finding.message
