"""What every report is made of, before it is HTML."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from .theme import Chart
from .timeline import EventMark


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    note: str
    unit: str = ""


@dataclass(frozen=True)
class Score:
    """A mean, and how it stands against its baseline."""

    value: str
    gap: str = ""
    judgement: str = ""
    """Such as "better", "worse" or "no clear change"."""


@dataclass(frozen=True)
class Scorecard:
    labels: list[str]
    """Of the metrics."""
    rows: dict[str, list[Score]]
    note: str


@dataclass(frozen=True)
class Verdict:
    headline: str
    detail: str = ""
    tiles: list[Tile] = field(default_factory=list)
    points: list[str] = field(default_factory=list)
    scorecard: Scorecard | None = None


@dataclass(frozen=True)
class Notice:
    title: str
    text: str


@dataclass(frozen=True)
class Gauge:
    """A cell that is drawn: a bar and a tick, each in per cent of its length."""

    measured: float
    predicted: float | None


@dataclass(frozen=True)
class TextTable:
    name: str
    header: list[str]
    rows: Sequence[Sequence[str | Gauge]]
    labels: int = 1
    """How many columns say what a row is."""
    prose: Collection[str] = ()
    """The headings of columns that hold words, which may wrap."""
    optional: Collection[str] = ()
    """Those of columns that a phone leaves out."""
    sortable: bool = True


@dataclass(frozen=True)
class Card:
    """A section of a page. One with nothing to show is left out."""

    title: str
    note: str = ""
    charts: dict[str, Chart] = field(default_factory=dict)
    """Each as wide as the page."""
    small_charts: dict[str, Chart] = field(default_factory=dict)
    """Side by side."""
    marks: Sequence[EventMark] = ()
    table: TextTable | None = None
    lists: dict[str, list[str]] = field(default_factory=dict)
    """Sentences, under their headings."""
    numbers: dict[str, str] = field(default_factory=dict)
    """By their labels."""

    def __bool__(self) -> bool:
        return bool(self.charts or self.small_charts or self.table or self.lists or self.numbers)


@dataclass(frozen=True)
class Content:
    name: str
    kind: str
    facts: list[str]
    notices: list[Notice]
    """What limits the verdict, and so stands above it."""
    warnings: Sequence[str]
    verdict: Verdict
    charts: dict[str, Chart]
    cards: list[Card]
    assumptions: list[str]
    has_clock: bool
    template: str = "page.jinja"
    details: dict[str, Any] = field(default_factory=dict)
    """What only that template needs."""
