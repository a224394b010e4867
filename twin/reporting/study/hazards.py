"""What a good figure may have been bought with."""

from collections.abc import Mapping

from ...model.wording import series
from ..description import Notice
from ..words import number

HAZARDS = {
    "depletions": "Batteries ran flat.",
    "reserve_violations": "Vehicles landed below their reserve.",
    "stranded_vehicles": "Vehicles were stranded without charge.",
    "stranded_passengers": "Passengers were stranded.",
}


def hazard_notices(means: Mapping[str, Mapping[str, float]]) -> list[Notice]:
    """`means` has each of `HAZARDS` that was measured, by the name of each case."""
    notices = []
    for metric, by_case in means.items():
        cases = sorted(((mean, name) for name, mean in by_case.items() if mean > 0), reverse=True)
        if cases:
            counts = series([f"{number(mean)} a run ({name})" for mean, name in cases])
            notices.append(Notice(HAZARDS[metric], f"On average {counts}."))
    return notices
