"""Rewrites the manual's tables of keys and metrics from their declarations. `make docs` runs it."""

import json
import math
import re
from pathlib import Path

from twin.inputs.keys import REQUIRED, About
from twin.inputs.schema import KEYS
from twin.model.metrics import METRICS, VERTIPORT_METRICS, Metric, describe
from twin.model.modes import PASSENGERS
from twin.model.network import BY_VERTIPORT

PAGES = [Path(__file__).parent / "reference" / name for name in ("scenarios.md", "metrics.md")]
_TABLE = re.compile(r"(<!-- make docs: (\w+) -->\n).*?(?=\n<!-- end -->)", re.DOTALL)
_SUBJECTS = {"vertiport": "A vertiport", "link": "A link", None: "The whole network"}
_NEEDS = {
    "": "",
    "passengers": "Passengers",
    "trips": "Trips mode",
    "slots": "Slots",
    "parking": "Parking",
    "battery": "A battery",
    "chargers": "Limited chargers or grid",
    "duty": "Shifts or money",
    "money": "Money",
    "fares": "Money and passengers",
}


def default(about: About) -> str:
    value = about.default
    if about.default_in_words or value is None:
        return about.default_in_words
    if value is REQUIRED:
        return "required"
    if isinstance(value, str | bool) or value == math.inf:
        return f"`{json.dumps('unlimited' if value == math.inf else value)}`"
    return f"{value:g}"


def keys() -> list[str]:
    lines, last = ["| Key | Default | Unit | Meaning |", "|---|---|---|---|"], ""
    # In a section, what is given by vertiport comes after the rest.
    sections = list(dict.fromkeys(path.rpartition(".")[0] for path in KEYS))
    paths = [path.rpartition(".")[::2] for path in KEYS]
    by_vertiport = {name: place for place, name in enumerate(BY_VERTIPORT, 1)}
    paths.sort(key=lambda path: (sections.index(path[0]), by_vertiport.get(path[1], 0)))
    for section, name in paths:
        if section == "events" and name in BY_VERTIPORT:
            continue
        if section != last:
            last, heading = section, "[[events]]" if section == "events" else f"[{section}]"
            lines.append(f"| **`{heading}`** | | | |")
        about = KEYS[f"{section}.{name}".lstrip(".")]
        mark, unit = " †" * (name in BY_VERTIPORT), about.unit.symbol if about.unit else ""
        lines.append(f"| `{name}`{mark} | {default(about)} | {unit} | {about.meaning} |")
    return [line.replace("|  ", "| ") for line in lines]


def events() -> list[str]:
    lines = ["| An event about | May set |", "|---|---|"]
    own = {path[7:]: about for path, about in KEYS.items() if path.startswith("events.")}
    for subject, words in _SUBJECTS.items():
        names = sorted(name for name, about in own.items() if subject in about.events)
        lines.append(f"| {words} | {', '.join(f'`{name}`' for name in names)} |")
    return lines


def metrics() -> list[str]:
    names = {name: f"`{name}`" + " †" * (name in VERTIPORT_METRICS) for name in METRICS}
    return _metrics({shown: describe(name, PASSENGERS) for name, shown in names.items()})


def vertiport_metrics() -> list[str]:
    return _metrics({f"`{n}`": m for n, m in VERTIPORT_METRICS.items() if n not in METRICS})


def _metrics(by_name: dict[str, Metric]) -> list[str]:
    lines = ["| Metric | Shown as | Needs | Meaning |", "|---|---|---|---|"]
    for name, metric in by_name.items():
        shown = metric.label + (f" ({metric.unit})" if metric.unit else "")
        lines.append(f"| {name} | {shown} | {_NEEDS[metric.applies]} | {metric.meaning} |")
    return [line.replace("|  ", "| ") for line in lines]


def up_to_date(page: str) -> str:
    tables = {table.__name__: table for table in (keys, events, metrics, vertiport_metrics)}
    return _TABLE.sub(lambda found: found[1] + "\n" + "\n".join(tables[found[2]]()) + "\n", page)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(up_to_date(page.read_text(encoding="utf-8")), encoding="utf-8")
