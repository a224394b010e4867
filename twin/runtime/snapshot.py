"""All that a run is at one moment. It is internal, and has no file format."""

from dataclasses import dataclass, field
from typing import Self

from ..engines.start import traffic_at_start
from ..engines.traffic import Traffic
from .dispatcher import Decisions
from .host import Dialogue
from .meter import Meter
from .records import Run


@dataclass
class Snapshot:
    """Plain data, from which a `ControlLoop` is built and in which it keeps what it must remember.

    Whatever else the loop holds is a function of the time. The plugins remember their own.
    """

    traffic: Traffic
    """Out of date once the engine has moved."""
    meter: Meter
    dialogue: Dialogue
    decisions: Decisions = field(default_factory=Decisions)
    decision_due: bool = True
    last_change: float = 0.0
    """When an event last began or ended."""
    warnings: dict[str, str] = field(default_factory=dict)
    """Each as it was given, and as it was passed on with its moment."""

    @classmethod
    def at_start(cls, run: Run, dialogue: Dialogue, warnings: dict[str, str]) -> Self:
        traffic = traffic_at_start(run.scenario, layered=bool(run.layers))
        return cls(traffic, Meter(run), dialogue, warnings=warnings)
