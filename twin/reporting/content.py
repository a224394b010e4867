"""What every report is made of, before it is HTML."""

from dataclasses import dataclass, field
from typing import Any

from ..model.metrics import METRICS, describe
from .theme import Chart
from .words import UNDEFINED, number, percent


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    note: str
    unit: str = ""


@dataclass(frozen=True)
class Verdict:
    headline: str
    detail: str = ""
    tiles: list[Tile] = field(default_factory=list)
    points: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Notice:
    title: str
    text: str


@dataclass(frozen=True)
class Content:
    name: str
    kind: str
    facts: list[str]
    notices: list[Notice]
    """What limits the verdict, and so stands above it."""
    warnings: tuple[str, ...]
    verdict: Verdict
    charts: dict[str, Chart]
    template: str
    details: dict[str, Any]
    """What only that template needs."""


@dataclass(frozen=True)
class Measure:
    """A metric as the report shows it."""

    name: str
    label: str
    unit: str
    better: int
    scale: int = 1

    @classmethod
    def of(cls, name: str, trips: bool) -> "Measure":
        return cls(name, *describe(name, trips))

    @property
    def axis_title(self) -> str:
        if self.unit or self.name in METRICS:
            return f"{self.label} ({self.unit or 'per run'})"
        return self.label

    @property
    def difference_title(self) -> str:
        unit = "percentage points" if self.scale == 100 else self.unit or "per run"
        return f"Difference ({unit})"

    def say(self, value: float | None) -> str:
        text = percent(value) if self.scale == 100 else number(value)
        return text if self.scale == 100 or text == UNDEFINED else f"{text} {self.unit}".strip()
