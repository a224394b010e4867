"""What a page is made of before it is HTML: a result's description, and its charts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from .description import Description, Exhibit
from .theme import Chart
from .timeline import EventMark


@dataclass(frozen=True)
class Card(Exhibit):
    """A section of a page. One with nothing to show is left out."""

    charts: dict[str, Chart] = field(default_factory=dict)
    """Each as wide as the page."""
    small_charts: dict[str, Chart] = field(default_factory=dict)
    """Side by side."""
    marks: Sequence[EventMark] = ()
    lists: dict[str, list[str]] = field(default_factory=dict)
    """Sentences, under their headings."""

    @classmethod
    def of(cls, description: Description, *names: str) -> list[Self]:
        """A card for each of the named exhibits that the description has."""
        exhibits = description.exhibits
        return [cls(**vars(exhibits[name])) for name in names if name in exhibits]

    def __bool__(self) -> bool:
        return bool(self.charts or self.small_charts or self.table or self.lists or self.numbers)


@dataclass(frozen=True)
class Content:
    description: Description
    charts: dict[str, Chart]
    cards: list[Card]
    assumptions: list[str]
    has_clock: bool
    template: str = "page.jinja"
    details: dict[str, Any] = field(default_factory=dict)
    """What only that template needs."""
