"""Notices a queue that is still settling when the measuring begins.

Only the stretch between the warm-up and the first event is judged, since after an event the queue
should change. Its opening is compared with its second half, run by run, for openings of several
lengths. An alarm needs a gap that chance hardly explains, and that matters to the mean queue.
A day with peaks has no steady state to reach, and is not judged.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..errors import listing
from ..model.arrays import Floats
from ..model.events import change_times
from ..model.scenario import Scenario
from .study import Note, Study

_FALSE_ALARMS = 0.01  # Per study, shared among all its tests.
_OPENINGS = (1 / 32, 1 / 8, 1 / 2)
_FEWEST_BINS = 8
_WINDOWS_TRUSTED = 3  # Of one run, as independent of each other.
_BIAS_SHARE = 0.02
_BIAS_VEHICLES = 0.01


class Drift(NamedTuple):
    bins: int
    early: float
    late: float
    gap: float


def warmup_notes(study: Study, scenarios: Mapping[int, Scenario]) -> list[Note]:
    """A warning for each point that needs one. `scenarios` are those of the points, by index."""
    chance = _FALSE_ALARMS / (len(study.points) * len(study.controllers) * len(_OPENINGS))
    judged = {} if study.window else scenarios
    found = [(p, _warning(study, p, each, chance)) for p, each in judged.items() if _steady(each)]
    return [(point, text) for point, text in found if text]


def _steady(scenario: Scenario) -> bool:
    if scenario.passengers is None:
        return True
    expected = scenario.forecast(np.linspace(0, scenario.duration, 8))
    return np.allclose(expected, expected[0])


def _warning(study: Study, point: int, scenario: Scenario, chance: float) -> str:
    starts = study.queue_time[point]
    measured = starts >= scenario.warmup
    ends = np.fmin(np.append(starts[1:], np.nan), scenario.duration)
    calm_until = min(change_times(scenario.events, scenario.duration), default=np.inf)
    calm = int(np.sum(measured & (ends <= calm_until)))
    drifts = {
        label: drift
        for label, curves in zip(study.controllers, study.queue_mean[point])
        if (drift := _drift(curves[:, measured], calm, chance))
    }
    if not drifts:
        return ""
    label, drift = max(drifts.items(), key=lambda each: each[1].gap)
    minutes = ends[measured][drift.bins - 1] - scenario.warmup
    others = sorted(drifts.keys() - {label})
    return (
        f"the warm-up of {scenario.warmup:g} min looks too short. Under {label} the queue averages "
        f"{drift.early:.3g} in the {minutes:.0f} min after it, and {drift.late:.3g} later on"
        f"{f'; it also drifts under {listing(others)}' if others else ''}. For steady-state "
        "figures, raise run.warmup and run.duration."
    )


def _drift(curves: Floats, calm: int, chance: float) -> Drift | None:
    """The shortest opening of `curves[run, bin]` that stands out from the rest of the calm."""
    from scipy.special import stdtrit

    curves = curves[np.isfinite(curves).all(axis=1)].astype(float)
    runs, bins = curves.shape
    if runs < 2 or calm < _FEWEST_BINS:
        return None
    settled = curves[:, calm // 2 : calm]
    late = settled.mean(axis=1)
    for share in _OPENINGS:
        length = max(1, int(share * calm))
        early = curves[:, :length].mean(axis=1)
        gap = abs(early.mean() - late.mean())
        # Rare queues can miss every opening, and then the paired spread is far too small.
        windows = np.lib.stride_tricks.sliding_window_view(settled, length, axis=1).mean(axis=2)
        spread = max((early - late).std(ddof=1), windows.std(ddof=1))
        freedom = runs * min(settled.shape[1] // length, _WINDOWS_TRUSTED) - 1
        unlikely = gap > stdtrit(freedom, 1 - chance / 2) * spread / np.sqrt(runs)
        if unlikely and gap * length / bins > max(_BIAS_SHARE * curves.mean(), _BIAS_VEHICLES):
            return Drift(length, float(early.mean()), float(late.mean()), float(gap))
    return None
