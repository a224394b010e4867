"""The plugin that writes a run's HDF5 log."""

import json
from typing import Any

from numpy.typing import NDArray

import twin
from twin.logs import LogContents, RunWriter


class Recorder:
    """Write the run to `run.out` as it goes."""

    def __init__(self) -> None:
        self._log: RunWriter

    @twin.hookimpl
    def twin_run_start(self, run: twin.Run) -> None:
        if run.out is None:
            raise twin.InputError("the recorder has no file to write. Name one with --out.")
        contents = LogContents(run.scenario, run.provenance, run.layers, run.legs, run.passengers)
        self._log = RunWriter(run.out, contents)

    @twin.hookimpl(tryfirst=True)  # So that a batch is kept even if another plugin fails on it.
    def twin_samples(self, samples: twin.Samples) -> None:
        self._log.add_samples(vars(samples))

    @twin.hookimpl
    def twin_policy_changed(self, time: float, policy: NDArray[Any], seconds: float) -> None:
        self._log.add_policy(time, policy, seconds)

    @twin.hookimpl
    def twin_legs(self, legs: NDArray[Any]) -> None:
        self._log.add("legs", legs)

    @twin.hookimpl
    def twin_passengers(self, passengers: NDArray[Any]) -> None:
        self._log.add("passengers", passengers)

    @twin.hookimpl(tryfirst=True)  # So that other plugins find the log under its final name.
    def twin_run_end(self, result: twin.RunResult | None, error: BaseException | None) -> None:
        if not hasattr(self, "_log"):
            return
        if result is None:
            self._keep_partial(error)
            return
        if result.unfinished_legs is not None:
            self._log.add("unfinished_legs", result.unfinished_legs)
        if result.passenger_waits is not None:
            self._log.add_passenger_waits(result.passenger_waits)
        diagnostics: dict[str, str | float] = {
            "decisions": result.decisions,
            "decision_time": result.decision_time,
            "controller_failures": result.controller_failures,
            "warnings": json.dumps(result.warnings),
        }
        self._log.finish(result.metrics, result.vertiports, diagnostics)

    def _keep_partial(self, error: BaseException | None) -> None:
        self._log.abandon(_cause(error))
        where = f"The incomplete log is {self._log.path}."
        if error is None:
            twin.warn(f"The simulation was closed before its end. {where}")
        elif str(self._log.path) not in str(error):
            error.add_note(where)


def _cause(error: BaseException | None) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "interrupted"
    return "closed early" if error is None else str(error) or type(error).__name__
