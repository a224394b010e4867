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
_MOST_NAMED = 3


def hazard_notices(means: Mapping[str, Mapping[str, float]]) -> list[Notice]:
    """A notice for each of `HAZARDS` that occurred. `means` has them by metric and by case."""
    notices = []
    for metric, by_case in means.items():
        cases = sorted(((mean, name) for name, mean in by_case.items() if mean > 0), reverse=True)
        if cases:
            text = f"On average {series([f'{number(n)} a run ({name})' for n, name in cases])}."
            if len(cases) > _MOST_NAMED:
                text = (
                    f"It happened in {len(cases):,} of the {len(by_case):,} cases, and most with "
                    f"{cases[0][1]}: {number(cases[0][0])} a run on average."
                )
            notices.append(Notice(HAZARDS[metric], text))
    return notices
