"""A scenario's keys and their values, in a planner's words."""

import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ...inputs.fields import CLOCK, SHARE
from ...inputs.row_schema import WindRow
from ...inputs.schema import declared
from ...model.clock import time_of_day
from ...model.scenario import Scenario
from ...model.wording import capitalized, series
from ...studies.study import as_text
from ..words import count, percent, span

_WHEN_AND_WHERE = ("name", "at", "until", "every", "vertiport", "link", "two_way")
# TOML reads 16:30 as a time, which a study keeps as "16:30:00".
_WHOLE_MINUTE = re.compile(r"^0?(\d+:\d\d):00$")


@dataclass(frozen=True)
class KeyWords:
    field: str
    """The key's last part."""
    noun: str
    subject: str
    """Whose it is, as " at Oakland"; empty if the whole scenario's."""
    unit: str
    counts: str = ""
    """What it is a number of, if anything."""

    @classmethod
    def of(cls, key: str, scenario: Scenario) -> "KeyWords":
        path, _, field = key.rpartition(".")
        if path.startswith("controllers."):
            return cls("", field.replace("_", " "), f" for {path.partition('.')[2]}", "")
        about = declared(key.removeprefix("control.believes.").replace('"', ""))
        noun = "choice of events" if key == "events" else about.noun or field.replace("_", " ")
        units = about.unit.symbol if about.unit else "", about.counts
        if path.startswith("control.believes"):
            return cls(field.strip('"'), noun.strip('"'), " that the controller believes", *units)
        subject = _subject(path.removesuffix(".wind"), scenario)
        if field in ("at", "until"):
            subject = subject.replace(" in ", " of ", 1)
        if field == "closed":
            subject = re.sub(r"^ in the \w+ at ", " at ", subject)
        if path.endswith(".send") and field == "vehicles":
            noun = "number of vehicles sent"
        return cls(field, noun, subject, *units)

    @property
    def phrase(self) -> str:
        return f"the {self.noun}{self.subject}"

    def value(self, value: Any) -> str:
        """A value as text, with its unit if it is a number."""
        if isinstance(value, bool):
            return ("open", "closed")[value] if self.field == "closed" else ("off", "on")[value]
        if value is None or value == "null":
            return "not set"
        if self.field == "wind":
            with suppress(ValueError):  # A sweep keeps the value of a point that was refused.
                return str(WindRow.model_validate(value)).removeprefix("wind ")
        if isinstance(value, str) and self.unit in (CLOCK.symbol, "min"):
            return _WHOLE_MINUTE.sub(r"\1", value)
        if not isinstance(value, int | float):
            return as_text(value)
        if self.unit == CLOCK.symbol:
            return time_of_day(value)
        if math.isinf(value):
            return "unlimited"
        if self.unit == SHARE.symbol:
            return percent(value, 6)
        whole_minutes = self.unit == "min" and value == int(value)
        return span(value) if whole_minutes else f"{typed(value)} {self.unit}".strip()

    def setting(self, value: Any) -> str:
        """The key with its value, as in "3 pads at Oakland"."""
        if self.counts and _numeric([value]):
            return count(value, self.counts) + " on duty" * (self.noun == "shift") + self.subject
        if self.field == "closed" and isinstance(value, bool):
            return f"{'the' if value else 'no'} closure{self.subject}"
        if self.field == "wind" and self.value(value) == "calm":
            return f"no wind{self.subject}"
        if self.field.endswith("_distribution"):
            return f"{value} {self.field.partition('_')[0]} times{self.subject}"
        if self.field in ("slots", "rebalancing") and value == "none":
            return f"no {self.field}{self.subject}"
        if self.field == "slots" and value == "auto":
            return f"automatic slots{self.subject}"
        said = self.value(value)
        if self.field in ("at", "until"):
            event = self.subject.removeprefix(" of ")
            return f"{event} {'starting' if self.field == 'at' else 'ending'} at {said}"
        if not said[:1].isdigit():
            return f"{self.noun}{self.subject} {said}"
        return f"{'an' if self.noun[0] in 'aeio' else 'a'} {self.noun} of {said}{self.subject}"


@dataclass(frozen=True, eq=False)
class VariedKey:
    key: str
    words: KeyWords
    values: list[Any]
    """Distinct: numbers in rising order, anything else as given."""
    labels: list[str]
    """Each in few words, as for an axis."""

    @property
    def numeric(self) -> bool:
        return _numeric(self.values)

    @property
    def ordered(self) -> bool:
        """Whether what lies between two values means anything, so that a line may join them."""
        return self.numeric and self.words.field != "seed"

    @property
    def title(self) -> str:
        unit = "vehicles" if self.words.field == "size" else self.words.unit
        name = capitalized(self.words.noun + self.words.subject)
        unit = {CLOCK.symbol: "min after midnight", SHARE.symbol: ""}.get(unit, unit)
        return f"{name} ({unit})" if unit and self.numeric else name

    def index(self, point: dict[str, Any]) -> int:
        return [typed(value) for value in self.values].index(typed(point[self.key]))

    def label(self, point: dict[str, Any]) -> str:
        return self.labels[self.index(point)]

    def say(self, point: dict[str, Any]) -> str:
        """A point's value, so that it can stand alone."""
        if not isinstance(point[self.key], list | dict) or self.words.field == "wind":
            return self.words.setting(point[self.key])
        if not point[self.key]:
            return f"no {self.words.field}"
        label = self.label(point)
        return f"{self.words.field} {label}" if label.startswith(("option", "with")) else label


def varied_keys(points: Sequence[dict[str, Any]], scenario: Scenario) -> list[VariedKey]:
    keys = []
    for key in points[0]:
        values = list({typed(point[key]): point[key] for point in points}.values())
        values = sorted(values) if _numeric(values) else values
        words = KeyWords.of(key, scenario)
        keys.append(VariedKey(key, words, values, _labels(values, words, scenario)))
    return keys


def event_effects(event: dict[str, Any], scenario: Scenario) -> str:
    """What a row of `events` does, and where."""
    place = _place(event)
    if order := event.get("send"):
        return f"{count(order['vehicles'], 'vehicle')} sent from {order['from']} to {order['to']}"
    if event.get("closed"):
        return f"{place} closed" if place else "a curfew"
    effects = []
    for key, value in event.items():
        if key not in _WHEN_AND_WHERE:
            words, is_table = KeyWords.of(key, scenario), isinstance(value, list)
            effects.append(f"another {words.noun}" if is_table else words.setting(value))
    return series(effects) + (f" at {place}" if place else "")


def typed(value: Any) -> str:
    """A key's value as it would be typed."""
    return f"{value:.10g}" if isinstance(value, float) else as_text(value)


def _numeric(values: list[Any]) -> bool:
    return all(type(value) in (int, float) and math.isfinite(value) for value in values)


def _subject(path: str, scenario: Scenario) -> str:
    section, _, item = path.removeprefix("network.").partition(".")
    item = item.replace('"', "")
    if not item:
        return ""
    if (section, item) == ("vertiports", "*"):
        return " at every vertiport"
    if section == "vertiports":
        names = scenario.network.names
        by_number = item not in names and item.isdecimal() and int(item) < len(names)
        return f" at {names[int(item)] if by_number else item}"
    if section != "events":
        return f" on {section} {item}".replace("links ", "link ")
    events = json.loads(scenario.resolved).get("events", [])
    event = events[int(item)] if item.isdecimal() and int(item) < len(events) else {"name": item}
    # An unnamed event's label holds the very value that varies.
    if event.get("name"):
        return f" in “{event['name']}”"
    kind, place = "closure" if event.get("closed") else "event", _place(event)
    return f" in the {kind} at {place}" if place else f" in event {int(item) + 1}"


def _place(event: dict[str, Any]) -> str:
    return str(event.get("vertiport") or "–".join(map(str, event.get("link", ()))))


def _labels(values: list[Any], words: KeyWords, scenario: Scenario) -> list[str]:
    def named(events: Any) -> Any:
        if not (isinstance(events, list) and all(isinstance(e, dict) for e in events)):
            return events
        return [{"name": event.get("name") or event_effects(event, scenario)} for event in events]

    if _numeric(values):
        return [typed(value) for value in values]
    if words.field == "events":
        values = [named(value) for value in values]
    labels = [
        _list_label(value, values)
        if isinstance(value, list | dict) and words.field != "wind"
        else words.value(value)
        for value in values
    ]
    return [
        label if label and labels.count(label) == 1 else f"option {n}"
        for n, label in enumerate(labels, 1)
    ]


def _list_label(value: Any, others: list[Any]) -> str:
    """A file by its name, and a list by the names that set it apart; empty if none do."""
    if isinstance(value, dict):
        return str(value.get("file", ""))
    if not value:
        return "none"
    names, lists = _names(value), [_names(other) for other in others]
    if not names:
        return ""
    longest = max(lists, key=len)
    if isinstance(value[0], str) and all(set(other) <= set(longest) for other in lists):
        missing = [name for name in longest if name not in names]
        if len(missing) <= 2:
            return f"without {series(missing)}" if missing else f"all {len(names)} sites"
    extra = [name for name in names if not all(name in other for other in lists)]
    return f"with {series(extra)}" if 0 < len(extra) <= 2 else ""


def _names(value: Any) -> list[str]:
    """Of a list's items, if each is a name or has one."""
    items = value if isinstance(value, list) else []
    names: list[Any] = [item.get("name") if isinstance(item, dict) else item for item in items]
    return names if all(isinstance(name, str) for name in names) else []
