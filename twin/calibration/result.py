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
    """A scenario fitted to a flight log, with an account of the fit.

    Attributes:
        scenario: It is ready for `twin.run` or `twin.compare`, and was written to `out`, if given.
        rows, legs, left_out: The log's rows, those that were used, and the others by reason.
        notes: How the log was read, and what else of it the scenario does not hold.
        vehicles, fleet_size: All that flew, and those in the scenario.
        pads: By vertiport, the most seen in use at once: a lower bound.
        flight, service: The `distribution` and `cv` that fit those times best.
        fit: The `legs_per_vehicle_hour`, the `link_shares` and the vehicles `on_ground`. Each
            figure has the value in the `log`, that in a run of the `twin`, and their `error`.
    """

    scenario: Scenario = field(repr=False)
    out: Path | None
    rows: int
    legs: int
    left_out: tuple[Omission, ...]
    notes: tuple[str, ...]
    vehicles: int
    fleet_size: int
    operating_hours: str
    pads: dict[str, int]
    flight: Shape
    service: Shape
    fit: Fit

    def to_dict(self) -> dict[str, Any]:
        nested = {name: asdict(getattr(self, name)) for name in ("flight", "service", "fit")}
        left_out = [asdict(omission) for omission in self.left_out]
        return plain(vars(self) | nested | {"scenario": self.scenario.name, "left_out": left_out})
