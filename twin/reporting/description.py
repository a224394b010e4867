"""A result in words and figures. It is worded once, and the terminal and the page each draw it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Tile:
    """One figure."""

    label: str
    value: str
    note: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Score:
    """A figure, and how it stands against its baseline."""

    value: str
    gap: str = ""
    judgement: str = ""
    """Such as "better", "worse" or "unclear"."""
    mark: str = ""
    """An arrow that stands for the last two, where they have no room."""


@dataclass(frozen=True)
class Scorecard:
    labels: list[str]
    """Of the metrics."""
    rows: dict[str, list[Score]]
    note: str


@dataclass(frozen=True)
class Verdict:
    """The answer, and its key figures: as tiles, or for a comparison as a scorecard."""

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
    """A cell that only a page draws: a bar and a tick, each in per cent of its length."""

    measured: float
    predicted: float | None


@dataclass(frozen=True)
class TextTable:
    name: str
    header: list[str]
    rows: Sequence[Sequence[str | Score | Gauge]]
    labels: int = 1
    """How many columns say what a row is."""
    prose: Collection[str] = ()
    """The headings of columns that hold words, which may wrap."""
    minor: Collection[str] = ()
    """Those of columns that a brief summary leaves out."""
    brief_rows: int | None = None
    """How many rows a brief summary has, if not all."""
    minor_rows: Collection[int] = ()
    """The numbers of further rows that it leaves out."""
    sortable: bool = True

    @property
    def brief(self) -> list[Sequence[str | Score | Gauge]]:
        """The rows of a brief summary."""
        first = self.rows[: self.brief_rows]
        return [row for number, row in enumerate(first) if number not in self.minor_rows]


@dataclass(frozen=True)
class Exhibit:
    """A table or a list of figures, under a title."""

    title: str
    note: str = ""
    table: TextTable | None = None
    numbers: Sequence[Sequence[Tile]] = ()
    """In groups."""
    brief: bool = True
    """Whether a brief summary has it."""


@dataclass(frozen=True)
class Description:
    name: str
    kind: str
    facts: list[str]
    notices: list[Notice]
    """What limits the verdict, and so stands above it."""
    warnings: Sequence[str]
    verdict: Verdict
    exhibits: dict[str, Exhibit]
    """By a name, with which a page places each among its charts."""
