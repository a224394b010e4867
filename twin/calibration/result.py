"""What `twin.calibrate` returns."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ..model.plain import plain
from ..model.scenario import Scenario
from ..model.table_record import Omission
from .checking import Fit
from .distributions import Shape


@dataclass(frozen=True, eq=False)
class Calibration:
    """A scenario fitted to a flight log, with an account of the fit."""

    scenario: Scenario = field(repr=False)
    """Ready for `twin.run` or `twin.compare`."""
    out: Path | None
    rows: int
    legs: int
    """The rows that were used. The others stand in `left_out`."""
    left_out: tuple[Omission, ...]
    notes: tuple[str, ...]
    """How the log was read, and what else of it the scenario does not hold."""
    vehicles: int
    """All that flew."""
    fleet_size: int
    operating_hours: str
    pads: dict[str, int]
    """The most seen in use at once: a lower bound."""
    flight: Shape
    service: Shape
    fit: Fit
    """The log against a run of the scenario with the fleet in use."""

    def to_dict(self) -> dict[str, Any]:
        nested = {name: asdict(getattr(self, name)) for name in ("flight", "service", "fit")}
        left_out = [asdict(omission) for omission in self.left_out]
        return plain(vars(self) | nested | {"scenario": self.scenario.name, "left_out": left_out})
