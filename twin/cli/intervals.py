"""Means with their intervals, as columns that line up and never have a digit cut off."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from rich.console import Console
from rich.text import Text

from ..model.metrics import describe, readable
from . import output

if TYPE_CHECKING:
    from ..studies import Study

Interval = Mapping[str, float]
Column = tuple[str, Sequence[Text]]
"""A heading and its cells."""

_GAP = 2
_WIDEST_LABEL = 34
_STYLES = {"better": "green", "worse": "red"}


def heading(study: "Study") -> None:
    first, last = study.seeds[0, [0, -1]].tolist()
    where = f" at each of {len(study.points):,} points" if study.varied else ""
    if study.runs == 1:
        output.say(f"{study.name}: one run{where}", style="bold")
        output.say("Intervals and significance need --runs 2 or more.\n")
    else:
        output.say(f"{study.name}: {study.runs:,} runs{where}, means ± 95% intervals", style="bold")
        if "run.seed" not in study.varied:
            output.say(f"Every controller meets the same random numbers: seeds {first} to {last}.")
        output.say()


def unit(study: "Study", metric: str) -> str:
    return describe(metric, study.trips).unit.removesuffix(" of landings")


def verdict(metric: str, difference: Interval) -> Text:
    """One word for a significant difference; empty for any other."""
    sign = (difference["low"] > 0) - (difference["high"] < 0)
    if not sign:
        return Text()
    if better := describe(metric).better:
        word = "better" if sign == better else "worse"
    else:
        word = "more" if sign > 0 else "less"
    return Text(word, _STYLES.get(word, "bold"))


def figure(metric: str, interval: Interval, signed: bool = False) -> tuple[str, str]:
    """The mean and its margin, both rounded at the margin's second digit."""
    scale = describe(metric).scale
    mean, margin = scale * interval["mean"], scale * (interval["high"] - interval["low"]) / 2
    sign = "+" if signed and mean > 0 else ""
    if not margin > 1e-9 * abs(mean):
        return sign + readable(mean, 4), "± 0" if margin >= 0 else ""
    decimals = 1 - math.floor(math.log10(margin))
    if decimals > 4 and abs(mean) < 1e-3:
        return f"{sign}{mean:.1e}", f"± {margin:.0e}"
    decimals = min(max(decimals, 0), 4)
    return f"{sign}{mean:z,.{decimals}f}", f"± {max(margin, 10**-decimals):,.{decimals}f}"


def lined_up(figures: Sequence[tuple[str, str]]) -> list[Text]:
    """Cells of one width, with their ± signs one above the other."""
    left, right = (max(len(figure[part]) for figure in figures) for part in (0, 1))
    return [
        Text.assemble(number.rjust(left), (f" {tail:<{right}}" if right else "", "dim"))
        for number, tail in figures
    ]


def duration(seconds: float) -> tuple[str, str]:
    if math.isnan(seconds):
        return "n/a", ""
    scale, name = (1e6, "µs") if seconds < 1e-3 else (1e3, "ms") if seconds < 1 else (1, "s")
    return readable(float(f"{seconds * scale:.2g}"), 2), name


def print_columns(corner: str, labels: Sequence[str], columns: Sequence[Column]) -> None:
    """A table, continued below itself where the terminal is too narrow."""
    first = min(max(map(_width, [corner, *labels])), _WIDEST_LABEL)
    for part in _parts(columns, Console().width - first):
        headings = [corner, *(name for name, _ in part)]
        rows = zip(labels, *(cells for _, cells in part))
        output.table(headings, rows, align="l" * len(headings))
        output.say()


def _parts(columns: Sequence[Column], room: int) -> Iterator[list[Column]]:
    part: list[Column] = []
    used = 0
    for name, cells in columns:
        width = max(_width(name), *(cell.cell_len for cell in cells))
        if part and used + _GAP + width > room:
            yield part
            part, used = [], 0
        # Padded here, because rich drops the trailing spaces that keep the ± signs in line.
        lines = [" " * ((width - _width(line) + 1) // 2) + line for line in name.split("\n")]
        part.append(
            ("\n".join(lines), [Text(" " * ((width - c.cell_len) // 2)) + c for c in cells])
        )
        used += _GAP + width
    yield part


def _width(text: str) -> int:
    return max(Text(line).cell_len for line in text.split("\n"))
