"""What makes the change from one point to another mean less than it seems to."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ..model.clock import DAY, during
from ..model.scenario import Scenario
from .study import Note, Study, as_text

Window = tuple[float, float] | None


def unlike(scenario: Scenario, first: Scenario, windowed: bool) -> Iterator[str]:
    """How the two are measured by different yardsticks."""
    penalty = "hop_penalty" if scenario.passengers is None else "lost_penalty"
    if scenario.mode is not first.mode:
        yield (
            f"its objective is in {scenario.mode.objective_unit}, and is not set against the "
            f"first one's, in {first.mode.objective_unit}."
        )
    elif getattr(scenario, penalty) != getattr(first, penalty):
        yield (
            f"its objective counts another control.{penalty} than the first one's, and differs "
            "for that reason alone. Judge it by the other figures."
        )
    if scenario.max_wait != first.max_wait:
        yield (
            "its violations are counted against another safety.max_wait than the first one's, and "
            "differ for that reason alone."
        )
    span, first_span = (each.duration - each.warmup for each in (scenario, first))
    if span != first_span and not windowed:
        yield (
            f"it is not measured over {first_span:g} min, as the first one is, so counts differ "
            "for that reason alone. To measure them alike, use --window."
        )


def other_hours(scenario: Scenario, window: Window, first: Scenario, its: Window) -> list[str]:
    """A warning if the two windows fall at different times of day, as minutes 60 to 120 do in a
    run from 6:00 and one from 8:00."""
    if window is None or its is None or scenario.clock is None or first.clock is None:
        return []
    if (scenario.clock + window[0]) % DAY == (first.clock + its[0]) % DAY:
        return []
    ours, theirs = during(*window, scenario.clock, DAY), during(*its, first.clock, DAY)
    return [f"it is measured {ours}, and the first one {theirs}. Give the window as times of day."]


def shared_seeds(first_seeds: Sequence[int], runs: int) -> list[str]:
    """A warning if two points share only some seeds, as 8 runs from 0 and 8 runs from 5 do."""
    for low, high in itertools.pairwise(sorted(set(first_seeds))):
        if high - low < runs:
            return [
                f"run.seed={low} and run.seed={high} share {runs - (high - low)} of {runs} runs, "
                f"because run r has the seed run.seed + r. Choose seeds at least {runs} apart."
            ]
    return []


def no_effect_notes(study: Study) -> list[Note]:
    """A warning for each varied key or what-if that leaves every figure of every run the same."""
    finished = np.flatnonzero(np.isfinite(study.values).any(axis=(1, 2, 3))).tolist()

    def same(one: int, other: int) -> bool:
        return np.allclose(study.values[one], study.values[other], 1e-12, 0, equal_nan=True)

    if study.side_by_side:
        text = f"every run is the same as in {study.point_label(0)}, so it changes nothing."
        return [(point, text) for point in finished if point and same(point, 0)]
    notes: list[Note] = []
    for key in study.varied:
        firsts: dict[str, int] = {}  # By the values of the other keys.
        pairs = [(firsts.setdefault(as_text(study.points[p] | {key: 0}), p), p) for p in finished]
        if len(firsts) < len(pairs) and all(itertools.starmap(same, pairs)):
            notes.append((None, f"varying {key} changes nothing: every run is the same."))
    return notes
