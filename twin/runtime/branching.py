"""A run that has been stopped and copied, and what can be changed in it before it goes on."""

import json
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..engines import changing
from ..engines.luck import Luck
from ..engines.requests import request_batch
from ..engines.tables import lasting
from ..errors import InputError, warn
from ..inputs.changes.beliefs import structure_changed
from ..inputs.changes.effects import same
from ..model.measurements import Outcome
from ..model.modes import TRIPS
from ..model.network import fingerprint
from ..model.scenario import Scenario
from ..model.showing import other_seed
from .host import Dialogue
from .loading import Built, Package, PluginSpec, implements, resolve_controller, with_other_options
from .meter import checked_window
from .records import Run
from .sampler import SamplingPlan
from .snapshot import Snapshot
from .ticks import SAME_MOMENT
from .view import view_of

_OF_THE_PAST = "fleet.start fleet.destinations passengers.waiting battery.start run.start"


@dataclass
class Branch:
    run: Run
    snapshot: Snapshot
    members: list[Built]
    """The controller, and then the plugins."""
    unstarted: list[Built] = field(default_factory=list)
    """Those of the members that have yet to hear `twin_run_start`."""

    def packed(self) -> Package[Any]:
        unstarted = [n for n, each in enumerate(self.members) if _among(each, self.unstarted)]
        return Package((self.run, self.snapshot, unstarted), self.members)

    @classmethod
    def out_of(cls, package: Package[Any]) -> "Branch":
        """A new copy of what was `packed`."""
        (run, snapshot, unstarted), members, afresh = package.unpack()
        new = [each for n, each in enumerate(members) if n in unstarted or _among(each, afresh)]
        branch = cls(run, snapshot, members, new)
        branch.amend(began=snapshot.traffic.time, out=None)
        return branch

    def amend(self, **changes: Any) -> None:
        """Change the `Run` in place, since the copies of the plugins may hold it."""
        vars(self.run).update(changes)

    def add(self, plugin: PluginSpec) -> None:
        self.members.append(built := plugin.build())
        self.unstarted.append(built)

    def change_controller(self, controller: PluginSpec) -> None:
        """It is asked at once. The last one's answers hold until its own take effect."""
        old, dialogue = self.members[0], self.snapshot.dialogue
        self.members[0] = controller.build()
        self.unstarted = [self.members[0], *(each for each in self.unstarted if each is not old)]
        dialogue.answered, self.snapshot.decision_due = Dialogue.at_start(0).answered, True
        self.amend(controller=controller.label)

    def change_scenario(self, new: Scenario, *, own_window: bool) -> None:
        """Go on in that one. With `own_window`, `change_window` is to follow."""
        old, snapshot, now = self.run.scenario, self.snapshot, self.run.began
        _check_follows_on(old, new, snapshot)
        new = replace(new, seed=old.seed, start=old.start, imagined=old.imagined)
        snapshot.demand_seen = snapshot.demand_seen.up_to(snapshot.traffic, old)
        snapshot.traffic = changing.carried_over(snapshot.traffic, old, new)
        self.amend(scenario=new)
        if not own_window:
            self._measure_on(old)
        if new.controller != old.controller:
            self.change_controller(resolve_controller(None, new))
        elif (spec := with_other_options(self.members[0].spec, old, new)) is not None:
            self.change_controller(spec)

        network, moment = snapshot.traffic.conditions.network, now * (1 + SAME_MOMENT)
        before, after = (
            (network, lasting(old, moment)),
            (new.network_at(moment), lasting(new, moment)),
        )
        is_alike = [*map(fingerprint, before)] == [*map(fingerprint, after)]
        if not (is_alike and same(_standing_facts(old), _standing_facts(new))):
            snapshot.change_due = True
            self.amend(scenario=replace(new, network=replace(new.network)))  # As events make one.
        elif new.duration > old.duration and snapshot.dialogue.view:
            snapshot.dialogue.view = view_of(new, network, now, None)
        is_as_sure = not (old.passengers and new.passengers) or (
            old.passengers.uncertainty == new.passengers.uncertainty
        )
        self._draw_requests(snapshot.luck, new_level=not is_as_sure)

    def stop_at(self, end: float, scenario: Scenario) -> None:
        """Go on in that scenario up to `end`. The controller is not told if that is early."""
        self.change_scenario(replace(scenario, duration=end), own_window=True)
        self.snapshot.dialogue.shown_duration = scenario.duration

    def change_luck(self, seed: int) -> None:
        """It is other luck than that of any run from minute 0, even one with this very seed."""
        snapshot, scenario = self.snapshot, replace(self.run.scenario, seed=seed)
        self.amend(scenario=scenario)
        self._draw_requests(Luck(other_seed(seed, "fork")), new_level=True)
        snapshot.traffic = changing.with_other_luck(snapshot.traffic, scenario, snapshot.luck)
        rng = Dialogue.at_start(snapshot.luck.seed).rng
        snapshot.dialogue.rng.bit_generator.state = rng.bit_generator.state

    def redraw_first_trips(self) -> None:
        """At minute 0, for the vehicles whose destinations the scenario leaves to chance."""
        snapshot = self.snapshot
        if self.run.scenario.mode is TRIPS:
            snapshot.traffic = changing.with_other_first_trips(snapshot.traffic, self.run.scenario)

    def change_window(self, window: Any, *, with_waiting: bool = False) -> None:
        """`with_waiting`, those in line now count in a window that begins now."""
        meter, now = self.snapshot.meter, self.run.began
        self.amend(window=checked_window(window, self.run.scenario, now))
        self.snapshot.meter = meter.restarted(self.run, now if with_waiting else meter.began)

    def sample_from_now(self, step: float, series: tuple[str, ...]) -> None:
        """Sample those series now and every `step` minutes, unless a plugin counts on more."""
        is_read = any(implements(each.plugin, "twin_samples") for each in self.members)
        self.snapshot.sampling = SamplingPlan(self.run.began, None if is_read else series)
        if not is_read:
            self.amend(scenario=replace(self.run.scenario, sample_every=step))

    def _measure_on(self, old: Scenario) -> None:
        run, meter = self.run, self.snapshot.meter
        if run.window and run.window[1] > run.scenario.duration:
            raise InputError(
                f"run.duration is {run.scenario.duration:g}, but the run's window ends at minute "
                f"{run.window[1]:g}. Give the fork a `window` of its own."
            )
        if run.window or run.scenario.warmup == old.warmup:
            meter.go_on_in(run)
            if meter.start < run.began and not same(_prices(old), _prices(run.scenario)):
                warn(
                    "the new costs and fares also apply to the time before the fork, since its "
                    "metrics cover that. To count them from now on, give the fork a `window`."
                )
        elif run.scenario.warmup >= run.began:
            self.snapshot.meter = meter.restarted(run, meter.began)
        else:
            raise InputError(
                f"run.warmup is {run.scenario.warmup:g}, and the run is at minute {run.began:g}. "
                "A fork cannot measure the past anew. Give it a `window` from now on."
            )

    def _draw_requests(self, luck: Luck, *, new_level: bool) -> None:
        snapshot, scenario = self.snapshot, self.run.scenario
        if new_level:
            seen = snapshot.demand_seen = snapshot.demand_seen.up_to(snapshot.traffic, scenario)
            luck = luck.given(scenario, seen.drawn, seen.expected)
        requests = request_batch(scenario, luck, max(snapshot.traffic.time, snapshot.requests_from))
        snapshot.luck, snapshot.traffic = luck, replace(snapshot.traffic, requests=requests)


def _among(member: Built, others: list[Built]) -> bool:
    return any(member is other for other in others)  # A plugin may well define its own `==`.


def _prices(scenario: Scenario) -> object:
    return scenario.money and (scenario.money.prices, scenario.money.fares)


def _standing_facts(scenario: Scenario) -> tuple[Scenario, ...]:
    """What a controller is told of at once if it changes. Of events, it knows the daily ones."""
    unknown: dict[str, Any] = dict.fromkeys(
        ("name", "seed", "start", "duration", "warmup", "sample_every", "overridden", "money")
    )
    return tuple(
        replace(each, events=tuple(event for event in each.events if event.every), **unknown)
        for each in (scenario, scenario.believed or scenario)
    )


def _check_follows_on(old: Scenario, new: Scenario, snapshot: Snapshot) -> None:
    """Refuse a scenario that the run so far cannot have led to."""
    traffic, before, after = snapshot.traffic, json.loads(old.resolved), json.loads(new.resolved)
    changed = structure_changed(old, new)
    changed += ["fleet.size"] * (old.fleet_size != new.fleet_size)
    changed += ["whether there is a [battery]"] * (bool(old.battery) != bool(new.battery))
    for section, key in (name.split(".") for name in _OF_THE_PAST.split()):
        if before.get(section, {}).get(key) != after.get(section, {}).get(key):
            changed.append(f"{section}.{key}")
    if changed:
        raise InputError(
            f"{new.name} changes {changed[0]}, which cannot change in the middle of a run. To "
            "close a site or to move vehicles, add an event. To set whole runs side by side, use "
            "compare."
        )
    if new.duration <= traffic.time and new.duration != old.duration:
        raise InputError(
            f"{new.name}: run.duration is {new.duration:g}, but the run is at minute "
            f"{traffic.time:g}. It counts from minute 0: give more than that."
        )
    carriers = traffic.passengers["vehicle"][traffic.passengers["outcome"] == Outcome.ABOARD]
    if (fullest := np.bincount(carriers).max(initial=0)) > new.seats:
        raise InputError(
            f"{new.name}: fleet.seats is {new.seats}, but a vehicle has {fullest} aboard now. "
            "Give more seats, or make the change earlier."
        )
