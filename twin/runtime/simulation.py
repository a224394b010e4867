"""One run, whole or a step at a time."""

import json
import numbers
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import copy_context
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..engines import changing, engine_class
from ..engines.base import Engine
from ..errors import Caution, InputError, RunError, TwinError, listing, warn, warnings_to
from ..inputs import ScenarioLike, load
from ..model.arrays import Floats
from ..model.cautions import caution
from ..model.counters import Totals
from ..model.measurements import Measurements
from ..model.metrics import METRICS, VERTIPORT_METRICS, measure
from ..model.modes import Journeys
from ..model.network import Network
from ..model.scenario import Scenario
from ..model.state import State
from .branching import Branch
from .dispatcher import state_of
from .following import follow
from .host import PluginHost
from .loading import PluginLike, resolve, resolve_controller, resolve_plugins
from .loop import ControlLoop
from .meter import checked_window
from .questions import POOLING, REBALANCING, ROUTING, DecidingHook
from .records import RESULT_KEYS, Run, RunResult
from .snapshot import Snapshot
from .starting import fitted_to
from .ticks import snap
from .view import View

_WARNINGS_KEPT = 50


def run(
    scenario: ScenarioLike,
    controller: PluginLike = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    plugins: Iterable[PluginLike] = (),
    engine: str = "simpy",
    out: str | os.PathLike[str] | None = None,
    legs: bool = False,
    progress: bool = False,
    passengers: bool = False,
    window: tuple[float, float] | None = None,
    start: State | None = None,
) -> RunResult:
    """Simulate one run of a scenario under a controller.

    Args:
        scenario: A TOML file, a bundled name, a log, a dict or a `Scenario`; see `twin.load`.
        controller: An installed name, a `.py` file or `module:object`, with any options after
            commas: "mean-field,risk=0.3". Or a class, an object or a function with hooks.
            By default, the scenario's `control.controller`.
        overrides: Scenario keys to change, such as `{"fleet.size": 80}`.
        seed: Replaces the scenario's. The same seed gives the same run.
        plugins: Observers and wrappers, each given as a controller is.
        engine: "simpy", or the faster "compiled", which needs Numba. Both give the same run.
        out: The HDF5 log to write, such as "day.h5". By default there is none.
        legs: Whether the log keeps every leg.
        progress: Whether to show a progress bar on the terminal.
        passengers: Whether the log keeps every passenger.
        window: The first and last minute that the metrics cover. By default, from the end of the
            warm-up to the end of the run.
        start: A `State` to begin from, at its time; the metrics count from then. With a hook's
            `scenario` and `state`, it lets a controller try something out. It rules out `out`.

    Returns:
        A `RunResult`, which has each metric as an attribute.

    Raises:
        InputError: The scenario, the controller or an argument is wrong.
        RunError: A controller or plugin failed. For an invalid answer it is a `PolicyError`.

    Example:
        >>> result = twin.run("symmetric", "shortest-path", overrides={"fleet.size": 6}, seed=1)
        >>> result.legs, result.violations
        (723, 0)
    """
    return Simulation(
        scenario,
        controller,
        overrides=overrides,
        seed=seed,
        plugins=plugins,
        engine=engine,
        out=out,
        legs=legs,
        progress=progress,
        passengers=passengers,
        window=window,
        start=start,
    ).finish()


def load_seeded(
    scenario: ScenarioLike, overrides: Mapping[str, Any] | None, seed: int | None
) -> Scenario:
    """The scenario with another seed, which spares a study from reading it again for each run."""
    loaded = load(scenario, overrides)
    return loaded if seed is None else replace(loaded, seed=checked_seed(seed))


def checked_seed(seed: Any) -> int:
    if (
        isinstance(seed, bool)
        or not isinstance(seed, numbers.Integral)
        or not 0 <= int(seed) < 2**63
    ):
        raise InputError(f"the seed is {seed!r}. Give a whole number from 0 to 2⁶³ − 1.")
    return int(seed)


class Simulation:
    """A run that can be taken a step at a time, steered by hand, and forked.

    It stands at minute 0, or at the time of `start`, until `advance` or `finish` is called.
    Leaving a `with` block closes it.

    Args:
        scenario, controller, overrides, seed, plugins, engine: As for `twin.run`.
        out, legs, progress, passengers, window, start: As for `twin.run`.

    Example:
        >>> simulation = twin.Simulation("symmetric", "shortest-path", overrides={"fleet.size": 6})
        >>> simulation.advance(100)
        <State at 100 min: 0 queued, 2 on pads, 4 flying>
        >>> wandering = simulation.fork()
        >>> wandering.set_policy(simulation.network.normalize(1))  # Equal shares from now on.
        >>> simulation.finish().trips, wandering.finish().trips
        (365, 292)
    """

    _result: RunResult | None = None
    _ended = _in_step = False

    def __init__(
        self,
        scenario: ScenarioLike,
        controller: PluginLike = None,
        *,
        overrides: Mapping[str, Any] | None = None,
        seed: int | None = None,
        plugins: Iterable[PluginLike] = (),
        engine: str = "simpy",
        out: str | os.PathLike[str] | None = None,
        legs: bool = False,
        progress: bool = False,
        passengers: bool = False,
        window: tuple[float, float] | None = None,
        start: State | None = None,
    ) -> None:
        source, scenario = scenario, load_seeded(scenario, overrides, seed)
        if start is not None:
            scenario = fitted_to(scenario, start, window)
        self.scenario = scenario
        heard = {message: message for message in scenario.warnings}
        repeated = _logged_run(source) if scenario.folder is None else {}
        began, usual_window = 0.0, json.loads(repeated.get("window", "null"))
        if start is not None:
            began, usual_window = float(start.time), (start.time, scenario.duration)
            if out is not None:
                raise InputError(
                    "a run from a state writes no log, since a log could not repeat it. Leave "
                    "`out` out, or give the state as the tables fleet.start and passengers.waiting."
                )
        window = usual_window if window is None else window
        window = None if window is None else checked_window(window, scenario, began)
        log = None if out is None else Path(out)
        with warnings_to(_listener(heard)), ExitStack() as unless_started:
            spec, others = resolve_controller(controller, scenario), resolve_plugins(plugins)
            if len(used := json.loads(repeated.get("plugins", "[]"))) > len(others):
                warn(caution("log_had_plugins", log=str(source), plugins=listing(used)))
            if passengers and not scenario.passengers:
                warn(caution("no_passengers_to_keep", scenario=scenario.name))
            self._host = host = unless_started.enter_context(PluginHost(scenario, spec, others))
            self._run = Run(
                scenario,
                spec.label,
                tuple(other.label for other in others),
                engine,
                log,
                legs,
                passengers and scenario.passengers is not None,
                host.layers,
                window,
                began,
            )
            for name, wanted in (("progress", progress), ("recorder", log)):
                if wanted:
                    host.register(resolve("plugin", name, Path()))
            snapshot = Snapshot.at_start(self._run, start, host.dialogue, heard)
            self._loop = ControlLoop(self._run, host, snapshot, watched=bool(log or progress))
            unless_started.pop_all()
        with self._running():
            host.tell("twin_run_start", run=self._run)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def time(self) -> float:
        """The minute that the run has reached."""
        return self._loop.time

    @property
    def network(self) -> Network:
        """The network as it is now."""
        return self._loop.network

    @property
    def state(self) -> State:
        """Where the fleet is now."""
        return state_of(self._engine())

    @property
    def policy(self) -> Floats | None:
        """The policy `[destination, link]` flown up to now; None before the first step."""
        return self._loop.engine.policy

    def set_policy(self, policy: ArrayLike | None) -> None:
        """Route by this policy from now on, in place of the controller's.

        Args:
            policy: Probabilities `[destination, link]`, as `Network.normalize` makes them, or
                `[destination, from, to]`. None hands control back.
        """
        self._override(ROUTING, policy)

    def set_orders(self, orders: ArrayLike | None) -> None:
        """Give these orders now and at each later decision, in place of the controller's.

        Args:
            orders: Whole numbers `[from, to]` of idle vehicles to send empty. None hands control
                back. They apply only with passengers.
        """
        self._override(REBALANCING, orders)
        if orders is not None and not self.scenario.passengers:
            with warnings_to(_listener(self._loop.memory.warnings)):
                warn(caution("orders_unused", scenario=self.scenario.name))

    def set_party_sizes(self, sizes: ArrayLike | None) -> None:
        """Say how many passengers a vehicle waits for from now on, in place of the controller.

        Args:
            sizes: Whole numbers `[origin, destination]` from 1 to the seats, or one for all lines.
                None hands control back. Nobody waits for others beyond `passengers.pooling`.
        """
        self._override(POOLING, sizes)
        if sizes is not None and not self.scenario.parties_gather:
            with warnings_to(_listener(self._loop.memory.warnings)):
                warn(caution("party_sizes_unused", scenario=self.scenario.name))

    @property
    def shown(self) -> tuple[Scenario, Network]:
        """The scenario and the network as a controller is shown them now."""
        view = self._view()
        return view.scenario, view.network

    def journeys(self) -> Journeys:
        """Count the passengers since minute 0, the warm-up included.

        Returns:
            A named tuple of the `passengers` who have asked, those `lost`, and the `minutes` that
            all have spent waiting and travelling. After `finish` it includes what became of those
            who were still under way, with the stranded among the lost.
        """
        return self._loop.meter.journeys_so_far(self._engine())

    def totals(self) -> Totals:
        """Sum up what the fleet has done since minute 0, the warm-up included.

        Returns:
            Counters as attributes, such as `landings`, `violations` and `minutes_queued`, each
            `[vertiport]`. Its `tallies` has the columns legs, minutes flown and arrivals. It has a
            row per fixed destination, one row with trips, and with passengers row k for the legs
            with k aboard. Subtract two totals for the time between them.
        """
        return self._engine().totals()

    def advance(self, minutes: float | None = None) -> State:
        """Simulate some more of the run, but never past its end.

        Args:
            minutes: How long to go on. By default, up to the start of the next control period.

        Returns:
            The `State` that it has reached.
        """
        if minutes is None:
            end = self._loop.next_period
        elif isinstance(minutes, int | float | np.number) and minutes >= 0:
            duration = self.scenario.duration
            end = float(snap(min(self.time + minutes, duration), duration))
        else:
            raise InputError(
                f"a simulation cannot advance by {minutes!r}. Give minutes, 0 or more."
            )
        with self._running():
            self._loop.run_until(end)
            self._loop.deliver()
        return self.state

    def fork(
        self,
        *,
        seed: int | None = None,
        controller: PluginLike = None,
        overrides: Mapping[str, Any] | None = None,
        engine: str | None = None,
        window: tuple[float, float] | None = None,
    ) -> "Simulation":
        """Copy this run as it is now, to try something out. Nothing done to the copy changes it.

        The controller and the plugins are copied with all that they remember; one that cannot be
        copied is built afresh, with a warning.

        Args:
            seed: Gives other luck from now on. Later requests are drawn anew, as is the rest of
                each flight and service under way. Two forks with one seed meet the same luck.
            controller: Takes over at once. It is given as for `twin.run`.
            overrides: Keys to change from now on, such as `{"passengers.scale": 1.2}`. They must
                keep the vertiports, the links, the mode and the fleet size.
            engine: "simpy" or "compiled"; by default this run's.
            window: The first and last minute that its metrics cover, beginning now or later.
                By default they cover what this run's do.

        Returns:
            A `Simulation` that writes no log. Without arguments it goes on as this one will.
        """
        engine_class(engine := engine or self._run.engine)  # Refused before anything is built.
        heard = dict(self._loop.memory.warnings)
        with warnings_to(_listener(heard)):
            scenario = load(self.scenario, overrides) if overrides else self.scenario
            if seed is None and "run.seed" in (overrides or ()):
                seed = scenario.seed
            branch = branch_of(self)
            branch.amend(engine=engine)
            if overrides:
                branch.change_scenario(scenario, own_window=window is not None)
            if controller is not None or "control.controller" in (overrides or ()):
                branch.change_controller(resolve_controller(controller, scenario))
            if seed is not None:
                branch.change_luck(checked_seed(seed))
            if window is not None:
                branch.change_window(window)
        branch.snapshot.warnings = heard
        return resumed(branch)

    def finish(self) -> RunResult:
        """Simulate the rest of the run, and close its log.

        Returns:
            The `RunResult`; the same one if it is called again.
        """
        if self._result is None:
            with self._running():
                self._loop.run_out()
                legs = self._loop.unfinished_legs()
                if len(passengers := self._loop.engine.passengers_under_way()):
                    passengers = follow(self._run, self._host.controller, *self._loop.hand_over())
                result = self._sum_up(self._loop.measurements(passengers), legs)
            self._end(result, None)
            self._result = result
        return self._result

    def close(self) -> None:
        """End the run here, without a result. An unfinished log stays as NAME.partial.h5."""
        if not self._ended:
            self._end(None, None)

    def _engine(self) -> Engine:
        """Between steps it is up to date. A hook that looks from inside one may find it lagging."""
        return self._loop.catch_up() if self._in_step else self._loop.engine

    def _view(self) -> View:
        return self._host.view(self.network, self.time)

    def _override(self, hook: DecidingHook, answer: ArrayLike | None) -> None:
        checked = None if answer is None else hook.check(answer, self._view())
        self._host.questions[hook].memory.override, self._loop.memory.decision_due = checked, True

    def _sum_up(self, measured: Measurements, unfinished_legs: Any) -> RunResult:
        decisions, layers = self._loop.memory.decisions, self._run.layers
        metrics = measure(METRICS, measured, layers)
        columns = measure(VERTIPORT_METRICS, measured, layers)
        rows = (dict(zip(columns, row)) for row in zip(*columns.values()))
        built_in = MappingProxyType(dict(metrics))
        for answer in reversed(self._host.tell("twin_metrics", run=self._run, metrics=built_in)):
            metrics |= _checked_metrics(answer, taken=(*metrics, *RESULT_KEYS))
        return RunResult(
            run=self._run,
            metrics=metrics,
            vertiports=dict(zip(self.scenario.network.names, rows)),
            decisions=decisions.count,
            decision_time=decisions.seconds / decisions.count,
            controller_failures=decisions.failures,
            warnings=tuple(self._loop.memory.warnings.values()),
            unfinished_legs=unfinished_legs,
            passenger_waits=measured.passengers.waits.table() if "passengers" in layers else None,
        )

    @contextmanager
    def _running(self) -> Iterator[None]:
        """Keep each warning for the summary, and end the run in good order if anything fails."""
        if self._ended:
            raise RunError("this simulation has ended. Make a new one to go again.")
        try:
            self._in_step = True
            with warnings_to(_listener(self._loop.memory.warnings, self._loop.moment_of_change)):
                yield
        except BaseException as error:
            with suppress(TwinError):  # The first error is the one to tell of.
                self._loop.deliver()
            with suppress(TwinError):
                self._end(None, error)
            raise
        finally:
            self._in_step = False

    def _end(self, result: RunResult | None, error: BaseException | None) -> None:
        self._ended = True
        self._host.tell("twin_run_end", run=self._run, result=result, error=error)


def branch_of(simulation: Simulation) -> Branch:
    """A copy of the run as it is now, which has yet to be `resumed`."""
    if simulation._ended or simulation._in_step:
        state = "has ended" if simulation._ended else "is in the middle of a step"
        raise RunError(f"this simulation {state}. Fork it between two calls of advance.")
    itself = Branch(simulation._run, simulation._loop.snapshot(), simulation._host.members)
    return Branch.out_of(itself.packed())


def resumed(branch: Branch) -> Simulation:
    simulation, run, snapshot = Simulation.__new__(Simulation), branch.run, branch.snapshot
    controller, *plugins = branch.members
    with warnings_to(_listener(snapshot.warnings)):
        host = PluginHost(run.scenario, controller, plugins, snapshot.dialogue, run.layers)
        if "slots" in host.layers - run.layers:
            snapshot.traffic = changing.with_slots_booked(snapshot.traffic)
        snapshot.change_due |= bool(host.layers) and not run.layers  # Layers need more tables.
        branch.amend(layers=host.layers)
        simulation._loop = ControlLoop(run, host, snapshot, watched=False)
    simulation.scenario, simulation._run, simulation._host = run.scenario, run, host
    with simulation._running():
        for member in branch.unstarted:
            host.tell("twin_run_start", only=member, run=run)
    return simulation


def _listener(
    heard: dict[str, str], moment: Callable[[], str | None] = lambda: None
) -> Callable[[Caution], None]:
    """Keeps each new warning in `heard`, and passes it on with the moment at which it came."""
    outside = copy_context()

    def note(message: Caution) -> None:
        if message not in heard and len(heard) < _WARNINGS_KEPT:
            text = f"at {when}, {message.text}" if (when := moment()) else message.text
            heard[message] = Caution(text, message.kind, message.subject, **message.figures)
            outside.run(warn, heard[message])

    return note


def _logged_run(source: ScenarioLike) -> Mapping[str, Any]:
    """The attributes of the log that is being repeated, if it is one."""
    if not isinstance(source, str | os.PathLike):
        return {}
    from ..logs import attributes, open_log

    with open_log(source) as file:
        return attributes(file)


def _checked_metrics(answer: object, taken: tuple[str, ...]) -> dict[str, float]:
    if not isinstance(answer, Mapping):
        raise RunError(f"twin_metrics returned {answer!r}. Return a dict of numbers by name.")
    for name, value in answer.items():
        if not isinstance(name, str) or not name or name in taken:
            raise RunError(f"twin_metrics cannot name a metric {name!r}. Choose a name not in use.")
        if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf":
            raise RunError(f"twin_metrics gave {value!r} for {name!r}. Give one number.")
    return {name: float(value) for name, value in answer.items()}
