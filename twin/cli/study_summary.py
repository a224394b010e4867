"""A study in the terminal: its tables, and then what it found."""

import math
import re
from collections.abc import Sequence

import numpy as np
from rich.text import Text

from ..model.arrays import Bools
from ..model.metrics import METRICS
from ..model.wording import readable
from ..studies import Estimate, Study
from ..studies.evidence import Evidence, flattered
from ..studies.verdicts import findings
from ..studies.windows import window_in_words
from ..studies.wording import direction, figure, relative
from . import output
from .columns import Column, lined_up, print_columns

_STYLES = {"better": "green", "worse": "red"}


def summarize(study: Study) -> None:
    evidence = Evidence(study)
    _print_heading(study)
    if study.kind == "sweep":
        _print_sweep(study, evidence)
    elif study.side_by_side:
        _print_scenarios(study, evidence)
    else:
        _print_comparison(study, evidence)
    if evidence.comparisons:
        output.say(
            f"Judged at 95% for all {evidence.comparisons:,} comparisons together, which takes "
            "more than each ± alone.\n",
            "dim",
        )
    found = findings(study)
    output.say(found.headline, style="bold")
    for line in filter(None, (found.detail, *found.lines) if study.varied else ()):
        output.say(line)


def _print_heading(study: Study) -> None:
    first, last = study.seeds[0, [0, -1]].tolist()
    where = f" at each of {len(study.points):,} points" if study.varied else ""
    where = f" of each of {len(study.points):,} scenarios" if study.side_by_side else where
    if study.runs == 1:
        output.say(f"{study.name}: one run{where}", style="bold")
        output.say("Intervals and significance need --runs 2 or more.")
    else:
        output.say(f"{study.name}: {study.runs:,} runs{where}, means ± 95% intervals", style="bold")
        if "run.seed" not in study.varied:
            output.say(f"All meet the same random numbers: seeds {first} to {last}.")
    if study.window:
        output.say(f"The figures cover {window_in_words(study.scenario, study.window)} only.")
    output.say()


def _print_scenarios(study: Study, evidence: Evidence) -> None:
    """Each controller's scenarios side by side, and then each scenario's controllers."""
    means, seconds = study.means(), study.decision_times()
    names = [study.point_label(point) for point in range(len(study.points))]
    for c, controller in enumerate(study.controllers):
        output.say(f"Under {controller}", style="bold")
        _print_means(study, names, means[:, c], seconds[:, c].tolist())
        gaps, clear = study.changes()[:, c], evidence.changes[:, c]
        _print_gaps(study, names, means[0, c], gaps, clear, evidence.incomparable)
    controllers = [_folded(label) for label in study.controllers]
    for p, name in enumerate(names if controllers[1:] else ()):
        output.say(f"In {name}", style="bold")
        _print_gaps(
            study, controllers, means[p, 0], study.differences()[p], evidence.differences[p]
        )


def _print_comparison(study: Study, evidence: Evidence) -> None:
    means, seconds = study.means(), study.decision_times()
    names = [_folded(label) for label in study.controllers]
    _print_means(study, names, means[0], seconds[0].tolist())
    _print_gaps(study, names, means[0, 0], study.differences()[0], evidence.differences[0])


def _print_means(study: Study, names: Sequence[str], means: Estimate, seconds: list[float]) -> None:
    """A column for each name; `means` is `[name, metric]`."""
    rows = _rows(study)
    columns = []
    for n, name in enumerate(names):
        figures = [figure(means[n, m], study.describe(metric).scale) for m, metric in rows]
        columns.append((name, lined_up([*figures, _duration(seconds[n])])))
    labels = [", ".join(_label(study, metric)) for _, metric in rows]
    print_columns("", [*labels, "Time per decision"], columns)


def _print_gaps(
    study: Study,
    names: Sequence[str],
    base: Estimate,
    gaps: Estimate,
    clear: Bools,
    incomparable: Bools | None = None,
) -> None:
    """Each name but the first against that one, whose means are `base`."""
    # One seed gives the same passengers, unless the demand differs.
    rows = [
        (m, study.describe(metric))
        for m, metric in _rows(study)
        if metric != "passengers" or gaps.mean[:, m].any()
    ]
    columns, caveats = [], dict[str, None]()
    for n, name in list(enumerate(names))[1:]:
        no_gains = flattered(study, gaps.mean[n], clear[n])
        caveats |= dict.fromkeys(no_gains.values())
        words = []
        for m, metric in rows:
            gap = gaps[n, m]
            if clear[n, m]:
                amount = relative(float(gap.mean), base.mean[m])
                word = direction(metric, float(gap.mean))
                words.append((amount, "less" if study.metrics[m] in no_gains else word))
            elif incomparable is not None and incomparable[n, m]:
                words.append(("", "not comparable"))
            else:
                same = gap.low == gap.high == 0
                words.append(("", "" if gap.runs < 2 else "same" if same else "unclear"))
        cells = lined_up([figure(gaps[n, m], metric.scale, signed=True) for m, metric in rows])
        left, right = (max(len(pair[part]) for pair in words) for part in (0, 1))
        for (m, _), cell, (amount, word) in zip(rows, cells, words):
            style = _STYLES.get(word, "bold" if clear[n, m] else "dim")
            cell.append(f"  {amount:>{left}} {word:<{right}}" if right else "", style)
        columns.append((name, cells))
    if columns:
        print_columns(f"Difference from\n{names[0]}", [each.label for _, each in rows], columns)
    for caveat in caveats:
        output.say(f"{caveat}\n")


def _rows(study: Study) -> list[tuple[int, str]]:
    """Rows of nothing but zeros, such as diversions without a closure, are left to the JSON."""
    leading = study.headline_metrics
    order = {name: place for place, name in enumerate(METRICS)}
    return [
        (m, metric)
        for m, metric in sorted(enumerate(study.metrics), key=lambda row: order.get(row[1], np.inf))
        if metric in leading or metric not in METRICS or np.nan_to_num(study.samples(metric)).any()
    ]


def _print_sweep(study: Study, evidence: Evidence) -> None:
    means, differences, changes = study.means(), study.differences(), study.changes()
    seconds = study.decision_times()
    metrics = study.headline_metrics + [name for name in study.metrics if name not in METRICS]
    keys = [re.sub(r"^(controllers|network\.vertiports)\.", "", key) for key in study.varied]
    labels = [", ".join(study.settings(point)) for point in range(len(study.points))]
    for c, controller in enumerate(study.controllers):
        known = seconds[np.isfinite(seconds[:, c]), c]
        speed = ", {} {} per decision".format(*_duration(known.mean())) if known.size else ""
        output.say(Text.assemble((controller, "bold"), speed))
        figures = _grid(study, metrics, means[:, c], differences[:, c], evidence.differences[:, c])
        print_columns(",\n".join(keys), labels, figures)
        if labels[1:]:
            gaps = changes[1:, c]
            figures = _grid(study, metrics, gaps, gaps, evidence.changes[1:, c], signed=True)
            print_columns(f"Change from {labels[0]}", labels[1:], figures)
    if evidence.comparisons:
        first, *rivals = study.controllers
        beside = f"; beside a mean, against {first} at that point" if rivals else ""
        output.say(f"▲ ▼: clearly more or less{beside}.")


def _grid(
    study: Study,
    metrics: Sequence[str],
    shown: Estimate,
    gaps: Estimate,
    clear: Bools,
    signed: bool = False,
) -> list[Column]:
    """A column for each metric, marked where its gap is clear. The arrays are `[row, metric]`."""
    columns: list[Column] = []
    no_gains = [flattered(study, *row) for row in zip(gaps.mean, clear)]
    for name in metrics:
        metric, m = study.describe(name), study.metrics.index(name)
        cells = lined_up(
            [
                figure(shown[row, m], metric.scale, signed) if runs.any() else ("failed", "")
                for row, runs in enumerate(shown.runs)
            ]
        )
        for cell, gap, marked, no_gain in zip(cells, gaps.mean[:, m], clear[:, m], no_gains):
            mark = " " if not marked else "▲" if gap > 0 else "▼"
            word = "less" if name in no_gain else direction(metric, gap)
            cell.append(f" {mark}", _STYLES.get(word, "bold"))
        label, *unit = _label(study, name)
        columns.append((f"{label},\n{unit[0]}" if unit else label.replace(" ", "\n", 1), cells))
    return columns


def _label(study: Study, name: str) -> list[str]:
    """A metric's label, and its unit if it has one."""
    metric = study.describe(name)
    unit = "%" if metric.unit.startswith("%") else metric.unit
    return [metric.label, unit] if unit else [metric.label]


def _duration(seconds: float) -> tuple[str, str]:
    if math.isnan(seconds):
        return "n/a", ""
    scale, name = (1e6, "µs") if seconds < 1e-3 else (1e3, "ms") if seconds < 1 else (1, "s")
    return readable(float(f"{seconds * scale:.2g}"), 2), name


def _folded(label: str) -> str:
    """Options go below the name, which keeps the columns narrow."""
    return label.replace(",", ",\n") if len(label) > 20 else label
